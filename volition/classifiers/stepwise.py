"""Forward and backward stepwise regression on class labels, by partial F tests. Internal."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.special import fdtrc

# A feature depends on the selected ones if they explain all but this share of its variance.
_DEPENDENT = 1e-8
# Added to the targets' residual variances, which start at 1, so that nothing enters after an exact fit.
_RESIDUAL_FLOOR = 1e-10


def select_stepwise(
    X: NDArray[np.float64], labels: NDArray[np.intp], p_enter: float, p_remove: float, max_features: int
) -> list[int]:
    """Return the selected columns of X, of shape (n_trials, n_features), centred and with unit or zero lengths.

    Each step removes the weakest feature if its p-value is above `p_remove`, and otherwise adds the strongest if
    its p-value is below `p_enter` and there is room. The first feature enters untested, and the last never leaves.
    """
    regression = _Regression(X, labels)
    visited: set[frozenset[int]] = set()
    # With p_enter ≤ p_remove only rounding error can lead back to an earlier model, and that ends the search.
    while (model := frozenset(regression.selected)) not in visited:
        visited.add(model)
        if len(model) > 1:
            feature, p_value = regression.weakest()
            if p_value > p_remove:
                regression.remove(feature)
                continue
        candidate = regression.strongest() if len(model) < max_features else None
        if candidate is None or (model and candidate[1] >= p_enter):
            break
        regression.add(candidate[0])
    return regression.selected


class _Regression:
    """Least squares of the class contrasts Y on the selected columns of X, kept as QᵀX and QᵀY.

    Q is an orthonormal basis of those columns. An entry appends a row of the Cholesky factor of XᵀX, at the cost of
    one product with X, so XᵀX itself is never formed.
    """

    def __init__(self, X: NDArray[np.float64], labels: NDArray[np.intp]) -> None:
        indicators = np.eye(labels.max() + 1)[labels, 1:]
        self.selected: list[int] = []
        self._X = X
        self._variances = np.einsum("ij,ij->j", X, X)
        self._yx = np.linalg.qr(indicators - indicators.mean(axis=0)).Q.T @ X
        self._qx, self._qy = np.empty((0, X.shape[1])), np.empty((0, len(self._yx)))

    def strongest(self) -> tuple[int, float] | None:
        """Return the feature that would improve the fit most and its p-value, or None if all are dependent."""
        unexplained = self._variances - np.einsum("ij,ij->j", self._qx, self._qx)
        unexplained[self.selected] = 0.0
        free = np.flatnonzero(unexplained > _DEPENDENT)
        if not len(free):
            return None
        partial_r2 = self._relative_to_residual(self._yx - self._qy.T @ self._qx)[free] / unexplained[free]
        best = int(partial_r2.argmax())
        ratio = partial_r2[best] / max(1 - partial_r2[best], _RESIDUAL_FLOOR)
        return int(free[best]), self._p_value(ratio, len(self.selected) + 1)

    def weakest(self) -> tuple[int, float]:
        """Return the selected feature whose removal would harm the fit least, and its p-value."""
        inverse = np.linalg.inv(self._qx[:, self.selected])
        ratios = self._relative_to_residual((inverse @ self._qy).T) / (inverse**2).sum(axis=1)
        return self.selected[ratios.argmin()], self._p_value(ratios.min(), len(self.selected))

    def add(self, feature: int) -> None:
        """Select `feature`, which must not depend on the selected ones."""
        explained = self._qx[:, feature]
        length = math.sqrt(self._variances[feature] - explained @ explained)
        self._qx = np.vstack([self._qx, (self._X[:, feature] @ self._X - explained @ self._qx) / length])
        self._qy = np.vstack([self._qy, (self._yx[:, feature] - explained @ self._qy) / length])
        self.selected.append(feature)

    def remove(self, feature: int) -> None:
        """Drop `feature`, and rotate Q into a basis of the remaining columns."""
        self.selected.remove(feature)
        rotation = np.linalg.qr(self._qx[:, self.selected]).Q.T
        self._qx, self._qy = rotation @ self._qx, rotation @ self._qy

    def _relative_to_residual(self, columns: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return cᵀE⁻¹c for each column c, where E is the scatter of the residuals of Y."""
        variances, axes = np.linalg.eigh(np.eye(len(columns)) - self._qy.T @ self._qy)
        return 1 / (variances.clip(0) + _RESIDUAL_FLOOR) @ (axes.T @ columns) ** 2

    def _p_value(self, ratio: float, size: int) -> float:
        """Return the p-value of a feature with (1 − Λ) / Λ = `ratio`, in a model of `size` features including it."""
        contrasts = len(self._yx)
        freedom = len(self._X) - contrasts - size
        return float(fdtrc(contrasts, freedom, ratio * freedom / contrasts)) if freedom > 0 else 1.0
