"""ERP templates."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from volition.basics.errors import VolitionError, abridge
from volition.signals.arrays import Floats
from volition.signals.channels import StreamInfo
from volition.signals.electrodes import distances, position

TEMPLATE_WEIGHT = 40  # Of a person's own flashes.
BIN_S, BIN_COUNT, FIRST_S = 1 / 45, 44, -2 / 45
_DELAYS_S = np.arange(-3, 18) * BIN_S
_WANTED = ("PO7", "PO8", "Pz", "Cz", "Oz", "Fz", "P3", "P4", "P7", "P8", "C3", "C4")
_BEHIND = -0.3  # The parietal row, and all behind it.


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


def generic_erps(names: Sequence[str], times_s: Floats) -> Floats:
    """(Shapes x delays) x channels x times, in no particular unit, from ``times_s`` of delays x times.

    A channel with no standard name gets none.
    """
    return np.concatenate([np.sum([wave.at(names, times_s) for wave in shape], axis=0) for shape in _SHAPES])


@dataclass(frozen=True)
class ErpTemplates:
    """``responses`` is starts x channels x bins. ``windows`` says how far to trust each bin of what is learnt."""

    responses: Floats
    windows: Floats
    chances: Floats


def templates_for(names: tuple[str, ...], is_delay_measured: bool) -> ErpTemplates:
    times_s = FIRST_S + (np.arange(BIN_COUNT) + 0.5) * BIN_S - _DELAYS_S[:, None]
    # People's own latencies differ too, so a measured delay narrows the choice, but does not settle it.
    likely_s = np.clip(_DELAYS_S, -0.05, 0.05 if is_delay_measured else 0.3)
    chances = np.exp(-0.5 * ((_DELAYS_S - likely_s) / 0.05) ** 2) * np.where(_DELAYS_S > 0.15, 0.5, 1)
    windows = 0.2 + 0.8 * np.exp(-0.5 * ((times_s - 0.33) / 0.17) ** 2)
    chances = np.outer(SHAPE_CHANCES, chances / chances.sum()).ravel()
    return ErpTemplates(generic_erps(names, times_s), np.tile(windows, (len(SHAPE_CHANCES), 1))[:, None], chances)


def telling_channels(info: StreamInfo) -> tuple[str, ...]:
    """A dozen at most, spread over where the response is."""
    placed = {name: place for name in info.placed_names() if (place := position(name))}
    if min(y for _, y in placed.values()) > _BEHIND:
        raise VolitionError(
            f"Starting with no calibration needs an electrode at the back of the head, such as Pz or Oz, but there "
            f"are only {abridge(list(placed))}. Move one there, or calibrate."
        )
    spare = list(placed)
    chosen = {spare.pop(int(distances(spare, [wanted]).argmin())) for wanted in _WANTED[: len(placed)]}
    return tuple(name for name in placed if name in chosen)
