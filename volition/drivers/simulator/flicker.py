"""A simulated person's code-modulated visual evoked potential (c-VEP), which follows their eyes."""

import numpy as np

from volition.drivers.simulator.activity import topography
from volition.signals.arrays import Floats
from volition.signals.events import GLANCE_S, GLANCE_SPREAD, CodeFrame, SelectionStart

# Each peak's latency and width in seconds, and its size in µV: N75, P100 and N135.
_AFTER_ONSET = ((0.075, 0.009, -1.0), (0.1, 0.011, 2.0), (0.135, 0.014, -1.0))
_AFTER_OFFSET = ((0.085, 0.011, -0.7), (0.115, 0.014, 0.5))
_CENTRE, _SCALP_WIDTH = (0, -0.8), 0.3


class FlickerResponse:
    """While the person searches, they glance at one key after another, and respond to each in full."""

    def __init__(self, positions: Floats, response: float, rng: np.random.Generator) -> None:
        self._scalp, self._rng = response * topography(positions, _CENTRE, _SCALP_WIDTH), rng
        self._start = SelectionStart(0, 1)
        self._glance, self._glance_ends_s = 0, -np.inf
        self._is_bright = False

    def begin(self, start: SelectionStart) -> None:
        self._start, self._is_bright = start, False

    def gaze(self, time_s: float, has_found_key: bool) -> int | None:
        if has_found_key:
            return self._start.target
        if time_s >= self._glance_ends_s:
            self._glance = int(self._rng.integers(self._start.key_count))
            self._glance_ends_s = time_s + GLANCE_S * self._rng.lognormal(0, GLANCE_SPREAD)
        return self._glance

    def peaks(self, frame: CodeFrame, gaze: int | None) -> list[tuple[float, float, Floats]]:
        """The time, the width and the topography of each peak that this frame evokes."""
        was_bright, self._is_bright = self._is_bright, gaze in frame.keys
        if self._is_bright == was_bright:
            return []
        peaks = _AFTER_ONSET if self._is_bright else _AFTER_OFFSET
        return [(frame.time_s + latency_s, width_s, size * self._scalp) for latency_s, width_s, size in peaks]
