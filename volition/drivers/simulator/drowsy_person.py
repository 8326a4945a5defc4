"""A simulated person who grows drowsy and wakes again."""

from collections.abc import Iterable

import numpy as np

from volition.drivers.simulator.activity import Noise, electrode_positions, topography, units_per_microvolt
from volition.signals.channels import Chunk, StreamInfo
from volition.signals.events import Event


class SimulatedDrowsyPerson:
    """Adds occipital theta and slow alpha that follow a cycle of drowsiness:

        d(t) = sin²(π t / cycle_s)
        x(p, t) = 14 µV · response · g(p) · d(t) · n(t)

    where g is the topography at electrode position p, and n is 5–9 Hz noise of unit variance. The person misses an
    answer with probability d(t).
    """

    def __init__(self, info: StreamInfo, cycle_s: float, response: float = 1.0, seed: int | None = None) -> None:
        self._cycle_s = cycle_s
        self._rng, noise_rng = np.random.default_rng(None if seed is None else [seed, 2]).spawn(2)
        self._noise = Noise.rhythm(5, 9, info.rate_hz, 1, noise_rng)
        weights = topography(electrode_positions([channel.name for channel in info.channels]), (0, -0.5), 0.5)
        self._topography = 14 * response * weights * units_per_microvolt(info)
        self._start_s: float | None = None
        self.drowsiness = 0.0

    def see(self, events: Iterable[Event]) -> None:
        pass

    def answer_to(self, colour: int) -> int | None:
        return None if self._rng.random() < self.drowsiness else colour

    def add_to(self, chunk: Chunk) -> Chunk:
        if not len(chunk):
            return chunk
        self._start_s = float(chunk.stamps_s[0]) if self._start_s is None else self._start_s
        drowsiness = np.sin(np.pi * (chunk.stamps_s - self._start_s) / self._cycle_s) ** 2
        self.drowsiness = float(drowsiness[-1])
        added = self._topography[:, None] * drowsiness * self._noise.take(len(chunk))
        return Chunk((chunk.samples + added).astype(chunk.samples.dtype), chunk.stamps_s)
