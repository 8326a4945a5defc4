"""Sparse optimal scoring, the optimisation inside GSDA. Internal."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import null_space

from volition.classifiers.divergence import penalty_weights, symmetric_kl_divergence
from volition.classifiers.elastic_net import elastic_net_path
from volition.classifiers.linear import class_means, standardise

# A stop on a count makes λ1 jump as θ moves, so the alternation can circle a solution without settling.
_MAX_ALTERNATIONS = 30
_SCORE_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Direction:
    """One discriminant direction, with the path that led to it."""

    scores: NDArray[np.float64]
    """θ; shape (n_classes,)."""
    path: NDArray[np.float64]
    """β at each knot up to the one with the smallest training residual; shape (n_knots, n_features)."""
    l1_penalties: NDArray[np.float64]
    """λ1 at each of those knots."""
    l2_penalty: float
    residual: float
    """‖Yθ − Xβ‖² at the last knot."""


class OptimalScoring:
    """One training set, reduced to what every solve needs: XᵀX, XᵀY, D1 and D2.

        minimise ‖Yθ − Xβ‖² + λ1‖D1 β‖₁ + λ2‖D2 β‖²    subject to θᵀπθ = 1

    X, of shape (n_trials, n_features), is centred and its columns have unit length. Y holds the class indicators
    and π = YᵀY / n_trials. Each θ is π-orthogonal to the constant vector and to the earlier ones (Clemmensen et
    al. 2011).
    """

    def __init__(self, X: NDArray[np.float64], labels: NDArray[np.intp], variant: str, n_bins: int) -> None:
        self.divergence = symmetric_kl_divergence(X, labels, n_bins)
        self._d1, self._d2 = penalty_weights(self.divergence, variant)
        standard, self.mean, self.gain = standardise(X)
        self._counts = np.bincount(labels)
        self._gram = standard.T @ standard
        self._class_sums = class_means(standard, labels).T * self._counts

    def solve(self, l2_penalties: list[float], max_nonzero: int | None, max_l1: float | None) -> list[Direction]:
        """Return the n_classes − 1 directions, each at the λ2 and the knot with the smallest training residual."""
        root_priors = np.sqrt(self._counts / self._counts.sum())
        directions: list[Direction] = []
        for _ in range(len(self._counts) - 1):
            taken = np.array([np.ones_like(root_priors), *(direction.scores for direction in directions)])
            # The columns are π-orthonormal, so the θ that meet the constraints are basis @ (a unit vector).
            basis = null_space(taken * root_priors) / root_priors[:, None]
            directions.append(self._alternate(basis, l2_penalties, max_nonzero, max_l1))
        return directions

    def _alternate(
        self, basis: NDArray[np.float64], l2_penalties: list[float], max_nonzero: int | None, max_l1: float | None
    ) -> Direction:
        targets = self._class_sums @ basis
        # Start from the θ that the features correlate with most, which does not depend on the order of the classes.
        unit = np.linalg.eigh(targets.T @ targets).eigenvectors[:, -1]
        for _ in range(_MAX_ALTERNATIONS):
            fits = (self._regress(basis @ unit, l2_penalty, max_nonzero, max_l1) for l2_penalty in l2_penalties)
            best = min(fits, key=lambda fit: fit.residual)
            update = best.path[-1] @ targets
            length = np.linalg.norm(update)
            # With one column in the basis, as with two classes, θ cannot move and this is the only pass.
            if np.linalg.norm(update - length * unit) <= _SCORE_TOLERANCE * length:
                break
            unit = update / length
        return best

    def _regress(
        self, scores: NDArray[np.float64], l2_penalty: float, max_nonzero: int | None, max_l1: float | None
    ) -> Direction:
        target = self._class_sums @ scores
        ridge = l2_penalty * self._d2**2
        path = elastic_net_path(
            self._gram, target, ridge=ridge, l1_weights=self._d1, max_nonzero=max_nonzero, max_l1=max_l1
        )
        # On the path βᵀXᵀXβ = βᵀXᵀYθ − λ1‖D1 β‖₁ / 2 − λ2‖D2 β‖², so the residuals need no product with XᵀX.
        coefs = path.coefs
        penalties = path.l1_penalties / 2 * (np.abs(coefs) @ self._d1) + coefs**2 @ ridge
        residuals = self._counts.sum() - coefs @ target - penalties
        knot = int(residuals.argmin())
        return Direction(scores, coefs[: knot + 1], path.l1_penalties[: knot + 1], l2_penalty, float(residuals[knot]))

    def held_out_correlations(
        self, directions: list[Direction], X: NDArray[np.float64], labels: NDArray[np.intp], max_nonzero: int
    ) -> NDArray[np.float64]:
        """Return Σ corr(Yθ, Xβ) on other trials, had the paths stopped at 1, 2, ..., `max_nonzero` weights.

        Both sides are centred on the training set, so this is defined even for trials of a single class.
        """
        standard = (X - self.mean) * self.gain
        total = np.zeros(max_nonzero)
        for direction in directions:
            scores, projected = direction.scores[labels], direction.path @ standard.T
            lengths = np.linalg.norm(projected, axis=1) * np.linalg.norm(scores)
            correlations = projected @ scores / np.where(lengths > 0, lengths, np.inf)
            most_so_far = np.maximum.accumulate(np.count_nonzero(direction.path, axis=1))
            total += correlations[np.searchsorted(most_so_far, np.arange(1, max_nonzero + 1), side="right") - 1]
        return total
