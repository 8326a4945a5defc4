"""Stepwise linear discriminant analysis."""

from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from volition.classifiers.constraints import Constraints, number, whole
from volition.classifiers.linear import LinearClassifier, discriminants, standardise
from volition.classifiers.stepwise import select_stepwise


class SWLDA(LinearClassifier):
    """Stepwise LDA: LDA on the features that forward and backward stepwise regression on the labels selects.

    In a model of k features, one of them is tested by

        F = (1 − Λ) / Λ · (n_trials − n_classes − k + 1) / (n_classes − 1)

    With two classes Λ is the residual sum of squares with the feature over that without it, so this is the partial
    F test of regression. With more it is the ratio of the residual scatters' determinants (Wilks's partial lambda).
    After each entry, features that are no longer significant leave one at a time. If no feature is significant,
    the best one is kept, so that the scores still rank the trials. With two classes the decision function is the
    log odds of `classes_[1]`.

    Farwell and Donchin's P300 classifier, with the settings of Peterson, Rufiner and Spies (2017), "Generalized
    sparse discriminant analysis for event-related potential classification".

    Parameters
    ----------
    p_enter : float
        The most significant feature enters if its p-value is below this.
    p_remove : float
        The least significant feature leaves if its p-value is above this. It is at least `p_enter`.
    max_features : int
        Stop once this many features are selected and none of them leaves.

    Attributes
    ----------
    coef_ : array of shape (1, n_features), or (n_classes, n_features) with more than two classes
        Weights on the unscaled features; zero for those not selected.
    intercept_ : array of shape (1,) or (n_classes,)
    classes_ : array of shape (n_classes,)
    """

    _constraints: ClassVar[Constraints] = {
        "p_enter": (number(1, zero=False),),
        "p_remove": (number(1, zero=False),),
        "max_features": (whole(1),),
    }

    def __init__(self, *, p_enter: float = 0.10, p_remove: float = 0.15, max_features: int = 60) -> None:
        self.p_enter = p_enter
        self.p_remove = p_remove
        self.max_features = max_features

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Fit to X of shape (n_trials, n_features) and the classes y."""
        features, labels = self._start_fit(X, y)
        if self.p_remove < self.p_enter:
            raise ValueError(
                f"p_remove ({self.p_remove}) must be at least p_enter ({self.p_enter}), "
                "or a feature could enter and leave for ever."
            )
        standard, mean, gain = standardise(features)
        selected = select_stepwise(standard, labels, self.p_enter, self.p_remove, self.max_features)
        weights, offsets = discriminants(standard[:, selected], labels)
        coef = np.zeros((len(weights), len(gain)))
        coef[:, selected] = weights * gain[selected]
        self._set_discriminants(coef, offsets - coef @ mean)
        return self
