"""Generalized sparse discriminant analysis."""

import math
from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import ClassVar, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.model_selection import BaseCrossValidator, StratifiedGroupKFold, check_cv
from sklearn.utils.validation import check_consistent_length

from volition.classifiers.constraints import (
    NONE,
    SEVERAL,
    SPLITTER,
    Constraints,
    number,
    one_of,
    whole,
)
from volition.classifiers.divergence import VARIANTS
from volition.classifiers.linear import LinearClassifier, discriminants
from volition.classifiers.optimal_scoring import OptimalScoring


class GSDA(LinearClassifier):
    """Generalized sparse discriminant analysis: sparse LDA that favours features whose class histograms differ.

        minimise ‖Yθ − Xβ‖² + λ1‖D1 β‖₁ + λ2‖D2 β‖²    subject to ‖Yθ‖² = n_trials

    Y holds the class indicators, and θ gives each class a score. X is centred and its columns are scaled to unit
    length inside `fit`. D1 and D2 are diagonal, and small where a feature's Kullback-Leibler divergence J is
    large. λ1 falls until `max_nonzero` or `max_l1` stops it. LDA on the n_classes − 1 projections Xβ then
    gives the decision function, so with two classes that is the log odds of `classes_[1]`.

    Peterson, Rufiner and Spies (2017), "Generalized sparse discriminant analysis for event-related potential
    classification", equation 6 and algorithm 1.

    Parameters
    ----------
    variant : {"gsda", "sda", "klsda1", "klsda2", "klsda3"}
        With c = geometric mean(J) / J and α = (max c − c) / (max c − min c), (D1, D2) is (1 − α + αc, c),
        (I, I), (c, I), (I, c) or (c, c), in that order.
    l2_penalty : float or sequence of floats
        λ2, or the candidates for it.
    max_nonzero : int, "auto" or None
        The most non-zero weights in each β. "auto" is 4.5 √n_trials, and at most half of n_trials.
    max_l1 : float or None
        The largest ‖D1 β‖₁. Whichever stop comes first applies.
    selection : {"residual", "cv"}
        Choose λ2, and the point on its path up to the stop, by the smallest ‖Yθ − Xβ‖² on the training trials
        (as in the paper) or by the highest correlation of Xβ with Yθ on held-out trials.
    cv : int, splitter or iterable of (train, test) indices
        The folds for `selection="cv"`. An int gives that many stratified folds, or one for each group if
        there are fewer groups.
    n_bins : int
        Histogram bins for J.

    Attributes
    ----------
    coef_ : array of shape (1, n_features), or (n_classes, n_features) with more than two classes
        Weights on the unscaled features.
    intercept_ : array of shape (1,) or (n_classes,)
    divergence_ : array of shape (n_features,)
        J, summed over pairs of classes.
    l2_penalty_ : array of shape (n_classes − 1,)
        The λ2 chosen for each β.
    l1_path_, beta_path_ : lists of n_classes − 1 arrays, of shapes (n_knots,) and (n_knots, n_features)
        Each β's regularisation path: λ1 at each knot, and β there on the unscaled features. The last is the fit.
    classes_ : array of shape (n_classes,)
    """

    _constraints: ClassVar[Constraints] = {
        "variant": (one_of(*VARIANTS),),
        "l2_penalty": (number(), SEVERAL),
        "max_nonzero": (whole(1), one_of("auto"), NONE),
        "max_l1": (number(zero=False), NONE),
        "selection": (one_of("residual", "cv"),),
        "cv": (whole(2), SPLITTER, NONE),
        "n_bins": (whole(2),),
    }

    def __init__(
        self,
        *,
        variant: Literal["gsda", "sda", "klsda1", "klsda2", "klsda3"] = "gsda",
        l2_penalty: float | Sequence[float] | NDArray[np.float64] = 1e-4,
        max_nonzero: int | Literal["auto"] | None = "auto",
        max_l1: float | None = None,
        selection: Literal["residual", "cv"] = "residual",
        cv: int | BaseCrossValidator | Iterable[tuple[ArrayLike, ArrayLike]] = 5,
        n_bins: int = 20,
    ) -> None:
        self.variant = variant
        self.l2_penalty = l2_penalty
        self.max_nonzero = max_nonzero
        self.max_l1 = max_l1
        self.selection = selection
        self.cv = cv
        self.n_bins = n_bins

    def fit(self, X: ArrayLike, y: ArrayLike, groups: ArrayLike | None = None) -> Self:
        """Fit to X of shape (n_trials, n_features) and the classes y.

        With `selection="cv"`, trials that share a value in `groups` are held out together. Pass each flash's
        character: neighbouring epochs overlap, so splitting them leaks training data into the held-out fold.
        """
        features, labels = self._start_fit(X, y)
        check_consistent_length(labels, groups)
        l2_penalties, max_nonzero = self._l2_candidates(), self._nonzero_limit(*features.shape)
        if self.selection == "cv":
            l2_penalty, max_nonzero = self._cross_validate(features, labels, groups, l2_penalties, max_nonzero)
            l2_penalties = [l2_penalty]

        problem = OptimalScoring(features, labels, self.variant, self.n_bins)
        directions = problem.solve(l2_penalties, max_nonzero, self.max_l1)
        projection = np.array([direction.path[-1] for direction in directions]) * problem.gain
        weights, offsets = discriminants(_project(features, problem.mean, projection), labels)
        coef = weights @ projection
        self._set_discriminants(coef, offsets - coef @ problem.mean)
        self.divergence_ = problem.divergence
        self.l2_penalty_ = np.array([direction.l2_penalty for direction in directions])
        self.l1_path_ = [direction.l1_penalties for direction in directions]
        self.beta_path_ = [direction.path * problem.gain for direction in directions]
        return self

    def _l2_candidates(self) -> list[float]:
        values = np.atleast_1d(np.asarray(self.l2_penalty, dtype=np.float64))
        if values.ndim != 1 or not values.size or not np.all(np.isfinite(values) & (values >= 0)):
            raise ValueError(f"l2_penalty must be one or more finite, non-negative numbers, not {self.l2_penalty!r}.")
        return values.tolist()

    def _nonzero_limit(self, n_trials: int, n_features: int) -> int:
        if self.max_nonzero == "auto":
            # On P300 features, the best count follows the number of trials and hardly depends on n_features.
            return min(round(4.5 * math.sqrt(n_trials)), n_trials // 2, n_features)
        return min(self.max_nonzero or n_features, n_features)

    def _cross_validate(
        self,
        X: NDArray[np.float64],
        labels: NDArray[np.intp],
        groups: ArrayLike | None,
        l2_penalties: list[float],
        max_nonzero: int,
    ) -> tuple[float, int]:
        """Return the λ2 and the count of non-zero weights with the highest held-out correlation.

        The held-out residual would also count the scale of β, which LDA discards, and so prefer nearly empty
        models when the response is weak.
        """
        splitter = check_cv(self.cv, labels, classifier=True)
        if groups is not None and isinstance(self.cv, Integral):
            n_groups = len(np.unique(groups))
            if n_groups < 2:
                raise ValueError("Cross-validation needs at least two groups. Leave groups out to split by trial.")
            splitter = StratifiedGroupKFold(min(int(self.cv), n_groups))

        correlations = np.zeros((len(l2_penalties), max_nonzero))
        for train, test in splitter.split(X, labels, groups):
            if len(np.unique(labels[train])) < len(self.classes_):
                raise ValueError(
                    "A fold holds out every trial of a class. Each class must occur in at least two folds."
                )
            # J and the scaling come from the training trials too, or the held-out labels would choose features.
            problem = OptimalScoring(X[train], labels[train], self.variant, self.n_bins)
            for row, l2_penalty in zip(correlations, l2_penalties, strict=True):
                directions = problem.solve([l2_penalty], max_nonzero, self.max_l1)
                row += problem.held_out_correlations(directions, X[test], labels[test], max_nonzero)
        best_penalty, best_count = divmod(int(correlations.argmax()), max_nonzero)
        return l2_penalties[best_penalty], best_count + 1


def _project(X: NDArray[np.float64], mean: NDArray[np.float64], projection: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return (X − mean) @ projection.T, centring only the features that have a weight."""
    used = np.flatnonzero(projection.any(axis=0))
    return (X.take(used, axis=1) - mean[used]) @ projection[:, used].T
