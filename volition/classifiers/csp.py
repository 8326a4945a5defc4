"""Common spatial patterns."""

from itertools import combinations
from numbers import Integral, Real
from typing import Any, ClassVar, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.linalg import eigh
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils import Tags
from sklearn.utils._param_validation import Interval, StrOptions
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

# A channel with less than this share of the strongest one's power holds only a filter's rounding error.
_FLAT = 1e-14
# A direction with less than this share of the largest eigenvalue is a linear dependence between channels.
_DEPENDENT = 1e-10
# Keeps the logarithm finite for a silent trial. Training trials have a mean power of about 1/2 in any unit.
_POWER_FLOOR = 1e-20


class CSP(TransformerMixin, BaseEstimator):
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

    _parameter_constraints: ClassVar[dict[str, list[Any]]] = {
        "n_filters": [Interval(Integral, 1, None, closed="left")],
        "shrinkage": [Interval(Real, 0, 1, closed="both"), StrOptions({"auto"}), None],
    }

    def __init__(self, n_filters: int = 6, *, shrinkage: float | Literal["auto"] | None = None) -> None:
        self.n_filters = n_filters
        self.shrinkage = shrinkage

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Fit to X of shape (n_trials, n_channels, n_samples) and the classes y."""
        self._validate_params()
        _check_shape(X)
        epochs, y = validate_data(self, X, y, dtype=np.float64, allow_nd=True)
        check_classification_targets(y)
        classes, labels = np.unique(y, return_inverse=True)
        if len(classes) < 2:
            raise ValueError(f"{type(self).__name__} needs trials of at least two classes, but y has one class.")

        covariances = epochs @ epochs.transpose(0, 2, 1) / epochs.shape[2]
        by_class = [covariances[labels == k] for k in range(len(classes))]
        filters, patterns = zip(*(self._fit_pair(*pair) for pair in combinations(by_class, 2)), strict=True)
        self.classes_, self.filters_, self.patterns_ = classes, np.vstack(filters), np.vstack(patterns)
        return self

    def transform(self, X: ArrayLike) -> NDArray[np.float64]:
        """Return log(mean((filters_ @ x)²)) for each trial x in X; shape (n_trials, n_components)."""
        check_is_fitted(self, "filters_")
        _check_shape(X)
        components = self.filters_ @ validate_data(self, X, dtype=np.float64, allow_nd=True, reset=False)
        return np.log(np.maximum((components**2).mean(axis=2), _POWER_FLOOR))

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array, tags.input_tags.three_d_array = False, True
        tags.target_tags.required = True
        return tags

    def _fit_pair(
        self, first: NDArray[np.float64], second: NDArray[np.float64]
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Return the filters and patterns for two classes' covariances, each (n_trials, n_channels, n_channels)."""
        total = first.mean(axis=0) + second.mean(axis=0)
        power = total.diagonal() / 2
        live = power > _FLAT * power.max()
        if not live.any():
            raise ValueError("Every channel is flat in two of the classes, so no spatial filter can separate them.")
        # Selects the live channels and gives them unit power, so that no penalty depends on a unit or a gain.
        scaling = np.eye(len(power))[live] / np.sqrt(power[live, None])
        shrunk = [self._class_covariance(scaling @ trials @ scaling.T) for trials in (first, second)]

        # The span comes from the unshrunk covariances, since shrinkage puts power where the trials have none.
        variances, axes = eigh(scaling @ total @ scaling.T)
        span = axes[:, variances > _DEPENDENT * variances[-1]]
        ascending = (span @ eigh(span.T @ shrunk[0] @ span, span.T @ sum(shrunk) @ span)[1]).T

        weights = []
        for k in range(min(self.n_filters, len(ascending))):
            depth, favoured = divmod(k, 2)
            weights.append(self._refit(ascending[depth if favoured else -1 - depth], shrunk[1 - favoured]))
        filters = np.array(weights) @ scaling
        patterns = filters @ total
        # An eigenvector's sign is arbitrary. Making each pattern's peak positive gives the same maps everywhere.
        peaks = patterns[np.arange(len(patterns)), np.abs(patterns).argmax(axis=1)]
        gain = np.sign(peaks) / np.sqrt((filters * patterns).sum(axis=1))
        return gain[:, None] * filters, gain[:, None] * patterns

    def _class_covariance(self, covariances: NDArray[np.float64]) -> NDArray[np.float64]:
        mean = covariances.mean(axis=0)
        target = mean.diagonal().mean() * np.eye(len(mean))
        if self.shrinkage == "auto":
            # Band-passed samples are far from independent, so the error of the mean is measured across trials.
            error = ((covariances - mean) ** 2).sum() / len(covariances) ** 2
            distance = ((mean - target) ** 2).sum()
            shrinkage = error / distance if error < distance else 1.0
        else:
            shrinkage = self.shrinkage or 0.0
        return (1 - shrinkage) * mean + shrinkage * target

    def _refit(self, dense: NDArray[np.float64], denominator: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return the filter to keep, given an eigenvector and the covariance in the denominator of its quotient."""
        return dense


def _check_shape(X: ArrayLike) -> None:
    shape = np.shape(X)
    if len(shape) != 3 or 0 in shape:
        raise ValueError(f"X must be trials x channels x samples, with at least one of each, not of shape {shape}.")
