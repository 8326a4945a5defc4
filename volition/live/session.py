"""A live run, on a thread of its own so that drawing never delays it."""

import json
import threading
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, Protocol

from volition.basics.errors import VolitionError
from volition.basics.translation import N_
from volition.basics.values import to_plain
from volition.drivers.files.recorder import Recorder
from volition.drivers.files.recording import COMPLETE
from volition.drivers.markers.dialect import Marker
from volition.drivers.simulator.disturbances import Disturbance
from volition.drivers.simulator.person import ControlledPerson
from volition.drivers.source import Clock, Source
from volition.live.acquisition import Acquisition
from volition.live.health import Alarms, Health
from volition.live.marker_collection import MarkerBatch, MarkerCollector
from volition.live.observer import Observer
from volition.signals.channels import Chunk, StreamInfo
from volition.signals.decoding import Decision, Decoder
from volition.signals.events import Event
from volition.signals.scenes import Steps
from volition.store.drafts import HistoryEntry

_READ_S = 0.02
PAUSED = N_("Your helper has paused this for a moment.")
HALTED = N_("Everything is stopped.")
_COVERED = N_("Another window is in the way. Click here to go on.")


class SimulatedResponder(Protocol):
    """A simulated person or sensor, which receives the stimulus events and adds its response to the samples."""

    def see(self, events: Iterable[Event]) -> None: ...

    def add_to(self, chunk: Chunk) -> Chunk: ...


class Session:
    """Acquires, decodes and records one run.

    The decoder gets exactly the samples and markers that are recorded, so a replay gives the same decisions.
    """

    def __init__(
        self,
        source: Source,
        info: StreamInfo,
        clock: Clock,
        collector: MarkerCollector,
        recorder: Recorder,
        decoder: Decoder | None = None,
        person: SimulatedResponder | None = None,
    ) -> None:
        self.clock, self.recorder, self.decoder, self.person = clock, recorder, decoder, person
        self._acquisition, self._collector = Acquisition(source, info, clock), collector
        self.health = Health(info, clock, self._acquisition, collector, recorder, decoder)
        self.disturbance: Disturbance | None = None
        self.observers: list[Observer] = []
        self.written: dict[str, Path] = {}  # Files beside the recording, by their key in JSON.
        self.keys: deque[str] = deque(maxlen=16)  # Pressed in the window.
        self.alarms = Alarms(self.health)
        self.language = "en"
        self.can_call = False  # The person can call from the run's window. A pause then leaves that key flashing.
        self.paused = self.is_covered = False
        self.has_focus = False  # One of Volition's windows has it, and would get any key that the run pressed.
        self.is_halted = False  # All stimuli are stopped, as for a seizure.
        self.history: list[HistoryEntry] = []  # What the person has said, oldest first.
        self.questions: deque[str] | None = None  # The partner's, if the run takes any, until it has shown them.
        self._shown: deque[Event] | None = None
        self.deadline_s = float("inf")
        self._is_stopped = self._is_closing = self._is_complete = False
        self._thread: threading.Thread | None = None
        self._failure: Exception | None = None

    @property
    def over(self) -> bool:
        return self._is_stopped or self._failure is not None or self.clock() >= self.deadline_s

    def hold(self) -> str | None:
        """The reason why the stimuli must pause, or ``None`` if they may go on."""
        if self.is_halted:
            return HALTED
        if self.paused and not self.can_call:
            return PAUSED
        return _COVERED if self.is_covered else self.health.fault

    @property
    def controlled_person(self) -> ControlledPerson | None:
        return self.person if isinstance(self.person, ControlledPerson) else None

    @property
    def is_taken_over(self) -> bool:
        """Whether the mouse or the keys steer the simulated person."""
        return self.controlled_person is not None and self.controlled_person.is_controlled

    @property
    def unknown_markers(self) -> list[str]:
        return list(self._collector.translator.unknown.copy())

    def marking_completion(self, steps: Steps) -> Steps:
        """Yield the steps, and mark the recording as complete if the last of them is reached."""
        yield from steps
        self._is_complete = True

    def take_keys(self) -> list[str]:
        return [self.keys.popleft() for _ in range(len(self.keys))]

    def stop(self) -> None:
        self._is_stopped = True

    def post(self, events: Iterable[Event], time_s: float) -> None:
        """Report, from any thread, that events appeared on the screen at ``time_s``."""
        shown = [replace(event, time_s=time_s) for event in events]
        self._collector.post(shown)
        if self._shown is not None:
            self._shown += shown

    def queue_shown_events(self) -> deque[Event]:
        """From now on, posted events also go to this queue, for the caller to empty."""
        self._shown = deque()
        return self._shown

    def step(self, timeout_s: float = 0.0, last: bool = False) -> None:
        chunk, now_s = self._acquisition.read(timeout_s), self.clock()
        batch = self._collector.take(chunk, now_s, last)
        if self.person:
            self.person.see(batch.events)
            chunk = self.person.add_to(chunk)
        if self.disturbance:
            chunk = self.disturbance.add_to(chunk)
        decisions = self._decode_and_record(chunk, batch, now_s, last)
        self.health.follow(chunk, batch, now_s, last)
        for observer in self.observers:
            self._notify(observer.on_samples, chunk, batch.events)
            for decision in decisions:
                self._notify(observer.decided, decision)
            if self.health.fault:
                self._notify(observer.stalled)

    def start(self) -> None:
        self._acquisition.start()
        self._thread = threading.Thread(target=self._acquire, name="acquisition", daemon=True)
        self._thread.start()

    def close(self) -> None:
        """Read the remaining samples, close the recording, and raise any error that stopped the acquisition thread."""
        if self._is_closing:
            return
        self._is_closing = True
        try:
            if self._thread:
                self._thread.join()
            if self._failure:
                raise self._failure
            self.step(last=True)
        finally:
            self.recorder.close()
            if self.recorder.problem:
                self.health.warn(self.recorder.problem)
            self._collector.close()
            for observer in self.observers:
                self._notify(observer.closed)

    def _decode_and_record(self, chunk: Chunk, batch: MarkerBatch, now_s: float, last: bool) -> Sequence[Decision]:
        decisions: list[Decision] = []
        try:
            if self.decoder:
                decisions += self.decoder.feed(chunk, batch.events)
                if last:
                    decisions += self.decoder.finish()
        finally:  # Whatever happens in the decoder, its input is kept.
            results = [Marker(now_s, json.dumps(to_plain(each))) for each in decisions]
            if last and self._is_complete:
                results.append(Marker(now_s, COMPLETE))
            journal = [Marker(now_s, line) for line in self.decoder.take_journal()] if self.decoder else []
            self.recorder.write(chunk, batch.markers, results, journal)
        return decisions

    def _notify(self, method: Callable[..., None], *arguments: object) -> None:
        try:
            method(*arguments)
        except VolitionError as error:
            self.health.warn(str(error))

    def _acquire(self) -> None:
        try:
            while not self._is_closing:
                self.step(_READ_S)
        except Exception as error:
            self._failure = error


class PreparedRun(NamedTuple):
    """A run that is ready to start, and what the person is to see."""

    session: Session
    steps: Steps
