"""A simulated person, who watches the stimuli and answers only by adding to the samples."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from volition.drivers.simulator.head import places_of, spread
from volition.signals.arrays import Floats
from volition.signals.channels import Chunk, StreamInfo
from volition.signals.events import Event, Flash


@dataclass(frozen=True)
class Wave:
    latency_s: float
    width_s: float
    microvolts: float
    centre: tuple[float, float]
    reach: float


_SEEN = (Wave(0.12, 0.025, 1.5, (0, -0.8), 0.35),)
_ATTENDED = (Wave(0.21, 0.035, -6.0, (0, -0.75), 0.45), Wave(0.36, 0.07, 8.0, (0, -0.2), 0.5))


class SimulatedPerson:
    """``response`` scales everything that depends on the task: 1 is a good responder, 0 is none."""

    def __init__(self, info: StreamInfo, response: float = 1.0, seed: int | None = None) -> None:
        self._response = response
        self._rng = np.random.default_rng(None if seed is None else [seed, 1])
        self._places = places_of([channel.name for channel in info.channels])
        self._units_per_microvolt = np.array([c.is_eeg / c.microvolts_per_unit for c in info.channels])
        self._waves: list[tuple[float, float, Floats]] = []

    def see(self, events: Iterable[Event]) -> None:
        for event in events:
            if isinstance(event, Flash):
                size = self._response * self._rng.lognormal(-0.045, 0.3)
                lag_s = self._rng.normal(0, 0.02)
                for wave in _SEEN + (_ATTENDED if event.is_target else ()):
                    scalp = size * wave.microvolts * spread(self._places, wave.centre, wave.reach)
                    self._waves.append((event.time_s + wave.latency_s + lag_s, wave.width_s, scalp))

    def add_to(self, chunk: Chunk) -> Chunk:
        if not len(chunk):
            return chunk
        added = np.zeros(chunk.samples.shape)
        if self._waves:
            peaks_s, widths_s, scalps = (np.array(column) for column in zip(*self._waves, strict=True))
            added += scalps.T @ np.exp(-0.5 * ((chunk.stamps_s - peaks_s[:, None]) / widths_s[:, None]) ** 2)
        self._waves = [wave for wave in self._waves if wave[0] + 6 * wave[1] > chunk.stamps_s[-1]]
        total = chunk.samples + self._units_per_microvolt[:, None] * added
        return Chunk(total.astype(chunk.samples.dtype), chunk.stamps_s)
