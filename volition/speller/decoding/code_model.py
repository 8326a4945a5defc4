"""A c-VEP model: the filters that whiten the EEG, the responses that are left in it, and their stored form.

``classifiers/reconvolution.py`` has the equation. The whitened components of the EEG are called its innovations.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from volition.signals.arrays import Array, Floats
from volition.signals.engine import EpochWindow
from volition.signals.events import Event
from volition.signals.filters import Band
from volition.signals.packing import pack, unpack
from volition.speller.decoding.code_steps import GRID_HZ, STEP_S, STEP_SAMPLES, CodeStep

BAND = Band(2.0, 40.0)
ORDER = 8  # So many samples of the grid before a step predict its noise.
ONSET, OFFSET, START = range(3)

_LEAD_S = (ORDER + 1) / GRID_HZ
_WINDOWS = np.arange(ORDER + 1)[:, None] + np.arange(STEP_SAMPLES)
_NOISE_RATE, _LEAST_NOISE = 0.15, 0.7


def step_window(event: Event, rate_hz: float, shift_s: float = 0.0) -> EpochWindow | None:
    length = round((_LEAD_S + STEP_S) * rate_hz)
    return EpochWindow(shift_s - _LEAD_S, length) if isinstance(event, CodeStep) else None


def on_grid(epoch: Floats, rate_hz: float) -> Floats:
    """A step's epoch as channels x samples of the grid, the first ``ORDER`` of which precede the step."""
    return epoch @ _resampling(epoch.shape[1], rate_hz)


@lru_cache(maxsize=8)
def _resampling(length: int, rate_hz: float) -> Floats:
    """A triangular kernel, which is wide enough to keep what is above the grid's band from aliasing much."""
    distances_s = np.arange(length)[:, None] / rate_hz - np.arange(1, ORDER + STEP_SAMPLES + 1) / GRID_HZ
    kernel = np.maximum(1 - np.abs(distances_s) * min(rate_hz, GRID_HZ), 0)
    kernel[-1] += 1e-9  # At a low rate, the newest sample stands for what follows it.
    return kernel / kernel.sum(axis=0)


def flash_edges(brightness: Floats, before: Floats | float = 0.0) -> Floats:
    """(...) x 2 x samples: the onsets and the offsets in (...) x samples, which follow the brightness ``before``."""
    changes = np.diff(brightness, prepend=before)
    return np.stack([np.maximum(changes, 0), np.maximum(-changes, 0)], axis=-2)


@dataclass(frozen=True)
class CodeParameters:
    """``filters`` is components x channels x lags, and ``responses`` components x 3 x lags.

    ``scales`` is each channel's usual size. ``tempering`` multiplies the log likelihoods, so that the confidence was
    right on held-out trials.
    """

    filters: Floats
    responses: Floats
    scales: Floats
    tempering: float

    def __post_init__(self) -> None:
        components, lags = len(self.filters), self.responses.shape[-1]
        is_shaped = self.filters.shape == (components, len(self.scales), ORDER + 1) and components
        is_shaped = is_shaped and self.responses.shape == (components, 3, lags) and 0 < lags <= 2 * GRID_HZ
        if not (is_shaped and self.scales.min() > 0 and 0 < self.tempering <= 1 and np.abs(self.responses).max() < 1e6):
            raise ValueError("impossible c-VEP parameters")

    def innovations(self, eeg: Floats) -> Floats:
        """Components x a step's samples, from its EEG on the grid."""
        return self.filters.reshape(len(self.filters), -1) @ eeg[:, _WINDOWS].reshape(-1, STEP_SAMPLES)

    def response_to(self, brightness: Floats) -> Floats:
        """Components x samples: the response to the flashes of one key, without that to the start of the flicker."""
        edges = flash_edges(brightness)
        return np.array(
            [
                np.convolve(edges[ONSET], each[ONSET]) + np.convolve(edges[OFFSET], each[OFFSET])
                for each in self.responses
            ]
        )[:, : len(brightness)]

    def start_response(self, first: int, count: int = STEP_SAMPLES) -> Floats:
        """Components x samples: the response to the start of the flicker, from its sample ``first`` on."""
        lags = np.arange(first, first + count)
        return self.responses[:, START].take(lags, axis=1, mode="clip") * (
            (lags >= 0) & (lags < self.responses.shape[2])
        )

    def to_arrays(self) -> dict[str, Array]:
        return pack(self, "cvep")

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> "CodeParameters":
        return unpack(cls, arrays, "cvep")


class NoiseTracker:
    """Weighs each component of a step by the inverse of its recent variance, so that an artefact is little evidence."""

    def __init__(self) -> None:
        self._variances: Floats | float = 1.0

    def weights(self, innovations: Floats) -> Floats:
        power = np.vecdot(innovations, innovations) / STEP_SAMPLES
        # The limit keeps one great artefact from silencing the seconds after it.
        self._variances = self._variances + _NOISE_RATE * (np.minimum(power, 20) - self._variances)
        return 1 / np.maximum(np.maximum(self._variances, power / 2), _LEAST_NOISE)
