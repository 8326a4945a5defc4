"""Sparse principal component analysis."""

from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from volition.classifiers.constraints import NONE, Constraints, check_parameters, number, whole
from volition.classifiers.elastic_net import elastic_net_path
from volition.classifiers.linear import varies

# A stop on a count makes λ1 jump as A moves, so the alternation can circle a solution without settling.
_MAX_ALTERNATIONS = 50
_LOADING_TOLERANCE = 1e-4


class SparsePCA(TransformerMixin, BaseEstimator):
    """Principal components that each use only some of the features.

        minimise ‖X − XBAᵀ‖² + Σ λ1ⱼ‖βⱼ‖₁ + λ2 Σ ‖βⱼ‖²    subject to AᵀA = I

    X is centred, and scaled by one factor so that its columns' mean squared length is 1. A starts as the principal
    axes. Each column βⱼ of B is the elastic net of Xαⱼ on X, with λ1ⱼ falling until `max_nonzero` weights are
    non-zero. Then A = PQᵀ, where XᵀXB = PΣQᵀ. The two steps alternate until B settles, for at most 50 rounds.
    scikit-learn's class of the same name solves a different problem.

    Zou's method, as in Shi et al., on sparse CSP and sparse PCA for brain-computer interfaces, equations 8 and 9.

    Parameters
    ----------
    n_components : int
        Components to keep, or the rank of the centred X if that is less.
    max_nonzero : int or None
        The most non-zero loadings in each component. None gives PCA.
    l2_penalty : float
        λ2.

    Attributes
    ----------
    components_ : array of shape (n_components, n_features)
        Each βⱼ at unit length, with its largest loading positive, in the order of the principal axes they started
        from. Sparse components need not be orthogonal.
    mean_ : array of shape (n_features,)
    """

    _constraints: ClassVar[Constraints] = {
        "n_components": (whole(1),),
        "max_nonzero": (whole(1), NONE),
        "l2_penalty": (number(),),
    }

    def __init__(self, n_components: int = 10, *, max_nonzero: int | None = 20, l2_penalty: float = 1e-5) -> None:
        self.n_components = n_components
        self.max_nonzero = max_nonzero
        self.l2_penalty = l2_penalty

    def fit(self, X: ArrayLike, y: ArrayLike | None = None) -> Self:
        """Fit to X of shape (n_trials, n_features). y is ignored."""
        check_parameters(self, self._constraints)
        features = validate_data(self, X, dtype=np.float64, ensure_min_samples=2)
        live = varies(features.min(axis=0), features.max(axis=0))
        if not live.any():
            raise ValueError("Every feature is constant, so there is no principal component.")
        mean, varying = features.mean(axis=0), features[:, live]
        _, lengths, axes = np.linalg.svd(varying - mean[live], full_matrices=False)
        # The rounding error of centring grows with the offsets, so the rank is judged against the uncentred X.
        rounding = max(varying.shape) * np.finfo(np.float64).eps * np.linalg.norm(varying)
        rank = max(1, int((lengths > rounding).sum()))
        count = min(self.n_components, rank)

        if self.max_nonzero is None or self.max_nonzero >= live.sum():
            loadings = axes[:count]
        else:
            variances = live.sum() * (lengths[:rank] / np.linalg.norm(lengths)) ** 2
            loadings = _alternate(axes[:rank], variances, count, self.max_nonzero, self.l2_penalty)
        peaks = loadings[np.arange(count), np.abs(loadings).argmax(axis=1)]
        self.mean_, self.components_ = mean, np.zeros((count, len(mean)))
        self.components_[:, live] = np.sign(peaks)[:, None] * loadings
        return self

    def transform(self, X: ArrayLike) -> NDArray[np.float64]:
        """Return `(X - mean_) @ components_.T`; shape (n_trials, n_components)."""
        check_is_fitted(self, "components_")
        return (validate_data(self, X, dtype=np.float64, reset=False) - self.mean_) @ self.components_.T


def _alternate(
    axes: NDArray[np.float64], variances: NDArray[np.float64], count: int, max_nonzero: int, l2_penalty: float
) -> NDArray[np.float64]:
    """Return `count` sparse loadings as unit rows, given XᵀX = axesᵀ diag(variances) axes."""
    weighted = variances[:, None] * axes
    gram = axes.T @ weighted
    # Aᵀ = rotation @ axes. That keeps A in the span of the trials, so no target vanishes even if two β coincide.
    rotation = np.eye(count, len(axes))
    loadings = axes[:count]
    for _ in range(_MAX_ALTERNATIONS):
        paths = (elastic_net_path(gram, t, ridge=l2_penalty, max_nonzero=max_nonzero) for t in rotation @ weighted)
        betas = np.array([path.coefs[-1] for path in paths])
        previous, loadings = loadings, betas / np.linalg.norm(betas, axis=1, keepdims=True)
        if np.abs(loadings - previous).max() <= _LOADING_TOLERANCE:
            break
        left, _, right = np.linalg.svd(betas @ weighted.T, full_matrices=False)
        rotation = left @ right
    return loadings
