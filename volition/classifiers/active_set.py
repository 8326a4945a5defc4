"""The active set of least angle regression, with its Cholesky factor kept up to date. Internal."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import blas, lapack, qr_delete

# A feature depends on the active ones if they explain all but this share of its variance.
_DEPENDENT = 1e-11


class ActiveSet:
    """The features A with non-zero weights, and the triangle R with RᵀR = (G + diag r)[A, A].

    Slot j is feature j with a positive weight, and slot n_features + j is the same feature with a negative one.
    G, r and w are those of `elastic_net_path`.
    """

    def __init__(
        self, gram: NDArray[np.float64], ridge: NDArray[np.float64], weights: NDArray[np.float64], room: int
    ) -> None:
        self._gram, self._ridge, self._weights = gram, ridge, weights
        self._size = 0
        self._slots = np.empty(room, dtype=np.intp)
        self._rows = np.empty((room, len(gram)))
        # Packed column by column, so that R grows by appending and BLAS reads it without a copy.
        self._factor = np.empty(_packed_length(room))
        # The gradient of the L1 term, w sign(β), and R⁻ᵀ times it, of which an entry changes only the last element.
        self._l1_gradient = np.empty(room)
        self._half_solved = np.empty(room)

    @property
    def slots(self) -> NDArray[np.intp]:
        """The active slots, in order of entry."""
        return self._slots[: self._size]

    def direction(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Return the changes in w|β| for each active slot, and in (Gβ + rβ) / w, as λ1 / 2 falls by one."""
        size = self._size
        change = self._solve(self._half_solved[:size], transposed=False)
        return change * self._l1_gradient[:size], change.dot(self._rows[:size]) / self._weights

    def is_independent(self, slot: int) -> bool:
        """Return whether the slot's feature is neither zero nor a linear combination of the active ones."""
        return self._new_column(slot % len(self._gram))[1] > 0

    def add(self, slot: int) -> bool:
        """Make `slot` active if there is room and it is independent, and return whether that was so."""
        size = self._size
        negative, feature = divmod(slot, len(self._gram))
        above, diagonal = self._new_column(feature)
        if size == len(self._slots) or diagonal == 0:
            return False
        start = _packed_length(size)
        self._factor[start : start + size], self._factor[start + size] = above, diagonal
        l1_gradient = -self._weights[feature] if negative else self._weights[feature]
        self._slots[size], self._l1_gradient[size] = slot, l1_gradient
        self._half_solved[size] = (l1_gradient - above.dot(self._half_solved[:size])) / diagonal
        self._rows[size] = self._gram[feature]
        self._rows[size, feature] += self._ridge[feature]
        self._size += 1
        return True

    def remove(self, slot: int) -> None:
        """Make `slot` inactive, and restore R to a triangle by Givens rotations."""
        size, position = self._size, int((self.slots == slot).argmax())
        self._size -= 1
        if position == size - 1:
            return
        factor, _ = lapack.dtpttr(size, self._factor[: _packed_length(size)])
        _, factor = qr_delete(np.eye(size, order="F"), factor, position, which="col", check_finite=False)
        self._factor[: _packed_length(size - 1)], _ = lapack.dtrttp(factor[:-1])
        for array in (self._slots, self._l1_gradient, self._rows):
            array[position : size - 1] = array[position + 1 : size]
        self._half_solved[: size - 1] = self._solve(self._l1_gradient[: size - 1], transposed=True)

    def _new_column(self, feature: int) -> tuple[NDArray[np.float64], float]:
        """Return the column that `feature` would add to R, and its diagonal element, which is 0 if it is dependent."""
        above = self._solve(self._rows[: self._size, feature], transposed=True)
        variance = self._gram[feature, feature] + self._ridge[feature]
        unexplained = variance - above.dot(above)
        return above, math.sqrt(unexplained) if unexplained > _DEPENDENT * variance else 0.0

    def _solve(self, vector: NDArray[np.float64], *, transposed: bool) -> NDArray[np.float64]:
        # The arguments are incx, offx, lower and trans: a keyword costs as much as a small solve.
        return blas.dtpsv(self._size, self._factor, vector, 1, 0, 0, transposed) if self._size else np.empty(0)


def _packed_length(size: int) -> int:
    return size * (size + 1) // 2
