"""What the spatial filters share: input checks, and covariances that are scaled, shrunk or singular. Internal."""

from typing import Any, ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.linalg import eigh
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from volition.classifiers.constraints import NONE, Constraints, check_parameters, number, one_of, whole

# A channel with less than this share of the strongest one's power holds only a filter's rounding error.
_FLAT = 1e-14
# A direction with less than this share of the largest eigenvalue is a linear dependence between channels.
_DEPENDENT = 1e-10


class SpatialFilter(TransformerMixin, BaseEstimator):
    """A supervised transformer for epochs that `filters_` describes completely."""

    classes_: NDArray[Any]
    filters_: NDArray[np.float64]

    _constraints: ClassVar[Constraints] = {
        "n_filters": (whole(1),),
        "shrinkage": (number(1), one_of("auto"), NONE),
    }

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array, tags.input_tags.three_d_array = False, True
        tags.target_tags.required = True
        return tags

    def _start_fit(self, X: ArrayLike, y: ArrayLike) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
        """Check the parameters and the data, set `classes_`, and return X with each trial's class index."""
        check_parameters(self, self._constraints)
        _check_shape(X)
        epochs, y = validate_data(self, X, y, dtype=np.float64, allow_nd=True)
        check_classification_targets(y)
        classes, labels = np.unique(y, return_inverse=True)
        if len(classes) < 2:
            raise ValueError(f"{type(self).__name__} needs trials of at least two classes, but y has one class.")
        self.classes_ = classes
        return epochs, labels

    def _filtered(self, X: ArrayLike) -> NDArray[np.float64]:
        """Return `filters_ @ x` for each trial x in X; shape (n_trials, n_components, n_samples)."""
        check_is_fitted(self, "filters_")
        _check_shape(X)
        return self.filters_ @ validate_data(self, X, dtype=np.float64, allow_nd=True, reset=False)


def unit_power_scaling(power: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the matrix that drops flat channels and gives the rest unit power, so that no penalty has a unit."""
    live = power > _FLAT * power.max()
    if not live.any():
        raise ValueError("Every channel is flat in two of the classes, so no spatial filter can separate them.")
    return np.eye(len(power))[live] / np.sqrt(power[live, None])


def shrunk_mean(covariances: NDArray[np.float64], shrinkage: float | Literal["auto"] | None) -> NDArray[np.float64]:
    """Return (1 − γ) R + γ mean(diag R) I, where R is the mean of (n_trials, n_channels, n_channels)."""
    mean = covariances.mean(axis=0)
    target = mean.diagonal().mean() * np.eye(len(mean))
    if shrinkage == "auto":
        # Band-passed samples are far from independent, so the error of the mean is measured across trials.
        error = ((covariances - mean) ** 2).sum() / len(covariances) ** 2
        distance = ((mean - target) ** 2).sum()
        share = error / distance if error < distance else 1.0
    else:
        share = shrinkage or 0.0
    return (1 - share) * mean + share * target


def ascending_filters(
    numerator: NDArray[np.float64], denominator: NDArray[np.float64], total: NDArray[np.float64]
) -> NDArray[np.float64]:
    """Return as rows the generalised eigenvectors within the range of `total`, from the smallest quotient up.

    `total` is the covariance before shrinkage, since shrinkage puts power where the trials have none.
    """
    variances, axes = eigh(total)
    span = axes[:, variances > _DEPENDENT * variances[-1]]
    return (span @ eigh(span.T @ numerator @ span, span.T @ denominator @ span)[1]).T


def normalised(filters: NDArray[np.float64], total: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return each row v scaled so that vᵀ total v = 1, and so that the peak of its pattern, total v, is positive."""
    patterns = filters @ total
    # An eigenvector's sign is arbitrary. Fixing it gives the same maps everywhere.
    peaks = patterns[np.arange(len(patterns)), np.abs(patterns).argmax(axis=1)]
    return filters * (np.sign(peaks) / np.sqrt((filters * patterns).sum(axis=1)))[:, None]


def _check_shape(X: ArrayLike) -> None:
    shape = np.shape(X)
    if len(shape) != 3 or 0 in shape:
        raise ValueError(f"X must be trials x channels x samples, with at least one of each, not of shape {shape}.")
