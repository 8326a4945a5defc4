"""Re-centring: unsupervised adaptation to the differences between people, between sessions and within a session.

=========================  ===================================  ==================================================
name                       what it centres                      where it is used
=========================  ===================================  ==================================================
``centring_whitener``      a fixed set of covariance matrices   calibration, and transfer learning between people
``RunningRiemannianMean``  covariance matrices, as they arrive  control with no calibration
``RunningScoreMean``       a classifier's scores                control with a calibrated model (drift correction)
=========================  ===================================  ==================================================

None needs labels. The running means assume that the person uses every class within a minute or two.
"""

import warnings

import numpy as np
from pyriemann.geometry.base import invsqrtm
from pyriemann.geometry.geodesic import geodesic_riemann
from pyriemann.geometry.mean import mean_logeuclid, mean_riemann

from volition.signals.arrays import Floats

INITIAL_TIME_CONSTANT_S, LONGEST_TIME_CONSTANT_S = 30.0, 120.0


def centring_whitener(matrices: Floats) -> Floats:
    """Riemannian re-centring: the matrix W for which the matrices W C W have the identity as their mean.

        W = M^(−1/2),    M = argmin Σ ‖log(M^(−1/2) C M^(−1/2))‖²

    ``matrices`` holds each C, as trials x channels x channels. M is their Riemannian mean, and W is channels x
    channels.

    Zanini, Congedo, Jutten, Said and Berthoumieu (2018), "Transfer learning: a Riemannian geometry framework with
    applications to brain-computer interfaces".
    """
    # Three iterations from the log-Euclidean mean are accurate enough, so pyRiemann's convergence warning is ignored.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return invsqrtm(mean_riemann(matrices, tol=1e-3, maxiter=3, init=mean_logeuclid(matrices)))


class RunningRiemannianMean:
    """Online re-centring: the mean M moves along the geodesic towards each new covariance matrix C.

        M ← M^(1/2) (M^(−1/2) C M^(−1/2))^α M^(1/2),    α = 1 / min(n, memory),    W = M^(−1/2)

    C is the nth matrix. The first ``memory`` matrices count equally, and after that old ones are forgotten
    exponentially. ``mean`` is M and ``whitener`` is W, both channels x channels.
    """

    def __init__(self, channel_count: int, memory: int) -> None:
        self._memory, self._count = memory, 0
        self.mean: Floats = np.eye(channel_count)
        self.whitener: Floats = np.eye(channel_count)

    def update(self, covariance: Floats) -> None:
        self._count += 1
        if self._count == 1:
            self.mean = covariance
        else:
            self.mean = geodesic_riemann(self.mean, covariance, 1 / min(self._count, self._memory))
        self.whitener = invsqrtm(self.mean)


class RunningScoreMean:
    """Drift correction by unsupervised bias adaptation: how far the mean score has moved since calibration.

        τ ← min(τ + Δ, 120 s),    d ← d + (Δ / τ) (s − m − d)

    s is a window's scores, m is ``calibration_mean`` and d is ``drift``; each has one value per class. Δ is
    ``step_s``, the time between updates. τ starts at 30 s, so the calibration counts as 30 s of data with no drift.
    The caller subtracts d from later scores.

    For a linear classifier this is the pooled-mean adaptation of Vidaurre, Kawanabe, von Bünau, Blankertz and Müller
    (2011), "Toward unsupervised adaptation of LDA for brain-computer interfaces".
    """

    def __init__(self, calibration_mean: Floats, step_s: float) -> None:
        self._calibration_mean, self._step_s = calibration_mean, step_s
        self._time_constant_s = INITIAL_TIME_CONSTANT_S
        self.drift = np.zeros_like(calibration_mean)

    def update(self, scores: Floats) -> None:
        self._time_constant_s = min(self._time_constant_s + self._step_s, LONGEST_TIME_CONSTANT_S)
        # A new array each time, because the history of control keeps the earlier values.
        self.drift = self.drift + self._step_s / self._time_constant_s * (scores - self._calibration_mean - self.drift)
