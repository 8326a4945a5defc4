"""A live run: acquire, record and decode, on a thread of its own so that drawing never delays it."""

import json
import math
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from queue import SimpleQueue
from typing import Any, Protocol

import numpy as np

from volition.app.decoders import Decoder
from volition.basics.errors import VolitionError
from volition.drivers.alignment import Aligner
from volition.drivers.files.recorder import Recorder
from volition.drivers.intake.triggers import TriggerChannels
from volition.drivers.lsl.marker_inlet import MarkerInlet
from volition.drivers.markers.dialect import Marker
from volition.drivers.markers.native import encode
from volition.drivers.markers.translator import Translator
from volition.drivers.source import STALL_S, Clock, Source
from volition.drivers.wall_clock import WallClock
from volition.live.watchdog import Watchdog
from volition.signals.channels import Chunk, StreamInfo
from volition.signals.events import Event

_READ_S = 0.02
_SETTLE_S = 0.1
_EXAMINE_S = 0.1
_SLEEP_S = 1.0
_NOTICE_S = 60.0
_LASTING_S = 3.0


class Responder(Protocol):
    """Something simulated, which sees the stimuli and answers in the samples."""

    def see(self, events: Iterable[Event]) -> None: ...

    def add_to(self, chunk: Chunk) -> Chunk: ...


class Session:
    """The decoder sees exactly the samples and markers that are recorded, which is why replay agrees with the run."""

    def __init__(
        self,
        source: Source,
        info: StreamInfo,
        clock: Clock,
        recorder: Recorder,
        decoder: Decoder | None = None,
        markers: MarkerInlet | TriggerChannels | None = None,
        person: Responder | None = None,
        translator: Translator | None = None,
    ) -> None:
        self.source, self.clock, self.recorder, self.decoder = source, clock, recorder, decoder
        self.info, self.person = info, person
        self.marker_inlet = markers if isinstance(markers, MarkerInlet) else None
        self._triggers = markers if isinstance(markers, TriggerChannels) else None
        self.on_decision: list[Callable[[dict[str, Any]], None]] = []
        self.on_event: list[Callable[[Event], None]] = []
        self.on_chunk: list[Callable[[Chunk], None]] = []
        self.on_close: list[Callable[[], None]] = []
        self.warnings: list[str] = []
        self.written: dict[str, Path] = {}  # Files beside the recording.
        self.on_silence: list[Callable[[], None]] = []  # Called while the EEG is stalled, and at the end.
        self.translator = translator or Translator()
        self.keys: deque[str] = deque(maxlen=16)  # Pressed in the window.
        self.paused = False
        self.stop_requested = False
        self.deadline_s = float("inf")
        self._posted: SimpleQueue[Marker] = SimpleQueue()
        self._heard_s = self._marked_s = clock()
        self._aligner = Aligner(WallClock(clock).offset_s)
        origin = self.marker_inlet.name if self.marker_inlet else f"the triggers of {info.name}" if markers else None
        self._watchdog = Watchdog(info, decoder, self.translator, origin, clock())
        self._told: set[str] = set()  # The kinds of concern that have been warned of.
        self._warned_s = self._sound_s = clock()
        self.past_faults: list[str] = []  # Those that lasted.
        self._trouble: str | None = None
        self._examined_s, self._awake_s, self._spoiled = clock(), time.time() - clock(), 0
        self._closing = False
        self._thread: threading.Thread | None = None
        self._failure: Exception | None = None

    @property
    def over(self) -> bool:
        return self.stop_requested or self._failure is not None or self.clock() >= self.deadline_s

    @property
    def fault(self) -> str | None:
        """What is wrong with the EEG at this moment."""
        if self.clock() - self._heard_s > STALL_S:
            return self.source.problem or f"No EEG is arriving from {self.info.name}. Check its connection."
        return self._trouble or (self.marker_inlet.problem if self.marker_inlet else None)

    @property
    def notice(self) -> str:
        """What a window should tell, beside any fault: what is going wrong now, or else a recent warning."""
        recent = self.warnings[-1:] if self.clock() - self._warned_s < _NOTICE_S else []
        return self.recorder.problem or next(iter([*self._watchdog.concerns.values(), *recent]), "")

    def hold(self) -> str | None:
        """Why the stimuli must wait."""
        return "Paused. Press Space to go on." if self.paused else self.fault

    def take_keys(self) -> list[str]:
        return [self.keys.popleft() for _ in range(len(self.keys))]

    def stop(self) -> None:
        self.stop_requested = True

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)
            self._warned_s = self.clock()

    def post(self, events: Iterable[Event], time_s: float) -> None:
        """Report, from any thread, that events appeared on the screen at ``time_s``."""
        for event in events:
            self._posted.put(encode(replace(event, time_s=time_s)))

    def step(self, timeout_s: float = 0.0, last: bool = False) -> None:
        chunk = self.source.read(timeout_s)
        own = [self._posted.get() for _ in range(self._posted.qsize())]
        others = self.marker_inlet.read() if self.marker_inlet else []
        now_s = self.clock()
        chunk = self._mark_sleep(chunk, now_s)
        self._aligner.hear(chunk, now_s)
        markers = self.translator.qualified(self._aligner.align(own, others, now_s, last))
        triggers = self._triggers.push(chunk, last) if self._triggers else []
        for note in self._aligner.notes:
            self.warn(note)
        taken = self.translator.taken
        events = self.translator.push(markers + triggers)
        if last:
            events += self.translator.finish()
        elif self.translator.taken > taken:
            self._marked_s = now_s
        elif now_s - self._marked_s > _SETTLE_S and (len(chunk) or not self._triggers):
            events += self.translator.settle()
        if len(chunk) and (math.isfinite(chunk.samples[0, -1]) or np.isfinite(chunk.samples).any()):
            self._heard_s = now_s
        if self.person:
            self.person.see(events)
            chunk = self.person.add_to(chunk)
        decisions = []
        try:
            if self.decoder:
                decisions = self.decoder.feed(chunk, events) + (self.decoder.finish() if last else [])
        finally:  # Whatever happens in the decoder, its input is kept.
            self.recorder.write(chunk, markers, [Marker(now_s, json.dumps(decision)) for decision in decisions])
        _tell(self.on_chunk, [chunk] if len(chunk) else [])
        _tell(self.on_event, events)
        _tell(self.on_decision, decisions)
        self._watchdog.hear(chunk, markers + triggers, events, now_s)
        if last or now_s - self._examined_s > _EXAMINE_S:
            self._examine(now_s, last)
        if last:
            self.warnings += self.translator.warnings()
        if self.fault:
            for notify in self.on_silence:
                notify()

    def start(self) -> None:
        self._heard_s = self.clock()
        self._thread = threading.Thread(target=self._work, name="acquisition", daemon=True)
        self._thread.start()

    def close(self) -> None:
        """Take in what is left, finish the recording, and raise whatever stopped the thread."""
        if self._closing:
            return
        self._closing = True
        try:
            if self._thread:
                self._thread.join()
            if self._failure:
                raise self._failure
            self.step(last=True)
        finally:
            self.recorder.close()
            self.warnings += filter(None, [self.recorder.problem])
            if self.marker_inlet:
                self.marker_inlet.close()
            for finish in (*self.on_silence, *self.on_close):
                try:
                    finish()
                except VolitionError as error:
                    self.warn(str(error))

    def _examine(self, now_s: float, last: bool) -> None:
        self._examined_s, self._trouble = now_s, self.decoder.trouble() if self.decoder else None
        self._watchdog.look(now_s, last)
        for kind, message in (self._watchdog.notes | self._watchdog.concerns).items():
            if (key := kind + message[:12]) not in self._told:
                self._told.add(key)
                self.warn(message)
        if not (fault := self.fault):
            self._sound_s = now_s
        elif now_s - self._sound_s > _LASTING_S and (told := f"For a time: {fault}") not in self.past_faults:
            self.past_faults.append(told)

    def _mark_sleep(self, chunk: Chunk, now_s: float) -> Chunk:
        """LSL's clock stands still while a laptop sleeps, so no stamp shows the gap. A sample of NaN does."""
        awake_s, self._awake_s = self._awake_s, time.time() - now_s
        if self._thread and self._awake_s - awake_s > _SLEEP_S:
            self.warn("The computer slept, or its clock was set. EEG from that moment is not used.")
            self._spoiled = 1 if chunk.samples.dtype.kind == "f" else round(self.info.rate_hz / 2)
        if not (self._spoiled and len(chunk)):
            return chunk
        if chunk.samples.dtype.kind != "f":  # Integers have no NaN, so a real gap is made.
            dropped, self._spoiled = self._spoiled, max(0, self._spoiled - len(chunk))
            return chunk[dropped:]
        self._spoiled = 0
        return Chunk.joined([Chunk(np.full_like(chunk.samples[:, :1], np.nan), chunk.stamps_s[:1]), chunk])

    def _work(self) -> None:
        try:
            while not self._closing:
                self.step(_READ_S)
        except Exception as error:
            self._failure = error


def _tell(listeners: list[Callable[[Any], None]], items: list[Any]) -> None:
    for item in items:
        for listener in listeners:
            listener(item)
