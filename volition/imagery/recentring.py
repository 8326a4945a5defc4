"""Re-centring covariance matrices, which removes most of what is personal in them."""

import warnings

from pyriemann.geometry.base import invsqrtm
from pyriemann.geometry.mean import mean_logeuclid, mean_riemann

from volition.signals.arrays import Floats


def centring_whitener(matrices: Floats) -> Floats:
    """The W that moves the matrices' Riemannian mean to the identity."""
    # A few steps from the log-Euclidean mean come near enough, and pyRiemann would warn that they are few.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return invsqrtm(mean_riemann(matrices, tol=1e-3, maxiter=3, init=mean_logeuclid(matrices)))
