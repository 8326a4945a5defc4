"""Z-score linear discriminant analysis."""

from itertools import combinations
from typing import ClassVar, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.linalg import cho_factor, cho_solve
from sklearn.covariance import ledoit_wolf_shrinkage

from volition.classifiers.constraints import (
    NONE,
    Constraints,
    number,
    one_of,
)
from volition.classifiers.linear import LinearClassifier, class_means, standardise

# Added to the within-class variances, as a share of the total. Where the covariance is singular, this gives
# the least-squares direction of smallest norm.
_VARIANCE_FLOOR = 1e-9
# Added to the projected SDs, as a share of the distance between the means. Where the training trials are
# fitted exactly, this puts the boundary midway instead of leaving it to rounding error.
_SPREAD_FLOOR = 1e-6


class ZLDA(LinearClassifier):
    """Z-score LDA: the direction of LDA, with the boundary moved towards the class that is less spread out.

    If the projected training trials of two classes have means μ1, μ2 and standard deviations σ1, σ2, the
    boundary is the point between the means that is equally many standard deviations from both:

        c = (σ1 μ2 + σ2 μ1) / (σ1 + σ2)

    It ignores how common each class is. With more than two classes, the weights are those of multiclass LDA,
    and the intercepts bring every pair's boundary as near to its c as they can, by least squares.

    Zhang, Xu, Guo, Zhang, Li and Yao (2013), "Z-score linear discriminant analysis for EEG based
    brain-computer interfaces", PLoS ONE 8(9): e74433, equation 8.

    Parameters
    ----------
    shrinkage : float from 0 to 1, "auto" or None
        γ in (1 − γ) Σ + γ diag(Σ), where Σ is the within-class covariance. "auto" is Ledoit and Wolf's
        estimate. None is the paper's method, which needs several times more trials than features.

    Attributes
    ----------
    coef_ : array of shape (1, n_features), or (n_classes, n_features) with more than two classes
        Weights on the unscaled features; with two classes, Σ⁻¹ times the difference of their means.
    intercept_ : array of shape (1,) or (n_classes,)
    classes_ : array of shape (n_classes,)
    """

    _constraints: ClassVar[Constraints] = {
        "shrinkage": (number(1), one_of("auto"), NONE),
    }

    def __init__(self, *, shrinkage: float | Literal["auto"] | None = None) -> None:
        self.shrinkage = shrinkage

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Fit to X of shape (n_trials, n_features) and the classes y."""
        features, labels = self._start_fit(X, y)
        standard, mean, gain = standardise(features)
        means = class_means(standard, labels)
        deviations = standard - means[labels]

        shrinkage = _estimate_shrinkage(deviations) if self.shrinkage == "auto" else self.shrinkage or 0.0
        scatter = deviations.T @ deviations
        diagonal = scatter.diagonal() + _VARIANCE_FLOOR
        scatter *= 1 - shrinkage
        np.fill_diagonal(scatter, diagonal)
        weights = len(labels) * cho_solve(cho_factor(scatter), means.T).T

        coef = weights * gain
        self._set_discriminants(coef, _offsets(standard @ weights.T, labels) - coef @ mean)
        return self


def _estimate_shrinkage(deviations: NDArray[np.float64]) -> float:
    """Return Ledoit and Wolf's γ for the within-class correlations, whose diagonal is the identity they aim at."""
    scatter = (deviations**2).sum(axis=0)
    varying = scatter > _VARIANCE_FLOOR
    if not varying.any():
        return 0.0
    shrinkage = ledoit_wolf_shrinkage(deviations[:, varying] / np.sqrt(scatter[varying]), assume_centered=True)
    return float(np.clip(shrinkage, 0, 1))


def _offsets(projected: NDArray[np.float64], labels: NDArray[np.intp]) -> NDArray[np.float64]:
    """Return the offset for each class's column of `projected` that puts the boundaries at equation 8.

    Three or more classes have more pairs than free offsets. Each boundary's error then counts as a share of the
    distance between its two means, so that the classes that are easiest to confuse get theirs most exactly.
    """
    n_classes = projected.shape[1]
    contrasts, boundaries, distances = [], [], []
    for a, b in combinations(range(n_classes), 2):
        contrast = np.zeros(n_classes)
        contrast[[a, b]] = -1, 1
        first, second = projected[labels == a] @ contrast, projected[labels == b] @ contrast
        contrasts.append(contrast)
        boundaries.append(_boundary(first, second))
        distances.append(second.mean() - first.mean())
    scale = np.maximum(distances, _SPREAD_FLOOR * max(*distances, 1.0))
    return np.linalg.lstsq(np.array(contrasts) / scale[:, None], -np.array(boundaries) / scale)[0]


def _boundary(first: NDArray[np.float64], second: NDArray[np.float64]) -> float:
    """Return equation 8 for two classes' projections, or the midpoint if a single trial gives no spread."""
    distance = second.mean() - first.mean()
    if distance <= 0 or min(len(first), len(second)) < 2:
        return float(first.mean() + distance / 2)
    spreads = np.array([first.std(), second.std()]) + _SPREAD_FLOOR * distance
    return float(first.mean() + distance * spreads[0] / spreads.sum())
