"""Playing a recording at any pace, with the scene that its person saw."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeVar

from volition.calibration.runs import Run
from volition.live.monitor import Monitor
from volition.signals.decoding import Decoder
from volition.signals.events import Event
from volition.signals.scenes import Scene

_PIECE_S = 0.04
_AFTERWARDS_S = 60.0

Kind = TypeVar("Kind")


@dataclass
class Sight:
    """How far a replay has got, on the EEG's clock, and the newest event of each type."""

    time_s: float = 0.0
    events: dict[type, Event] = field(default_factory=dict)

    def newest(self, kind: type[Kind]) -> Kind | None:
        return event if isinstance(event := self.events.get(kind), kind) else None


Scenery = Callable[[Sight], Scene | None]


class Player:
    """Without a decoder, it shows only the stimuli."""

    def __init__(self, run: Run, decoder: Decoder | None, scenery: Scenery) -> None:
        self.run, self.decoder, self._scenery = run, decoder, scenery
        self.monitor = Monitor(run.recording.info)
        self.duration_s = len(run.recording.eeg) / run.recording.info.rate_hz
        self.position_s = self._wanted_s = 0.0
        self.ended = False
        self._pieces = run.recording.play(run.events, _PIECE_S)
        self._sight = Sight()

    def advance(self, seconds: float) -> None:
        self._wanted_s += seconds
        while not self.ended and self.position_s < self._wanted_s:
            chunk, events = next(self._pieces)
            self._sight.events |= {type(event): event for event in events}
            self.monitor.add(chunk)
            self.position_s += len(chunk) / self.run.recording.info.rate_hz
            self.ended = not len(chunk)
            self._sight.time_s = self._sight.time_s + _AFTERWARDS_S if self.ended else float(chunk.stamps_s[-1])
            if self.decoder:
                self.decoder.feed(chunk, events)
                if self.ended:
                    self.decoder.finish()

    def scene(self) -> Scene | None:
        return self._scenery(self._sight)
