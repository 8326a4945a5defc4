"""Spatial repair, akin to artefact subspace reconstruction (Mullen et al. 2015).

The running channel covariance C is whitened by that of the reference, which is usually the calibration:

    W C Wᵀ = U Λ Uᵀ        repaired = W⁻¹ U diag(f) Uᵀ W x / √gain

Undisturbed EEG has every eigenvalue near 1. A changed gain moves them all, so it is their median. A noisy electrode,
a motor or a loose reference raises a few, and only those get a factor f below 1. Flat electrodes are left out of all
this, and are then regressed on the others. Matrices are channels x channels.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from volition.signals.arrays import Array, Floats

_LOADING = 0.02  # On the diagonal of the reference's correlations, so that its weakest directions are not magnified.
_GAIN_COMPONENTS = 12  # The strongest. A short window cannot measure the power of many more.
_ELECTRODE_LIKENESS, _REFERENCE_LIKENESS = 0.95, 0.9  # Squared cosines, after whitening.
_SWAP_CANDIDATES, _SWAP_SHARE = 4, 0.9
_LEAST_OWN_GAIN, _MOST_OWN_GAIN = 2.0, 10.0  # Of one channel, in amplitude.
_INDEPENDENT_SAMPLES = 30
_UNRELATED_POWER, _UNRELATED_CORRELATION = 6.0, 0.55


def robust_covariance(blocks: Floats) -> Floats:
    """The mean of blocks x channels x channels, where a block with artefacts counts for less."""
    variances = np.einsum("bii->bi", blocks)
    energy = np.mean(variances / (np.median(variances, axis=0) + 1e-300), axis=1)
    weights = 1 / np.maximum(energy / (3 * np.median(energy) + 1e-300), 1)
    return np.tensordot(weights, blocks, 1) / len(blocks)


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
        self._covariance, self.good = covariance, np.flatnonzero(~dead)
        sds = np.sqrt(np.diag(covariance)[self.good])
        own = covariance[np.ix_(self.good, self.good)]
        values, vectors = np.linalg.eigh(own / np.outer(sds, sds))
        values, vectors = np.maximum(values[::-1], 0), vectors[:, ::-1]
        self._usual = values / (values + _LOADING)  # The whitened power of each principal component.
        self._sharing, self._shared = values[0], np.zeros(len(dead))
        self._shared[self.good] = vectors[:, 0]
        self._whitener = np.zeros((len(values), len(dead)))
        self._whitener[:, self.good] = vectors.T / np.sqrt(values + _LOADING)[:, None] / sds
        # From whitened components to all channels. For a dead channel, this is its regression on the others.
        self._patterns = covariance @ self._whitener.T
        self._patterns[self.good] = sds[:, None] * vectors * np.sqrt(values + _LOADING)
        self._dead, self._precision = np.flatnonzero(dead), self._whitener.T @ self._whitener
        self._unexplained = np.maximum(np.diag(covariance) - np.sum(self._patterns**2, axis=1), 0)[self._dead]
        self._strong = max(1, min(_GAIN_COMPONENTS, int((self._usual > 0.3).sum())))

    def whitened(self, covariance: Floats) -> Floats:
        return self._whitener @ covariance @ self._whitener.T

    def gain(self, whitened: Floats) -> float:
        """In power."""
        scales = np.sqrt(self._usual[: self._strong]) + 1e-12
        values = np.linalg.eigvalsh(whitened[: self._strong, : self._strong] / np.outer(scales, scales))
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
        sds = np.sqrt(self._unexplained / (self._usual[components] + 1e-12))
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
        shares_nothing = self._sharing > 2.2 and weights @ covariance @ weights - 1 < 0.3 * (self._sharing - 1)
        if not (shares_nothing or (gain < 0.03 and whitened[0, 0] > 30 * gain)):
            return False
        largest = np.linalg.eigvalsh(_correlations(covariance[np.ix_(self.good, self.good)]))[-1]
        return bool(largest < chance_eigenvalue(len(self.good)) or largest > 0.99 * len(self.good))

    def swapped_pair(self, blocks: Floats) -> tuple[int, int] | None:
        """The two channels, if there are any, whose exchange makes blocks x channels x channels usual again.

        An artefact may favour an exchange for a moment, so nearly every block must be likelier for it.
        """
        precision, covariance = self._precision, blocks.mean(axis=0)
        suspects = sorted(self._suspects(covariance)[:_SWAP_CANDIDATES].tolist())
        misfits = {pair: self.misfit(_exchanged(covariance, pair)) for pair in combinations(suspects, 2)}
        best = min(misfits, key=misfits.__getitem__, default=None)
        if best is None or not self._is_cured(covariance, misfits[best]):
            return None
        is_likelier = np.tensordot(blocks, precision - _exchanged(precision, best)) > 0
        return best if is_likelier.mean() > _SWAP_SHARE and self._lacks_power(covariance, best) else None

    def rescaled_channel(self, covariance: Floats) -> tuple[int, float] | None:
        """The channel, if there is one, whose own gain has changed, and by what factor in amplitude.

        A gain changes the slope of the channel on its prediction from the others, whereas added noise does not.
        """
        row = int(self._suspects(covariance)[0])
        weights = -self._precision[row] / self._precision[row, row]
        weights[row] = 0
        now, usual = (
            weights @ each[row] / (weights @ each @ weights + 1e-300) for each in (covariance, self._covariance)
        )
        if not (usual > 0.3 and _LEAST_OWN_GAIN < max(abs(now / usual), usual / (abs(now) + 1e-300)) < _MOST_OWN_GAIN):
            return None
        scales = np.ones(len(covariance))
        scales[row] = now / usual
        is_cured = self._is_cured(covariance, self.misfit(covariance / np.outer(scales, scales)))
        return (row, float(scales[row])) if is_cured else None

    def _suspects(self, covariance: Floats) -> Array:
        """The channels, beginning with the one that the others predict worst."""
        surprise = np.diag(self._precision @ covariance @ self._precision)[self.good]
        return self.good[np.argsort(-surprise / np.diag(self._precision)[self.good])]

    def _is_cured(self, covariance: Floats, misfit_after: float) -> bool:
        return misfit_after <= min(2.0, self.misfit(covariance) / 1.5)

    def _lacks_power(self, covariance: Floats, pair: tuple[int, int]) -> bool:
        """An exchange raises the power in one direction and lowers it in another, whereas added noise lowers none."""
        expected = self.whitened(_exchanged(self._covariance, pair))
        usual = np.diag(self._usual)
        loading = np.eye(len(usual)) - usual
        lowered = np.linalg.eigh(expected + loading)[1][:, 0]
        whitened = self.whitened(covariance)
        now, if_swapped, if_not = (lowered @ each @ lowered for each in (whitened, expected, usual))
        return bool(now / self.gain(whitened) < np.sqrt(if_swapped * if_not))

    def misfit(self, covariance: Floats) -> float:
        """The mean whitened power against the gain, which is near 1 for a usual covariance."""
        whitened = self.whitened(covariance)
        return float(np.trace(whitened) / self._usual.sum()) / self.gain(whitened)


def _exchanged(matrix: Floats, pair: tuple[int, int]) -> Floats:
    order = np.arange(len(matrix))
    order[list(pair)] = pair[::-1]
    return matrix[np.ix_(order, order)]
