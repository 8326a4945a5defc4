"""Gathering a run's markers, from our own window or another program, as events on the EEG's clock."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from queue import SimpleQueue

from volition.drivers.alignment import Aligner
from volition.drivers.intake.triggers import TriggerChannels
from volition.drivers.lsl.marker_inlet import MarkerInlet
from volition.drivers.markers.dialect import Marker
from volition.drivers.markers.native import encode
from volition.drivers.markers.translator import Translator
from volition.drivers.source import Clock
from volition.drivers.wall_clock import WallClock
from volition.signals.channels import Chunk
from volition.signals.events import Event

_SETTLE_S = 0.1


@dataclass(frozen=True)
class MarkerBatch:
    """The markers of one read, and their events.

    Only ``markers`` are recorded, because ``triggers`` are already in the samples.
    """

    markers: list[Marker]
    triggers: list[Marker]
    events: list[Event]


class MarkerCollector:
    def __init__(self, clock: Clock, translator: Translator, others: MarkerInlet | TriggerChannels | None) -> None:
        self.translator = translator
        self._inlet = others if isinstance(others, MarkerInlet) else None
        self._triggers = others if isinstance(others, TriggerChannels) else None
        self._posted: SimpleQueue[Marker] = SimpleQueue()
        self._aligner = Aligner(WallClock(clock).offset_s)
        self._last_marker_s = clock()

    @property
    def fault(self) -> str | None:
        return self._inlet.problem if self._inlet else None

    @property
    def notes(self) -> list[str]:
        misfit = self.translator.speller.misfit()
        return [*self._aligner.notes, misfit] if misfit else self._aligner.notes

    def origin(self, source: str) -> str | None:
        """Where another program's markers come from, if the run depends on them."""
        if self._inlet:
            return self._inlet.name
        return f"the triggers of {source}" if self._triggers else None

    def post(self, events: Iterable[Event]) -> None:
        for event in events:
            self._posted.put(encode(event))

    def take(self, chunk: Chunk, now_s: float, last: bool) -> MarkerBatch:
        own = [self._posted.get() for _ in range(self._posted.qsize())]
        self._aligner.hear(chunk, now_s)
        aligned = self._aligner.align(own, self._inlet.read() if self._inlet else [], now_s, last)
        markers = self.translator.qualified(aligned)
        triggers = self._triggers.push(chunk, last) if self._triggers else []
        taken = self.translator.taken
        events = self.translator.push(markers + triggers)
        if last:
            events += self.translator.finish()
        elif self.translator.taken > taken:
            self._last_marker_s = now_s
        elif now_s - self._last_marker_s > _SETTLE_S and (len(chunk) or not self._triggers):
            events += self.translator.settle()
            self._last_marker_s = math.inf
        return MarkerBatch(markers, triggers, events)

    def close(self) -> None:
        if self._inlet:
            self._inlet.close()
