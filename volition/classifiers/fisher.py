"""Spatial filters for event-related potentials (ERPs), by Fisher's criterion."""

from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from volition.classifiers.linear import class_means, varies
from volition.classifiers.spatial import SpatialFilter, ascending_filters, normalised, shrunk_mean, unit_power_scaling


class FisherFilters(SpatialFilter):
    """The spatial filters on which the classes' ERPs differ most, relative to the noise around them.

        maximise vᵀSb v / vᵀSw v    subject to vᵀ(Sb + Sw) v = 1

    For a trial x whose class has the mean epoch Mₖ, with M the mean of all trials, Sb is the mean over trials of
    (Mₖ − M)(Mₖ − M)ᵀ / n_samples and Sw that of (x − Mₖ)(x − Mₖ)ᵀ / n_samples. Flat channels get no weight, and
    directions in which the training trials do not vary get no filter.

    This is the FC of the FC+LDA baseline in Peterson, Rufiner and Spies (2017), "Generalized sparse discriminant
    analysis for event-related potential classification", which uses two filters.

    Parameters
    ----------
    n_filters : int
        Filters to keep, or the rank of Sb + Sw if that is less.
    shrinkage : float from 0 to 1, "auto" or None
        γ in (1 − γ) Sw + γ mean(diag Sw) I, once the channels are scaled to equal power. "auto" is Ledoit and
        Wolf's estimate, with each trial as one observation.

    Attributes
    ----------
    filters_ : array of shape (n_components, n_channels)
        Weights on the unscaled channels, from the largest quotient down.
    classes_ : array of shape (n_classes,)
    """

    def __init__(self, n_filters: int = 4, *, shrinkage: float | Literal["auto"] | None = None) -> None:
        self.n_filters = n_filters
        self.shrinkage = shrinkage

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Fit to X of shape (n_trials, n_channels, n_samples) and the classes y."""
        epochs, labels = self._start_fit(X, y)
        n_trials, n_channels, n_samples = epochs.shape
        # Centring a constant leaves rounding error, which the scaling would magnify into a channel.
        centred = (epochs - epochs.mean(axis=0)) * varies(epochs.min(axis=0), epochs.max(axis=0))
        means = class_means(centred.reshape(n_trials, -1), labels).reshape(-1, n_channels, n_samples)
        noise = centred - means[labels]
        between = np.average(means @ means.transpose(0, 2, 1), axis=0, weights=np.bincount(labels)) / n_samples
        within = noise @ noise.transpose(0, 2, 1) / n_samples
        total = between + within.mean(axis=0)

        scaling = unit_power_scaling(total.diagonal())
        signal = scaling @ between @ scaling.T
        # Dividing by Sb + Sw gives the same filters in the same order, and needs no inverse of Sw.
        denominator = signal + shrunk_mean(scaling @ within @ scaling.T, self.shrinkage)
        descending = ascending_filters(signal, denominator, scaling @ total @ scaling.T)[::-1]
        self.filters_ = normalised(descending[: self.n_filters] @ scaling, total)
        return self

    def transform(self, X: ArrayLike) -> NDArray[np.float64]:
        """Return `filters_ @ x` for each trial x in X, filter after filter: (n_trials, n_components · n_samples)."""
        filtered = self._filtered(X)
        return filtered.reshape(len(filtered), -1)
