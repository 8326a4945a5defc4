"""The engine: raw chunks and events in, filtered epochs out. Amplifier, simulator and file all feed this."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from volition.basics.errors import VolitionError, abridge
from volition.signals.arrays import Array, Floats
from volition.signals.channels import Chunk, StreamInfo
from volition.signals.clock import RESET_S, RESTART_S, SampleClock
from volition.signals.events import Event
from volition.signals.filters import Band, CausalFilter
from volition.signals.gap_interpolation import GapInterpolator
from volition.signals.quality import AmplitudeMonitor, abnormal_amplitude
from volition.signals.rejections import Rejection, RejectionCounts
from volition.signals.ring_buffer import RingBuffer

_FLAT_S = 0.4
RATE_TOLERANCE = 0.01
_STRAY_S = 10.0
_FEW = 20
_HISTORY_VALUES = 4_000_000  # Late markers are served from 20 s to 5 minutes of history, as memory allows.


@dataclass(frozen=True)
class EpochWindow:
    """The part of the signal that an event asks for."""

    offset_s: float
    length: int


@dataclass(frozen=True)
class Epoch:
    """An event with its epoch (channels x samples, in µV), which is ``None`` if unwanted or rejected."""

    event: Event
    samples: Floats | None = None
    stop: int = 0


@dataclass(frozen=True)
class Preprocessing:
    """The signal that a model was fitted on, and so needs. ``microvolts`` is its usual size after the filter."""

    channels: tuple[str, ...]
    rate_hz: float
    band: Band
    microvolts: float | None = field(default=None, compare=False)

    def check(self, info: StreamInfo) -> None:
        info.rows(self.channels)
        if abs(info.rate_hz / self.rate_hz - 1) > RATE_TOLERANCE:
            raise VolitionError(
                f"The model is for {self.rate_hz:g} Hz, but {info.name} runs at {info.rate_hz:g} Hz. "
                "Set the amplifier to the model's rate, correct a wrong one with --rate, or calibrate with this source."
            )


class Engine:
    """``things`` is what its epochs are called in messages. A ``lenient`` one goes on while any channel is sound."""

    def __init__(
        self,
        info: StreamInfo,
        preprocessing: Preprocessing,
        window_of: Callable[[Event], EpochWindow | None],
        things: str = "epochs",
        lenient: bool = False,
    ) -> None:
        self._is_fatal = np.all if lenient else np.any
        preprocessing.check(info)
        channels = preprocessing.channels
        self._window_of, self._channels, self._rate_hz = window_of, channels, info.rate_hz
        self.gaps = GapInterpolator(info, info.rows(channels), preprocessing.microvolts)
        self.amplitude = AmplitudeMonitor(preprocessing.microvolts, self.gaps.notes)
        self._filter = CausalFilter(preprocessing.band, info.rate_hz, len(channels))
        self._second = max(1, round(info.rate_hz))
        self._flat_length = max(2, round(_FLAT_S * info.rate_hz))
        capacity = int(np.clip(_HISTORY_VALUES // len(channels), 20 * self._second, 300 * self._second))
        self._filtered = RingBuffer(len(channels), capacity)
        self._raw = RingBuffer(len(channels), capacity, np.float32)
        self._nothing = Chunk(np.zeros((len(info.channels), 0), info.dtype), np.zeros(0))
        self._waiting: deque[Event] = deque()
        self._last_stamp_s = np.nan
        self._faulty: set[str] = set()
        self.start_s = np.nan  # The first sample's stamp.
        self.clock = SampleClock(info.rate_hz, capacity)
        self.rejections = RejectionCounts(things)

    def push(self, chunk: Chunk, events: Iterable[Event] = ()) -> list[Epoch]:
        """Return the events, in the order given, whose samples have now arrived."""
        return self.push_interpolated(self.gaps.push(chunk), events)

    def push_interpolated(self, interpolated: Chunk, events: Iterable[Event] = ()) -> list[Epoch]:
        self._waiting.extend(events)
        cuts = [] if len(interpolated) else self._release()
        for piece, is_reset in self._pieces(interpolated):
            if is_reset:
                cuts += self._abandon(float(piece.stamps_s[0]))
                self.clock.reset()
            self._raw.write(piece.samples)
            self._filtered.write(self._filter(piece.samples))
            self.clock.push(piece.stamps_s)
            cuts += self._release()
            if self._raw.total % self._second < len(piece):
                self._watch_size(self._raw.total // self._second * self._second)
        return cuts

    def rest(self) -> Chunk:
        """The samples that the mender still holds, when no more will come."""
        return self.gaps.push(self._nothing, final=True)

    def finish(self) -> list[Epoch]:
        """Return every event that still waits, rejecting those whose samples never came."""
        return self.push_interpolated(self.rest()) + self._release(final=True)

    def window(self, start: int, stop: int) -> Floats | Rejection:
        """Filtered samples by index, if they are whole and sound."""
        return self.clock.check(start, stop) or self._sound(start, stop)

    def trouble(self, usual_microvolts: Floats | None = None) -> str | None:
        """What is wrong with the electrodes at this moment."""
        total = self._raw.total
        if total < self._second:
            return None
        raw = self._raw.read(total - self._flat_length, total)
        faults = {"gives no numbers": np.isnan(raw).mean(axis=1) > 0.5, "is flat": (raw == raw[:, :1]).all(axis=1)}
        if usual_microvolts is not None:
            faults["is far noisier or weaker than in calibration"] = abnormal_amplitude(
                self._filtered.read(total - self._second, total), usual_microvolts
            )
        for fault, rows in faults.items():
            if self._is_fatal(rows):
                names = abridge([self._channels[row] for row in np.flatnonzero(rows)], 4)
                return f"The EEG {fault} on {names}. Check the electrode and its lead."
        return None

    def warnings(self, unfinished: int = 0) -> list[str]:
        """What was wrong. ``unfinished`` is how many epochs may go unmentioned for waiting when the run ended."""
        found = [*self.gaps.warnings(), *self.rejections.describe(unfinished)]
        if self._faulty:
            names = abridge(sorted(self._faulty))
            found.append(f"Flat or without numbers: {names}. Fix that, or calibrate without it by --channels.")
        return found

    def _watch_size(self, stop: int) -> None:
        last = self._raw.read(stop - min(self._second, 8), stop)
        if (last != last[:, :1]).any() and not np.isnan(last).any():  # Flat and lost EEG have messages of their own.
            self.amplitude.push(self._filtered.read(stop - self._second, stop))

    def _pieces(self, chunk: Chunk) -> Iterator[tuple[Chunk, bool]]:
        """Split a chunk at breaks in its stamps, and into seconds so that it cannot overrun the ring."""
        if not len(chunk):
            return
        if len(chunk) <= min(_FEW, self._second):  # As live chunks are. For so few, plain Python is ten times quicker.
            stamps = [self._last_stamp_s, *chunk.stamps_s.tolist()]
            if all(-RESET_S <= after - before <= RESTART_S for before, after in pairwise(stamps)):
                self._last_stamp_s = stamps[-1]
                yield chunk, False
                return
        steps_s = np.diff(chunk.stamps_s, prepend=self._last_stamp_s)
        self._last_stamp_s = float(chunk.stamps_s[-1])
        self.start_s = self.start_s if self.clock.total else float(chunk.stamps_s[0])
        breaks = set(np.flatnonzero((steps_s > RESTART_S) | (steps_s < -RESET_S)).tolist())
        for start, stop in pairwise(sorted({*breaks, *range(0, len(chunk), self._second), len(chunk)})):
            if start in breaks:
                self._filter.restart()
            yield chunk[start:stop], bool(steps_s[start] < -RESET_S)

    def _abandon(self, new_s: float) -> list[Epoch]:
        """At a reset, give up on the events of the old clock, whose samples can no longer come."""
        cuts, before_s = [], max(self.clock.latest_s - _STRAY_S, new_s + RESET_S)
        while self._waiting and (time_s := self._waiting[0].time_s) >= before_s:
            cuts.append(Epoch(self._waiting.popleft()))
            if self._window_of(cuts[-1].event):
                self.rejections.add(Rejection.GAP)
            before_s = max(before_s, time_s - RESET_S)
        return cuts

    def _release(self, final: bool = False) -> list[Epoch]:
        cuts = []
        while self._waiting:
            event = self._waiting[0]
            found = self._cut(event)
            # One marker from the future, or from before a clock reset, must not hold up all the others.
            newest_s = self.clock.latest_s if final else max(self.clock.latest_s, self._waiting[-1].time_s)
            if found is Rejection.WAIT and event.time_s > newest_s + _STRAY_S:
                found = Rejection.WAIT if final and self._waiting[-1].time_s >= event.time_s else Rejection.CLOCK
            if found is Rejection.WAIT and not final:
                break
            if isinstance(found, Rejection):
                self.rejections.add(found)
                found = Epoch(event)
            elif found.samples is not None:
                self.rejections.add(None)
            cuts.append(found)
            self._waiting.popleft()
        return cuts

    def _cut(self, event: Event) -> Epoch | Rejection:
        span = self._window_of(event)
        if span is None:
            return Epoch(event)
        start = self._start(event, span)
        if isinstance(start, Rejection):
            return start
        epoch = self._sound(start, start + span.length)
        return epoch if isinstance(epoch, Rejection) else Epoch(event, epoch, start + span.length)

    def _start(self, event: Event, span: EpochWindow) -> int | Rejection:
        if event.sample is None:
            return self.clock.locate(event.time_s + span.offset_s, span.length)
        if (own := self.gaps.place(event.sample)) is None:
            return Rejection.WAIT
        start = own + round(span.offset_s * self._rate_hz)
        if min(own, start) < self._raw.oldest:
            return Rejection.LATE
        return self.clock.check(min(own, start), start + span.length) or start

    def _sound(self, start: int, stop: int) -> Floats | Rejection:
        if start < self._raw.oldest:
            return Rejection.LATE
        raw = self._raw.read(start, stop)
        if np.isnan(raw).any():
            rows = np.isnan(raw.sum(axis=1))
            if self._blame(rows):
                return Rejection.GAP if rows.all() else Rejection.INVALID
        if self.gaps.linear.spoils(start, stop):
            return Rejection.GAP
        for part in (raw[:, : self._flat_length], raw[:, -self._flat_length :]):
            if (flat := (part == part[:, :1]).all(axis=1)).any() and self._blame(flat):
                return Rejection.FLAT
        return self._filtered.read(start, stop)

    def _blame(self, rows: Array) -> bool:
        """Note the faulty channels, and say whether they spoil the epoch."""
        if not rows.all():
            self._faulty.update(self._channels[row] for row in np.flatnonzero(rows))
        return bool(self._is_fatal(rows))
