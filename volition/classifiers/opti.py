"""Joint optimisation of discriminability, compactness and robustness."""

import math
import warnings
from collections.abc import Iterable, Sequence
from itertools import product
from numbers import Integral
from typing import ClassVar, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.exceptions import ConvergenceWarning
from sklearn.model_selection import BaseCrossValidator, check_cv
from sklearn.utils.validation import check_array

from volition.classifiers.admm import solve_admm
from volition.classifiers.constraints import (
    NONE,
    SEVERAL,
    SPLITTER,
    Constraints,
    number,
    one_of,
    whole,
)
from volition.classifiers.linear import LinearClassifier, standardise

# Shares of the λ at which every weight is zero. The first candidate is used if nothing can be held out.
_L1_GRID = (0.15, 0.05, 0.4)
# Multiples of √n_trials / n_people, which makes the penalty the mean shift between people in SDs of the target.
_TRANSFER_GRID = (0.1, 0.0, 0.5)
_TOLERANCE, _MAX_ITERATIONS = 5e-5, 50_000
# Ranking the candidates needs far less precision than the final fit.
_FOLD_TOLERANCE, _FOLD_ITERATIONS = 1e-2, 200

Penalty = float | Sequence[float] | NDArray[np.float64] | Literal["auto"]


class OPTI(LinearClassifier):
    """Sparse least-squares classification that avoids the directions in which people differ.

        minimise ‖Ax + b − y‖² + λ‖x‖₁ + ν Σ |dₖᵀx|

    A is X, centred and with its columns scaled to unit length inside `fit`. dₖ is person k's mean feature vector
    minus X's, scaled alike. y is a class's indicator, centred and of unit length, so the unpenalised bias b is
    zero on A. More than two classes each get an x, against the rest. With directions the method is called OPTI3,
    and without them OPTI2.

    This is equation 1 of the paper on joint optimisation for discriminative, compact and robust brain-computer
    interfacing.

    Parameters
    ----------
    l1_penalty : float, sequence of floats or "auto"
        λ, which is positive, or the candidates for it. "auto" tries 0.05, 0.15 and 0.4 times 2‖Aᵀy‖∞, the λ at which
        every weight of OPTI2 is zero.
    transfer_penalty : float, sequence of floats or "auto"
        ν, or the candidates for it. "auto" tries 0, 0.1 and 0.5 times √n_trials / n_people.
    cv : int, splitter or iterable of (train, test) indices
        The folds that choose among candidates, by the correlation of the held-out scores with y. An int gives that
        many stratified folds, or one for each trial of the rarest class if that is fewer.

    Attributes
    ----------
    coef_ : array of shape (1, n_features), or (n_classes, n_features) with more than two classes
        Weights on the unscaled features: x √n_trials, so that the scores estimate a target of unit variance.
    intercept_ : array of shape (1,) or (n_classes,)
    l1_penalty_, transfer_penalty_ : float
        The λ and ν used. ν is zero without `transfer_means`.
    classes_ : array of shape (n_classes,)
    """

    _constraints: ClassVar[Constraints] = {
        "l1_penalty": (number(zero=False), SEVERAL, one_of("auto")),
        "transfer_penalty": (number(), SEVERAL, one_of("auto")),
        "cv": (whole(2), SPLITTER, NONE),
    }

    def __init__(
        self,
        *,
        l1_penalty: Penalty = "auto",
        transfer_penalty: Penalty = "auto",
        cv: int | BaseCrossValidator | Iterable[tuple[ArrayLike, ArrayLike]] = 5,
    ) -> None:
        self.l1_penalty = l1_penalty
        self.transfer_penalty = transfer_penalty
        self.cv = cv

    def fit(self, X: ArrayLike, y: ArrayLike, transfer_means: ArrayLike | None = None) -> Self:
        """Fit to X of shape (n_trials, n_features) and the classes y.

        `transfer_means`, of shape (n_people, n_features), holds other people's mean features in the units of X.
        """
        features, labels = self._start_fit(X, y)
        others = np.empty((0, features.shape[1]))
        if transfer_means is not None:
            others = check_array(transfer_means, dtype=np.float64, ensure_min_samples=0, input_name="transfer_means")
        if others.shape[1] != features.shape[1]:
            raise ValueError(f"transfer_means has {others.shape[1]} features, but X has {features.shape[1]}.")
        indicators = np.eye(len(self.classes_))[labels][:, 1 if len(self.classes_) == 2 else 0 :]

        grid = self._grid(features, indicators, len(others))
        best = self._cross_validate(features, labels, indicators, others, grid) if len(grid) > 1 else 0
        coef, intercept, gap = _regress(features, indicators, others, grid[[best]], _TOLERANCE, _MAX_ITERATIONS)
        if gap > _TOLERANCE:
            message = f"OPTI stopped with its objective up to {gap:.2%} above the minimum. Use a larger l1_penalty."
            warnings.warn(message, ConvergenceWarning, stacklevel=2)
        self.coef_, self.intercept_ = coef[0], intercept[0]
        self.l1_penalty_, self.transfer_penalty_ = grid[best].tolist()
        return self

    def _grid(self, X: NDArray[np.float64], indicators: NDArray[np.float64], n_people: int) -> NDArray[np.float64]:
        """Return every (λ, ν) to try; shape (n_candidates, 2)."""
        # The class with the weakest feature sets the scale, so that no class is left without weights.
        correlation = np.abs(standardise(indicators)[0].T @ standardise(X)[0]).max(axis=1)
        largest = 2 * correlation[correlation > 1e-8].min(initial=1.0)
        l1 = _candidates("l1_penalty", self.l1_penalty, largest * np.array(_L1_GRID))
        if not l1.all():
            raise ValueError(f"l1_penalty must be positive, not {self.l1_penalty!r}.")
        unit = math.sqrt(len(X)) / max(n_people, 1)
        transfer = _candidates("transfer_penalty", self.transfer_penalty, unit * np.array(_TRANSFER_GRID))
        return np.array(list(product(l1, transfer if n_people else [0.0])))

    def _cross_validate(
        self,
        X: NDArray[np.float64],
        labels: NDArray[np.intp],
        indicators: NDArray[np.float64],
        others: NDArray[np.float64],
        grid: NDArray[np.float64],
    ) -> int:
        """Return the row of `grid` whose held-out scores, pooled over the folds, correlate most with the classes.

        Accuracy on a few trials is full of ties, and the residual would count the scale of x, which decides nothing.
        """
        cv = min(int(self.cv), np.bincount(labels).min()) if isinstance(self.cv, Integral) else self.cv
        if np.bincount(labels).min() < 2 and isinstance(cv, Integral):
            return 0
        scores, truth = [], []
        for train, test in check_cv(cv, labels, classifier=True).split(X, labels):
            if len(np.unique(labels[train])) < len(self.classes_):
                raise ValueError(
                    "A fold holds out every trial of a class. Each class must occur in at least two folds."
                )
            coef, intercept, _ = _regress(X[train], indicators[train], others, grid, _FOLD_TOLERANCE, _FOLD_ITERATIONS)
            scores.append(coef @ X[test].T + intercept[:, :, None])
            truth.append(indicators[test] - indicators.mean(axis=0))
        pooled = np.concatenate(scores, axis=2)
        lengths = np.linalg.norm(pooled, axis=2)
        correlations = (pooled * np.vstack(truth).T).sum(axis=2) / np.where(lengths > 0, lengths, np.inf)
        # Rounding error must not break a tie, or a change of units could change the model.
        return int(correlations.sum(axis=1).round(6).argmax())


def _candidates(name: str, value: Penalty, default: NDArray[np.float64]) -> NDArray[np.float64]:
    values = default if isinstance(value, str) else np.atleast_1d(np.asarray(value, dtype=np.float64))
    if values.ndim != 1 or not values.size or not np.all(np.isfinite(values) & (values >= 0)):
        raise ValueError(f"{name} must be one or more finite, non-negative numbers, not {value!r}.")
    return values


def _regress(
    X: NDArray[np.float64],
    indicators: NDArray[np.float64],
    others: NDArray[np.float64],
    grid: NDArray[np.float64],
    tolerance: float,
    max_iterations: int,
) -> tuple[NDArray[np.float64], NDArray[np.float64], float]:
    """Return the weights (n_candidates, n_targets, n_features) on X, their intercepts, and the largest duality gap."""
    standard, mean, gain = standardise(X)
    targets = standardise(indicators)[0].T
    l1, transfer = np.repeat(grid, len(targets), axis=0).T
    directions = (others if transfer.any() else others[:0]) - mean
    weights, gaps = solve_admm(
        standard,
        directions * gain,
        np.tile(targets, (len(grid), 1)),
        l1,
        transfer,
        tolerance=tolerance,
        max_iterations=max_iterations,
    )
    coef = math.sqrt(len(X)) * gain * weights.reshape(len(grid), len(targets), -1)
    return coef, -coef @ mean, float(gaps.max())
