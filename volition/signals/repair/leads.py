"""Finding and undoing swapped leads, and a gain that has changed on one channel alone.

Either is corrected only if the correction makes the covariance usual again, and added noise cannot explain it.
Covariances are channels x channels, and ``blocks`` holds one for each quarter of a second.
"""

from itertools import combinations

import numpy as np

from volition.signals.arrays import Array, Floats
from volition.signals.repair.spatial import Reference

_SWAP_CANDIDATES, _SWAP_SHARE = 4, 0.9
_LEAST_GAIN, _MOST_GAIN = 2.0, 10.0  # In amplitude.


class Leads:
    """``order`` says which input each channel is really on, and ``scales`` gives each channel's own gain."""

    def __init__(self, count: int) -> None:
        self.order, self.scales = np.arange(count), np.ones(count)
        self.swapped: tuple[int, ...] = ()
        self.rescaled: tuple[int, ...] = ()

    @property
    def are_changed(self) -> bool:
        return bool(self.swapped or self.rescaled)

    def unmixing(self) -> Floats:
        """The matrix that corrects channels x samples."""
        return np.eye(len(self.order))[self.order] / self.scales[:, None]

    def corrected(self, covariances: Floats) -> Floats:
        if not self.are_changed:
            return covariances
        return covariances[..., self.order[:, None], self.order] / np.outer(self.scales, self.scales)

    def check(self, reference: Reference, blocks: Floats) -> None:
        blocks = self.corrected(blocks)
        covariance = blocks.mean(axis=0)
        unscaled = covariance * np.outer(self.scales, self.scales)
        if pair := _swapped_pair(reference, blocks):
            self.order[list(pair)] = self.order[list(reversed(pair))]
        elif self.rescaled and reference.misfit(unscaled) < reference.misfit(covariance):
            self.scales[:] = 1
        elif found := _lasting_gain(reference, blocks):
            self.scales[found[0]] *= found[1]
        self.swapped = tuple(np.flatnonzero(self.order != np.arange(len(self.order))).tolist())
        self.rescaled = tuple(self.order[self.scales != 1].tolist())


def _swapped_pair(reference: Reference, blocks: Floats) -> tuple[int, int] | None:
    """An artefact may favour an exchange for a moment, so nearly every block must be likelier for it."""
    covariance = blocks.mean(axis=0)
    suspects = sorted(_suspects(reference, covariance)[:_SWAP_CANDIDATES].tolist())
    misfits = {pair: reference.misfit(_exchanged(covariance, pair)) for pair in combinations(suspects, 2)}
    best = min(misfits, key=misfits.__getitem__, default=None)
    if best is None or not _is_cured(reference, covariance, misfits[best]):
        return None
    is_likelier = np.tensordot(blocks, reference.precision - _exchanged(reference.precision, best)) > 0
    return best if is_likelier.mean() > _SWAP_SHARE and _lacks_power(reference, covariance, best) else None


def _lacks_power(reference: Reference, covariance: Floats, pair: tuple[int, int]) -> bool:
    """An exchange raises the power in one direction and lowers it in another, whereas added noise lowers none."""
    expected, usual = reference.whitened(_exchanged(reference.covariance, pair)), np.diag(reference.usual)
    lowered = np.linalg.eigh(expected + np.eye(len(usual)) - usual)[1][:, 0]
    whitened = reference.whitened(covariance)
    now, if_swapped, if_not = (lowered @ each @ lowered for each in (whitened, expected, usual))
    return bool(now / reference.gain(whitened) < np.sqrt(max(if_swapped * if_not, 0)))


def _lasting_gain(reference: Reference, blocks: Floats) -> tuple[int, float] | None:
    """One channel and its changed gain, if both halves of the blocks show much the same."""
    first, second = (_changed_gain(reference, half.mean(axis=0)) for half in np.array_split(blocks, 2))
    if first and second and first[0] == second[0] and 0.8 < first[1] / second[1] < 1.25:
        return first[0], (first[1] + second[1]) / 2
    return None


def _changed_gain(reference: Reference, covariance: Floats) -> tuple[int, float] | None:
    """A gain changes the slope of a channel on its prediction from the others, whereas added noise does not."""
    row = int(_suspects(reference, covariance)[0])
    weights = -reference.precision[row] / reference.precision[row, row]
    weights[row] = 0
    now, usual = (
        weights @ each[row] / (weights @ each @ weights + 1e-300) for each in (covariance, reference.covariance)
    )
    if usual <= 0.3 or not _LEAST_GAIN < max(abs(now / usual), usual / (abs(now) + 1e-300)) < _MOST_GAIN:
        return None
    scales = np.ones(len(covariance))
    scales[row] = now / usual
    misfit = reference.misfit(covariance / np.outer(scales, scales))
    return (row, float(scales[row])) if _is_cured(reference, covariance, misfit) else None


def _suspects(reference: Reference, covariance: Floats) -> Array:
    """The channels, beginning with the one that the others predict worst."""
    precision, good = reference.precision, reference.good
    return good[np.argsort(-np.diag(precision @ covariance @ precision)[good] / np.diag(precision)[good])]


def _is_cured(reference: Reference, covariance: Floats, misfit_after: float) -> bool:
    return misfit_after <= min(2.0, reference.misfit(covariance) / 1.5)


def _exchanged(matrix: Floats, pair: tuple[int, int]) -> Floats:
    order = np.arange(len(matrix))
    order[list(pair)] = pair[::-1]
    return matrix[np.ix_(order, order)]
