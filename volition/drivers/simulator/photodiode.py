"""A simulated light sensor on the first channel."""

from collections.abc import Iterable

from volition.signals.channels import Chunk
from volition.signals.events import Event, Flash

DELAY_S = 0.04
_LIGHT_S, _STEP = 0.2, 20_000


class SimulatedPhotodiode:
    """Adds a rectangular pulse to the first channel, ``DELAY_S`` after each stimulus onset."""

    def __init__(self) -> None:
        self._onsets_s: list[float] = []

    def see(self, events: Iterable[Event]) -> None:
        self._onsets_s = self._onsets_s[-3:] + [event.time_s + DELAY_S for event in events if isinstance(event, Flash)]

    def add_to(self, chunk: Chunk) -> Chunk:
        samples = chunk.samples.copy()
        for onset_s in self._onsets_s:
            samples[0, (chunk.stamps_s >= onset_s) & (chunk.stamps_s < onset_s + _LIGHT_S)] += _STEP
        return Chunk(samples, chunk.stamps_s)
