"""The engine: raw chunks and events in, filtered epochs out. Amplifier, simulator and file all feed this."""

from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from volition.signals.arrays import Array, Floats
from volition.signals.channels import Chunk, StreamInfo, in_microvolts
from volition.signals.clock import LARGEST_STAMP_S, RESET_S, Miss, SampleClock
from volition.signals.errors import VolitionError, abridge
from volition.signals.events import Event
from volition.signals.filters import Band, CausalFilter, hold_last
from volition.signals.quality import unlike
from volition.signals.ring import Ring

_RESTART_S = 1.0  # After a longer silence the filter starts afresh.
_FLAT_S = 0.4
RATE_TOLERANCE = 0.01
_STRAY_S = 10.0
_FEW = 20
_HISTORY_VALUES = 4_000_000  # Late markers are served from 20 s to 5 minutes of history, as memory allows.


@dataclass(frozen=True)
class Span:
    """The part of the signal that an event asks for."""

    offset_s: float
    length: int


@dataclass(frozen=True)
class Cut:
    """An event with its epoch (channels x samples, in µV), which is ``None`` if unwanted or rejected."""

    event: Event
    epoch: Floats | None = None
    stop: int = 0


@dataclass(frozen=True)
class Frontend:
    """The signal that a model was fitted on, and so needs."""

    channels: tuple[str, ...]
    rate_hz: float
    band: Band

    def check(self, info: StreamInfo) -> None:
        info.rows(self.channels)
        if abs(info.rate_hz / self.rate_hz - 1) > RATE_TOLERANCE:
            raise VolitionError(
                f"The model is for {self.rate_hz:g} Hz, but {info.name} runs at {info.rate_hz:g} Hz. "
                "Set the amplifier to the model's rate, or calibrate with this source."
            )


class Engine:
    def __init__(self, info: StreamInfo, frontend: Frontend, span_of: Callable[[Event], Span | None]) -> None:
        frontend.check(info)
        channels = frontend.channels
        self._rows = np.array(info.rows(channels))
        self._gains = np.array([[info.channels[row].microvolts_per_unit] for row in self._rows])
        self._span_of, self._channels = span_of, channels
        counters = (row for row, each in enumerate(info.channels) if each.name.lower() == "counter" and not each.is_eeg)
        self._counter_row, self._counts = next(counters, None), np.full(2, np.nan)
        self._filter = CausalFilter(frontend.band, info.rate_hz, len(channels))
        self._second = max(1, round(info.rate_hz))
        self._flat_length = max(2, round(_FLAT_S * info.rate_hz))
        capacity = int(np.clip(_HISTORY_VALUES // len(channels), 20 * self._second, 300 * self._second))
        self._filtered = Ring(len(channels), capacity)
        self._raw = Ring(len(channels), capacity, np.float32)
        self._waiting: deque[Event] = deque()
        self._last_stamp_s = np.nan
        self._faulty: set[str] = set()
        self.start_s = np.nan  # The first sample's stamp.
        self.clock = SampleClock(info.rate_hz, capacity)
        self.rejected: Counter[Miss] = Counter()

    def push(self, chunk: Chunk, events: Iterable[Event] = ()) -> list[Cut]:
        """Return the events, in the order given, whose samples have now arrived."""
        self._waiting.extend(events)
        cuts = [] if len(chunk) else self._release()
        for piece, is_reset in self._pieces(chunk):
            if is_reset:
                cuts += self._abandon(float(piece.stamps_s[0]))
                self.clock.reset()
            microvolts = in_microvolts(piece.samples[self._rows], self._gains)
            if self._counter_row is not None:
                microvolts[:, self._after_losses(piece.samples[self._counter_row])] = np.nan
            self._raw.write(microvolts)
            self._filtered.write(self._filter(microvolts))
            self.clock.push(piece.stamps_s)
            cuts += self._release()
        return cuts

    def finish(self) -> list[Cut]:
        """Return every event that still waits, rejecting those whose samples never came."""
        return self._release(final=True)

    def window(self, start: int, stop: int) -> Floats | Miss:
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
            faults["is far noisier or weaker than in calibration"] = unlike(
                self._filtered.read(total - self._second, total), usual_microvolts
            )
        for fault, rows in faults.items():
            if rows.any():
                names = abridge([self._channels[row] for row in np.flatnonzero(rows)], 4)
                return f"The EEG {fault} on {names}. Check the electrode and its lead."
        return None

    def warnings(self, things: str, unfinished: int = 0) -> list[str]:
        """What was rejected. ``unfinished`` is how many may go unmentioned for waiting when the run ended."""
        found = describe_rejections(self.rejected - Counter({Miss.WAIT: unfinished}), things)
        names = abridge(sorted(self._faulty))
        return found + [f"Flat or without numbers: {names}. Fix that, or calibrate without it by --channels."] * bool(
            names
        )

    def _after_losses(self, counts: Array) -> Array:
        """An amplifier's counter shows losses too short for the stamps to. It wraps, and some count in other steps."""
        joined = np.concatenate([self._counts, np.nan_to_num(counts.astype(float), posinf=0, neginf=0) % 2**53])
        steps, self._counts = np.diff(joined), joined[-2:]
        return (steps[:-1] == 1) & (steps[1:] > 1)

    def _pieces(self, chunk: Chunk) -> Iterator[tuple[Chunk, bool]]:
        """Split a chunk at breaks in its stamps, and into seconds so that it cannot overrun the ring."""
        if not len(chunk):
            return
        if len(chunk) <= _FEW:  # As live chunks are. For so few stamps, plain Python is ten times quicker.
            stamps = [self._last_stamp_s, *chunk.stamps_s.tolist()]
            if all(-RESET_S <= after - before <= _RESTART_S for before, after in pairwise(stamps)):
                self._last_stamp_s = stamps[-1]
                yield chunk, False
                return
        valid_s = np.where(np.abs(chunk.stamps_s) < LARGEST_STAMP_S, chunk.stamps_s, np.nan)
        stamps_s = hold_last(valid_s[None], np.array([[np.nan_to_num(self._last_stamp_s)]]))[0]
        steps_s = np.diff(stamps_s, prepend=self._last_stamp_s)
        self._last_stamp_s = float(stamps_s[-1])
        self.start_s = self.start_s if self.clock.total else float(stamps_s[0])
        breaks = set(np.flatnonzero((steps_s > _RESTART_S) | (steps_s < -RESET_S)).tolist())
        for start, stop in pairwise(sorted({*breaks, *range(0, len(chunk), self._second), len(chunk)})):
            if start in breaks:
                self._filter.restart()
            yield Chunk(chunk.samples[:, start:stop], stamps_s[start:stop]), bool(steps_s[start] < -RESET_S)

    def _abandon(self, new_s: float) -> list[Cut]:
        """At a reset, give up on the events of the old clock, whose samples can no longer come."""
        cuts, before_s = [], max(self.clock.latest_s - _STRAY_S, new_s + RESET_S)
        while self._waiting and (time_s := self._waiting[0].time_s) >= before_s:
            cuts.append(Cut(self._waiting.popleft()))
            self.rejected += Counter({Miss.GAP: self._span_of(cuts[-1].event) is not None})
            before_s = max(before_s, time_s - RESET_S)
        return cuts

    def _release(self, final: bool = False) -> list[Cut]:
        cuts = []
        while self._waiting:
            event = self._waiting[0]
            found = self._cut(event)
            # One marker from the future, or from before a clock reset, must not hold up all the others.
            newest_s = self.clock.latest_s if final else max(self.clock.latest_s, self._waiting[-1].time_s)
            if found is Miss.WAIT and event.time_s > newest_s + _STRAY_S:
                found = Miss.WAIT if final and self._waiting[-1].time_s >= event.time_s else Miss.CLOCK
            if found is Miss.WAIT and not final:
                break
            if isinstance(found, Miss):
                self.rejected[found] += 1
                found = Cut(event)
            cuts.append(found)
            self._waiting.popleft()
        return cuts

    def _cut(self, event: Event) -> Cut | Miss:
        span = self._span_of(event)
        if span is None:
            return Cut(event)
        start = self.clock.locate(event.time_s + span.offset_s, span.length)
        if isinstance(start, Miss):
            return start
        epoch = self._sound(start, start + span.length)
        return epoch if isinstance(epoch, Miss) else Cut(event, epoch, start + span.length)

    def _sound(self, start: int, stop: int) -> Floats | Miss:
        if start < self._raw.oldest:
            return Miss.LATE
        raw = self._raw.read(start, stop)
        if np.isnan(raw).any():
            return self._blame(np.isnan(raw.sum(axis=1)), Miss.INVALID)
        for part in (raw[:, : self._flat_length], raw[:, -self._flat_length :]):
            if (flat := (part == part[:, :1]).all(axis=1)).any():
                return self._blame(flat, Miss.FLAT)
        return self._filtered.read(start, stop)

    def _blame(self, rows: Array, miss: Miss) -> Miss:
        if not rows.all():
            self._faulty.update(self._channels[row] for row in np.flatnonzero(rows))
        return miss


def describe_rejections(rejected: Counter[Miss], things: str) -> list[str]:
    return [f"{count} {things} were rejected because {miss.value}." for miss, count in rejected.items()]
