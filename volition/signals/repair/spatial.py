"""Spatial repair, akin to artefact subspace reconstruction (Mullen et al. 2015).

The running channel covariance C is whitened by that of the reference, which is usually the calibration:

    W C Wᵀ = U Λ Uᵀ        repaired = W⁻¹ U diag(f) Uᵀ W x / √gain

Undisturbed EEG has every eigenvalue near 1. A changed gain moves them all, so it is their median. A noisy electrode,
a motor or a loose reference raises a few, and only those get a factor f below 1. Flat electrodes are left out of all
this, and are then regressed on the others. Matrices are channels x channels.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from volition.signals.arrays import Array, Floats

_LOADING = 0.02  # On the diagonal of the reference's correlations, so that its weakest directions are not magnified.
_GAIN_COMPONENTS = 12  # The strongest. A short window cannot measure the power of many more.
_ELECTRODE_LIKENESS, _REFERENCE_LIKENESS = 0.95, 0.9  # Squared cosines, after whitening.
_INDEPENDENT_SAMPLES = 30
_UNRELATED_POWER, _UNRELATED_CORRELATION = 6.0, 0.55


def robust_covariance(blocks: Floats) -> Floats:
    """The mean of blocks x channels x channels, where a block with artefacts counts for less.

    One with a gross artefact, as while an amplifier settles, does not count at all.
    """
    variances = np.einsum("bii->bi", blocks)
    energy = np.mean(variances / (np.median(variances, axis=0) + 1e-300), axis=1)
    ratios = energy / (np.median(energy) + 1e-300)
    is_kept = ratios < 20
    return np.tensordot(is_kept / np.maximum(ratios / 3, 1), blocks, 1) / is_kept.sum()


def chance_eigenvalue(channel_count: int) -> float:
    """The largest eigenvalue that independent channels show in two seconds of EEG (the Marchenko-Pastur edge)."""
    return float((1 + np.sqrt(channel_count / _INDEPENDENT_SAMPLES)) ** 2)


def unrelated_channels(covariance: Floats) -> tuple[int, ...]:
    """The channels that are far larger than most and resemble no other. This needs no reference."""
    variances = np.diag(covariance)
    large = np.flatnonzero(variances > _UNRELATED_POWER * np.sort(variances)[len(variances) // 2])
    if not len(large):
        return ()
    resemblance = np.sort(np.abs(_correlations(covariance)[large]), axis=1)[:, -2]
    return tuple(large[resemblance < _UNRELATED_CORRELATION].tolist())


def _correlations(covariance: Floats) -> Floats:
    sds = np.sqrt(np.diag(covariance)) + 1e-150
    return covariance / np.outer(sds, sds)


@dataclass(frozen=True)
class Subspace:
    """The directions with too much power: whitened patterns as columns, and each one's power against the usual."""

    directions: Floats
    ratios: Floats


class Reference:
    """The usual covariance, for use without the ``dead`` channels."""

    def __init__(self, covariance: Floats, dead: Array) -> None:
        self.covariance, self.good = covariance, np.flatnonzero(~dead)
        sds = np.sqrt(np.diag(covariance)[self.good])
        own = covariance[np.ix_(self.good, self.good)]
        values, vectors = np.linalg.eigh(own / np.outer(sds, sds))
        values, vectors = np.maximum(values[::-1], 0), vectors[:, ::-1]
        self.usual = values / (values + _LOADING)  # The whitened power of each principal component.
        self._sharing, self._shared = values[0], np.zeros(len(dead))
        self._shared[self.good] = vectors[:, 0]
        self._whitener = np.zeros((len(values), len(dead)))
        self._whitener[:, self.good] = vectors.T / np.sqrt(values + _LOADING)[:, None] / sds
        # From whitened components to all channels. For a dead channel, this is its regression on the others.
        self._patterns = covariance @ self._whitener.T
        self._patterns[self.good] = sds[:, None] * vectors * np.sqrt(values + _LOADING)
        self._dead, self.precision = np.flatnonzero(dead), self._whitener.T @ self._whitener
        self._unexplained = np.maximum(np.diag(covariance) - np.sum(self._patterns**2, axis=1), 0)[self._dead]
        self._strong = max(1, min(_GAIN_COMPONENTS, int((self.usual > 0.3).sum())))
        scales = np.sqrt(self.usual[: self._strong]) + 1e-12
        self._strong_scales = np.outer(scales, scales)

    def whitened(self, covariance: Floats) -> Floats:
        return self._whitener @ covariance @ self._whitener.T

    def gain(self, whitened: Floats) -> float:
        """In power. LAPACK is called directly, since NumPy's checks take far longer than so small a problem."""
        values = lapack.dsyev(whitened[: self._strong, : self._strong] / self._strong_scales, compute_v=False)[0]
        return max(float(values[(len(values) - 1) // 2] + values[len(values) // 2]) / 2, 1e-30)

    def excess(self, whitened: Floats, gain: float, threshold: float) -> Subspace:
        if np.vdot(whitened, whitened) < (threshold * gain) ** 2:  # Then no eigenvalue can be that large.
            return Subspace(whitened[:, :0], np.zeros(0))
        values, vectors = np.linalg.eigh(whitened / gain)
        return Subspace(vectors[:, values > threshold], values[values > threshold])

    def repair(self, excess: Subspace, keeps_power: bool) -> Floats:
        """With ``keeps_power`` a disturbed direction is left with its usual power, and otherwise with next to none."""
        factors = excess.ratios ** (-0.5 if keeps_power else -1.0)
        removed = excess.directions * (1 - factors) @ (excess.directions.T @ self._whitener)
        return self._patterns @ (self._whitener - removed)

    def filler(self) -> Floats:
        """Gives each dead channel the power that regression cannot, when it is applied to the EEG reversed in time."""
        filler = np.zeros((len(self._patterns),) * 2)
        components = (self._strong - 1 - np.arange(len(self._dead))) % self._strong
        sds = np.sqrt(self._unexplained / (self.usual[components] + 1e-12))
        filler[self._dead] = sds[:, None] * self._whitener[components]
        return filler

    def sources(self, directions: Floats) -> tuple[tuple[int, ...], bool]:
        """The channels whose own noise would lie in these directions, and whether that of the reference would."""
        patterns = np.column_stack([self._whitener[:, self.good], self._whitener.sum(axis=1)])
        likeness = np.sum((directions.T @ patterns) ** 2, axis=0) / np.sum(patterns**2, axis=0)
        best = np.argsort(-likeness[:-1])[: directions.shape[1]]
        channels = self.good[best[likeness[best] > _ELECTRODE_LIKENESS]]
        return tuple(sorted(channels.tolist())), bool(likeness[-1] > _REFERENCE_LIKENESS)

    def is_off_head(self, covariance: Floats, whitened: Floats, gain: float) -> bool:
        """On a head, electrodes share much and differ a little. Off it, they share nothing or everything.

        The reference's first principal component is what they share, and the gain measures how they differ. The
        correlations' largest eigenvalue must agree, because the reference itself may have had much noise in common.
        """
        weights = self._shared / (np.sqrt(covariance.diagonal()) + 1e-150)
        had_shared = self._sharing > 1.3 * chance_eigenvalue(len(self.good))
        shares_nothing = had_shared and weights @ covariance @ weights - 1 < 0.3 * (self._sharing - 1)
        if not (shares_nothing or (gain < 0.03 and whitened[0, 0] > 30 * gain)):
            return False
        largest = np.linalg.eigvalsh(_correlations(covariance[np.ix_(self.good, self.good)]))[-1]
        return bool(largest < chance_eigenvalue(len(self.good)) or largest > 0.99 * len(self.good))

    def misfit(self, covariance: Floats) -> float:
        """The mean whitened power against the gain, which is near 1 for a usual covariance."""
        whitened = self.whitened(covariance)
        return float(np.trace(whitened) / self.usual.sum()) / self.gain(whitened)
