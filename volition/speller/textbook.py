"""What physiology says of the response to an attended flash, as a few waves."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from volition.signals.arrays import Floats
from volition.signals.electrodes import distances

WORTH_TARGETS = 40  # Of a person's own flashes.


@dataclass(frozen=True)
class _Wave:
    """As it looks after the speller's causal filter, whose undershoot makes the late trough."""

    latency_s: float
    width_s: float
    size: float
    centres: tuple[str, ...]
    reach: float

    def at(self, names: Sequence[str], times_s: Floats) -> Floats:
        scalp = np.exp(-0.5 * (distances(names, self.centres) / self.reach) ** 2)
        return self.size * scalp[:, None] * np.exp(-0.5 * ((times_s[:, None] - self.latency_s) / self.width_s) ** 2)


def _shape(visual: tuple[str, ...], midline: tuple[str, ...], reach: float) -> tuple[_Wave, ...]:
    return (
        _Wave(0.20, 0.035, -1.0, visual, reach),
        _Wave(0.33, 0.06, 1.0, visual, reach),
        _Wave(0.25, 0.06, 0.6, midline, 1.5 * reach),
        _Wave(0.50, 0.09, -0.5, midline, 1.5 * reach),
    )


_CLASSIC = (
    _Wave(0.22, 0.035, -0.8, ("Oz",), 0.45),
    _Wave(0.36, 0.07, 1.0, ("CPz",), 0.5),
    _Wave(0.58, 0.12, -0.3, ("CPz",), 0.5),
)
# The visual waves are mostly at the sides, but may cover the back of the head, or yield to the classic parietal P300.
_SHAPES = (_shape(("PO7", "PO8"), ("Fz", "Cz"), 0.2), _shape(("PO7", "Oz", "PO8"), ("Fz", "Cz", "Pz"), 0.27), _CLASSIC)
SHAPE_CHANCES = (0.6, 0.2, 0.2)


def textbook_responses(names: Sequence[str], times_s: Floats) -> Floats:
    """(Shapes x delays) x channels x times, in no particular unit, from ``times_s`` of delays x times.

    A channel with no standard name gets none.
    """
    return np.concatenate([np.sum([wave.at(names, times_s) for wave in shape], axis=0) for shape in _SHAPES])
