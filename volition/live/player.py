"""Playing a recording at any pace, with the scene that its person saw."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from volition.calibration.runs import Progress, Run
from volition.live.monitor import Monitor
from volition.signals.clock import resets_in
from volition.signals.decoding import Decision, Decoder
from volition.signals.events import Event
from volition.signals.scenes import Scene

_SEEKING_S, _STRIDE_S = 0.5, 20.0
_AFTERWARDS_S = 60.0

Kind = TypeVar("Kind")


@dataclass
class ReplayPosition:
    """How far a replay has got, on the EEG's clock, and the newest event of each type."""

    time_s: float = 0.0
    events: dict[type, Event] = field(default_factory=dict)

    def newest(self, kind: type[Kind]) -> Kind | None:
        return event if isinstance(event := self.events.get(kind), kind) else None


SceneBuilder = Callable[[ReplayPosition], Scene | None]


@dataclass(frozen=True)
class Decided:
    position_s: float
    decision: Decision


def decide_all(run: Run, decoder: Decoder, progress: Progress) -> list[Decided]:
    found: list[Decided] = []
    played, rate_hz = 0, run.recording.info.rate_hz
    for chunk, events in run.recording.play(run.events, _SEEKING_S):
        played += len(chunk)
        found += [Decided(played / rate_hz, each) for each in decoder.feed(chunk, events)]
        progress(played / len(run.recording.eeg))
    return found + [Decided(played / rate_hz, each) for each in decoder.finish()]


def placed(run: Run, decisions: Sequence[tuple[float, Decision]]) -> list[Decided]:
    """Decisions that come with their times on the EEG's clock, by their positions in the recording."""
    reached_s = np.fmax.accumulate(run.recording.eeg.stamps_s)
    rate_hz = run.recording.info.rate_hz
    return [Decided(int(np.searchsorted(reached_s, time_s)) / rate_hz, each) for time_s, each in decisions]


class Player:
    """``opened`` gives a decoder that has seen nothing, and its scenery. Without a decoder, only the stimuli show."""

    def __init__(
        self, run: Run, opened: Callable[[], tuple[Decoder | None, SceneBuilder]], decisions: Sequence[Decided] = ()
    ) -> None:
        self.run, self._opened, self.decisions = run, opened, decisions
        self._rate_hz = run.recording.info.rate_hz
        self.duration_s = len(run.recording.eeg) / self._rate_hz
        self._arrivals = np.maximum.accumulate(run.recording.arrivals_of(run.events)) if run.events else np.zeros(0)
        self._resets = [*resets_in(run.recording.eeg.stamps_s), len(run.recording.eeg)]
        self._played = self._given = 0
        self.wanted_s, self.ended = 0.0, False
        self._rewind()

    @property
    def position_s(self) -> float:
        return self._played / self._rate_hz

    @property
    def is_seeking(self) -> bool:
        return self.wanted_s - self.position_s > _SEEKING_S and not self.ended

    def seek(self, position_s: float) -> None:
        """A decoder cannot go back, so it starts again. ``advance`` then catches up."""
        if position_s < self.position_s:
            self._rewind()
        self.wanted_s = position_s

    def advance(self, seconds: float) -> None:
        """It does a bounded amount of work, and may leave the player seeking."""
        self.wanted_s += seconds
        eeg = self.run.recording.eeg
        reset = next(each for each in self._resets if each > self._played or each == len(eeg))
        stop = min(math.ceil(min(self.wanted_s, self.position_s + _STRIDE_S) * self._rate_hz), reset)
        if self.ended or stop <= self._played:
            return
        self.ended = stop == len(eeg)
        arrived = len(self._arrivals) if self.ended else int(np.searchsorted(self._arrivals, stop))
        chunk, events = eeg[self._played : stop], self.run.events[self._given : arrived]
        self._played, self._given = stop, arrived
        self._position.events |= {type(event): event for event in events}
        self._position.time_s = float(chunk.stamps_s[-1]) + (_AFTERWARDS_S if self.ended else 0)
        self.monitor.add(chunk)
        if self.decoder:
            self.decoder.feed(chunk, events)
            if self.ended:
                self.decoder.finish()

    def scene(self) -> Scene | None:
        return self._scene_builder(self._position)

    def _rewind(self) -> None:
        self.decoder, self._scene_builder = self._opened()
        self.monitor, self._position = Monitor(self.run.recording.info), ReplayPosition()
        self._played = self._given = 0
        self.wanted_s, self.ended = 0.0, False
