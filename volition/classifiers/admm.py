"""The lasso with penalised directions, by the alternating direction method of multipliers. Internal."""

import numpy as np
from numpy.typing import NDArray

# Over-relaxation: ADMM converges for any value below 2, and faster near it.
_RELAXATION = 1.8
# The penalty on x = z as a multiple of √λ, and that on Dx = s as a multiple of ν. They affect only the speed.
_RHO_PER_ROOT_L1 = 10.0
_RHO_PER_TRANSFER = 20.0
_CHECK_EVERY = 25


def solve_admm(
    A: NDArray[np.float64],
    D: NDArray[np.float64],
    targets: NDArray[np.float64],
    l1_penalties: NDArray[np.float64],
    transfer_penalties: NDArray[np.float64],
    *,
    tolerance: float,
    max_iterations: int,
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Solve a batch of problems that share A and D, each with its own y, λ and ν.

        minimise ‖Ax − y‖² + λ‖z‖₁ + ν‖s‖₁    subject to z = x and s = Dx

    With B = [A; D], the x-update inverts ρI + BᵀWB for a diagonal W. The Woodbury identity turns that into a system
    with one unknown for each row of B, so an iteration costs two products with B for the whole batch.

    Parameters
    ----------
    A : array of shape (n_trials, n_features)
        With columns of at most unit length.
    D : array of shape (n_directions, n_features)
        It may have no rows.
    targets : array of shape (n_problems, n_trials)
        Each y, of unit length.
    l1_penalties, transfer_penalties : arrays of shape (n_problems,)
        Each λ, positive, and each ν, non-negative.
    tolerance : float
        Stop once every duality gap is at most this share of its objective.
    max_iterations : int

    Returns
    -------
    z : array of shape (n_problems, n_features)
    gaps : array of shape (n_problems,)
        Each duality gap as a share of the objective, which bounds the relative distance from the minimum.
    """
    unexplained = np.zeros(len(targets))
    if len(A) > A.shape[1]:
        # Trials beyond the number of features add only a constant to the objective.
        basis, A = np.linalg.qr(A)
        unexplained = ((targets - targets @ basis @ basis.T) ** 2).sum(axis=1)
        targets = targets @ basis
    n_rows = len(A)
    B = np.vstack([A, D])
    l1, transfer = l1_penalties[:, None], transfer_penalties[:, None]
    rho = _RHO_PER_ROOT_L1 * np.sqrt(l1)
    weights = np.hstack([np.full_like(targets, 2.0), np.repeat(_RHO_PER_TRANSFER * transfer, len(D), axis=1)])
    # (ρW⁻¹ + BBᵀ)⁻¹, written so that ν = 0 needs no division by zero.
    roots = np.sqrt(weights / rho)
    outer = roots[:, :, None] * roots[:, None, :]
    inverses = outer * np.linalg.inv(np.eye(len(B)) + outer * (B @ B.T))

    # Each of these is a split variable plus its scaled multiplier: clipping it gives the multiplier, and what
    # clipping takes off is the soft-thresholded variable.
    z_state, s_state = np.zeros((len(targets), B.shape[1])), np.zeros((len(targets), len(D)))
    wanted = np.hstack([targets, s_state])
    for iteration in range(1, max_iterations + 1):
        u = z_state.clip(-l1 / rho, l1 / rho)
        v = s_state.clip(-1 / _RHO_PER_TRANSFER, 1 / _RHO_PER_TRANSFER)
        z = z_state - u
        wanted[:, n_rows:] = s_state - 2 * v
        # x = z − u + Bᵀq is the point near z − u whose image under B is near (y, s − v).
        q = (inverses @ (wanted - (z - u) @ B.T)[:, :, None])[:, :, 0]
        step = q @ B
        if iteration % _CHECK_EVERY == 0 or iteration == max_iterations:
            image = z @ B.T
            objective = ((image[:, :n_rows] - targets) ** 2).sum(axis=1) + unexplained
            objective += (l1 * np.abs(z)).sum(axis=1) + (transfer * np.abs(image[:, n_rows:])).sum(axis=1)
            gaps = 1 - _lower_bound(B, rho * q, targets, unexplained, l1, transfer) / objective
            if gaps.max() <= tolerance:
                break
        # The relaxed update adds x − z and Dx − s, and the x-update's own equation gives Dx without a product.
        z_state += _RELAXATION * (step - u)
        s_state -= _RELAXATION * (v + q[:, n_rows:] * rho / np.maximum(weights[:, n_rows:], np.finfo(float).tiny))
    return z, gaps


def _lower_bound(
    B: NDArray[np.float64],
    multipliers: NDArray[np.float64],
    targets: NDArray[np.float64],
    unexplained: NDArray[np.float64],
    l1: NDArray[np.float64],
    transfer: NDArray[np.float64],
) -> NDArray[np.float64]:
    """Return the dual objective at `multipliers` = (θ, w), once they are shrunk to meet its constraints.

    maximise θᵀy − ‖θ‖² / 4    subject to ‖w‖∞ ≤ ν and ‖Aᵀθ + Dᵀw‖∞ ≤ λ
    """
    theta, w = np.hsplit(multipliers, [targets.shape[1]])
    correlations = np.hstack([theta, w.clip(-transfer, transfer)]) @ B
    shrink = 1 / np.maximum(np.abs(correlations / l1).max(axis=1), 1)
    linear = (theta * targets).sum(axis=1) + 2 * unexplained
    return shrink * linear - shrink**2 * ((theta**2).sum(axis=1) / 4 + unexplained)
