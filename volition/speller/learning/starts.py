"""The electrodes to learn from, and the textbook response at each delay that the EEG may have."""

from dataclasses import dataclass

import numpy as np

from volition.basics.errors import VolitionError, abridge
from volition.signals.arrays import Floats
from volition.signals.channels import StreamInfo
from volition.signals.electrodes import distances, position
from volition.speller.textbook import SHAPE_CHANCES, textbook_responses

BIN_S, BIN_COUNT, FIRST_S = 1 / 45, 44, -2 / 45
_DELAYS_S = np.arange(-3, 18) * BIN_S
_WANTED = ("PO7", "PO8", "Pz", "Cz", "Oz", "Fz", "P3", "P4", "P7", "P8", "C3", "C4")
_BEHIND = -0.3  # The parietal row, and all behind it.


@dataclass(frozen=True)
class Starts:
    """``responses`` is starts x channels x bins. ``windows`` says how far to trust each bin of what is learnt."""

    responses: Floats
    windows: Floats
    chances: Floats


def starts_for(names: tuple[str, ...], is_delay_measured: bool) -> Starts:
    times_s = FIRST_S + (np.arange(BIN_COUNT) + 0.5) * BIN_S - _DELAYS_S[:, None]
    # People's own latencies differ too, so a measured delay narrows the choice, but does not settle it.
    likely_s = np.clip(_DELAYS_S, -0.05, 0.05 if is_delay_measured else 0.3)
    chances = np.exp(-0.5 * ((_DELAYS_S - likely_s) / 0.05) ** 2) * np.where(_DELAYS_S > 0.15, 0.5, 1)
    windows = 0.2 + 0.8 * np.exp(-0.5 * ((times_s - 0.33) / 0.17) ** 2)
    chances = np.outer(SHAPE_CHANCES, chances / chances.sum()).ravel()
    return Starts(textbook_responses(names, times_s), np.tile(windows, (len(SHAPE_CHANCES), 1))[:, None], chances)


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
