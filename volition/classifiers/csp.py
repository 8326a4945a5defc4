"""Common spatial patterns."""

from itertools import combinations
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from volition.classifiers.spatial import SpatialFilter, ascending_filters, normalised, shrunk_mean, unit_power_scaling

# Keeps the logarithm finite for a silent trial. Training trials have a mean power of about 1/2 in any unit.
_POWER_FLOOR = 1e-20


class CSP(SpatialFilter):
    """Common spatial patterns: the log power of the spatial filters on which two classes differ most in power.

        maximise vᵀR1 v / vᵀR2 v,  or  vᵀR2 v / vᵀR1 v    subject to vᵀ(R1 + R2) v = 1

    R1 and R2 are the means of x xᵀ / n_samples over each class's trials x, which must be band-passed. Flat
    channels get no weight, and directions in which the training trials have no power get no filter.

    Shi et al., on sparse CSP and sparse PCA for brain-computer interfaces, equations 10 to 13.

    Parameters
    ----------
    n_filters : int
        Filters for each pair of classes, or the rank of the pair's trials if that is less.
    shrinkage : float from 0 to 1, "auto" or None
        γ in (1 − γ) R + γ mean(diag R) I, for each class's R once the channels are scaled to equal power.
        "auto" is Ledoit and Wolf's estimate, with each trial as one observation.

    Attributes
    ----------
    filters_ : array of shape (n_components, n_channels)
        Weights on the unscaled channels, for the pairs of classes (0, 1), (0, 2), ..., (1, 2), ... in turn.
        A pair's filters alternate between its first class and its second, from the largest quotient down.
    patterns_ : array of shape (n_components, n_channels)
        How each component appears on the scalp: (R1 + R2) v, without shrinkage.
    classes_ : array of shape (n_classes,)
    """

    def __init__(self, n_filters: int = 6, *, shrinkage: float | Literal["auto"] | None = None) -> None:
        self.n_filters = n_filters
        self.shrinkage = shrinkage

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Fit to X of shape (n_trials, n_channels, n_samples) and the classes y."""
        epochs, labels = self._start_fit(X, y)
        covariances = epochs @ epochs.transpose(0, 2, 1) / epochs.shape[2]
        by_class = [covariances[labels == k] for k in range(len(self.classes_))]
        filters, patterns = zip(*(self._fit_pair(*pair) for pair in combinations(by_class, 2)), strict=True)
        self.filters_, self.patterns_ = np.vstack(filters), np.vstack(patterns)
        return self

    def transform(self, X: ArrayLike) -> NDArray[np.float64]:
        """Return log(mean((filters_ @ x)²)) for each trial x in X; shape (n_trials, n_components)."""
        return np.log(np.maximum((self._filtered(X) ** 2).mean(axis=2), _POWER_FLOOR))

    def _fit_pair(
        self, first: NDArray[np.float64], second: NDArray[np.float64]
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Return the filters and patterns for two classes' covariances, each (n_trials, n_channels, n_channels)."""
        total = first.mean(axis=0) + second.mean(axis=0)
        scaling = unit_power_scaling(total.diagonal() / 2)
        shrunk = [shrunk_mean(scaling @ trials @ scaling.T, self.shrinkage) for trials in (first, second)]
        ascending = ascending_filters(shrunk[0], shrunk[0] + shrunk[1], scaling @ total @ scaling.T)

        weights = []
        for k in range(min(self.n_filters, len(ascending))):
            depth, favoured = divmod(k, 2)
            weights.append(self._refit(ascending[depth if favoured else -1 - depth], shrunk[1 - favoured]))
        filters = normalised(np.array(weights) @ scaling, total)
        return filters, filters @ total

    def _refit(self, dense: NDArray[np.float64], denominator: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return the filter to keep, given an eigenvector and the covariance in the denominator of its quotient."""
        return dense
