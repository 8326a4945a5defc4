"""The engine: raw chunks and events in, filtered epochs out. Amplifier, simulator and file all feed this."""

from collections import Counter, deque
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
from volition.signals.repair.diagnosis import OFF_HEAD
from volition.signals.repair.repairer import FLAT_S, Repairer, RepairRule
from volition.signals.ring_buffer import RingBuffer

RATE_TOLERANCE = 0.01
_FUTURE_MARKER_S = 10.0
_SMALL_CHUNK = 20
_FEW_EPOCHS = 8  # So many may pass before a repair begins.
_HISTORY_VALUES = 4_000_000  # Late markers are served from 20 s to 5 minutes of history, as memory allows.


@dataclass(frozen=True)
class EpochWindow:
    """Where an event's epoch lies: it starts ``offset_s`` after the event, and has ``length`` samples."""

    offset_s: float
    length: int


@dataclass(frozen=True)
class Epoch:
    """An event with its ``samples`` (channels x samples, in µV), which end before the sample index ``stop``.

    ``samples`` is ``None`` if the event needs no epoch, or the epoch was rejected.
    """

    event: Event
    samples: Floats | None = None
    stop: int = 0


@dataclass(frozen=True)
class ChannelCovariance:
    names: tuple[str, ...]
    matrix: Floats


@dataclass(frozen=True)
class Preprocessing:
    """The channels, rate and band-pass that a model needs.

    ``microvolts`` is the calibration's amplitude after the band-pass, and ``covariance`` that of its channels.
    """

    channels: tuple[str, ...]
    rate_hz: float
    band: Band
    microvolts: float | None = field(default=None, compare=False)
    covariance: ChannelCovariance | None = field(default=None, compare=False, repr=False)

    @property
    def usual_covariance(self) -> Floats | None:
        """Of just these ``channels``."""
        if self.covariance is None:
            return None
        rows = [self.covariance.names.index(name) for name in self.channels]
        return self.covariance.matrix[np.ix_(rows, rows)]

    def check(self, info: StreamInfo) -> None:
        info.rows(self.channels)
        if abs(info.rate_hz / self.rate_hz - 1) > RATE_TOLERANCE:
            raise VolitionError(
                f"The model is for {self.rate_hz:g} Hz, but {info.name} runs at {info.rate_hz:g} Hz. "
                "Set the amplifier to the model's rate, correct a wrong one with --rate, or calibrate with this source."
            )


class Engine:
    """Online preprocessing and epoching: gap interpolation, a causal band-pass, dejittering, repair and rejection.

    ``window_of`` gives an event's epoch window, or ``None`` if it needs no epoch. ``noun`` is what messages call the
    epochs, such as "trials". Disturbed EEG is repaired by the ``repair`` rule. A flat or missing channel that cannot be
    repaired rejects an epoch, unless the engine is ``lenient``: then only all of them together do.
    """

    def __init__(
        self,
        info: StreamInfo,
        preprocessing: Preprocessing,
        window_of: Callable[[Event], EpochWindow | None],
        noun: str = "epochs",
        lenient: bool = False,
        repair: RepairRule | None = None,
    ) -> None:
        self._rejects = np.all if lenient else np.any
        preprocessing.check(info)
        channels = preprocessing.channels
        self._window_of, self._channels, self._rate_hz = window_of, channels, info.rate_hz
        self.gaps = GapInterpolator(info, info.rows(channels), preprocessing.microvolts)
        self.amplitude = AmplitudeMonitor(preprocessing.microvolts, self.gaps.notes)
        self._filter = CausalFilter(preprocessing.band, info.rate_hz, len(channels))
        self._second = max(1, round(info.rate_hz))
        self._flat_length = max(2, round(FLAT_S * info.rate_hz))
        capacity = int(np.clip(_HISTORY_VALUES // len(channels), 20 * self._second, 300 * self._second))
        self._filtered = RingBuffer(len(channels), capacity)
        self._raw = RingBuffer(len(channels), capacity, np.float32)
        self.repairer = Repairer(
            self._raw, self._filtered, info.rate_hz, channels, preprocessing.usual_covariance, repair
        )
        self._empty_chunk = Chunk(np.zeros((len(info.channels), 0), info.dtype), np.zeros(0))
        self._waiting: deque[Event] = deque()
        self._last_stamp_s = np.nan
        self._faulty: Counter[str] = Counter()  # Epochs in which each channel was faulty, and not repaired.
        self.start_s = np.nan  # The first sample's stamp.
        self.clock = SampleClock(info.rate_hz, capacity)
        self.rejections = RejectionCounts(noun)

    def push(self, chunk: Chunk, events: Iterable[Event] = ()) -> list[Epoch]:
        """Return the events, in the order given, whose samples have now arrived."""
        return self.push_interpolated(self.gaps.push(chunk), events)

    def push_interpolated(self, interpolated: Chunk, events: Iterable[Event] = ()) -> list[Epoch]:
        self._waiting.extend(events)
        epochs = [] if len(interpolated) else self._ready_epochs()
        for piece, is_reset in self._split(interpolated):
            if is_reset:
                epochs += self._reject_before_reset(float(piece.stamps_s[0]))
                self.clock.reset()
            self._raw.write(piece.samples)
            self._filtered.write(self._filter(piece.samples))
            self.repairer.follow()
            self.clock.push(piece.stamps_s)
            epochs += self._ready_epochs()
            if self._raw.total % self._second < len(piece):
                self._monitor_amplitude(self._raw.total // self._second * self._second)
        return epochs

    def flush(self) -> Chunk:
        """The samples that the gap interpolator still holds back, for when the stream has ended."""
        return self.gaps.push(self._empty_chunk, final=True)

    def finish(self) -> list[Epoch]:
        """Return every event that still waits, rejecting those whose samples never came."""
        return self.push_interpolated(self.flush()) + self._ready_epochs(final=True)

    def window(self, start: int, stop: int) -> Floats | Rejection:
        """Filtered samples by index (channels x samples), or the reason for rejecting them."""
        return self.clock.check(start, stop) or self._validated(start, stop)

    def trouble(self, usual_microvolts: Floats | None = None) -> str | None:
        """What is wrong with the electrodes at this moment, and cannot be repaired."""
        total = self._raw.total
        if total < self._second:
            return None
        if self.repairer.diagnosis.is_off_head:
            return OFF_HEAD
        # The newest samples are left out, because the repair has not yet been decided on them.
        total = self.repairer.decided
        raw = self._raw.read(total - self._flat_length, total)
        faults = {"gives no numbers": np.isnan(raw).mean(axis=1) > 0.5, "is flat": (raw == raw[:, :1]).all(axis=1)}
        faults = {fault: self.repairer.unrepaired(rows, total) for fault, rows in faults.items()}
        if usual_microvolts is not None:
            faults["is far noisier or weaker than in calibration"] = abnormal_amplitude(
                self.repairer.read(max(0, total - self._second), total), usual_microvolts
            )
        for fault, rows in faults.items():
            if self._rejects(rows):
                names = abridge([self._channels[row] for row in np.flatnonzero(rows)], 4)
                return f"The EEG {fault} on {names}. Check the electrode and its lead."
        return None

    def warnings(self, unfinished: int = 0) -> list[str]:
        """Describe the run's faults. Up to ``unfinished`` epochs that the run's end cut off are not reported."""
        found = [*self.gaps.warnings(), *self.repairer.diagnosis.told, *self.rejections.describe(unfinished)]
        if unrepaired := [name for name, count in self._faulty.items() if count > _FEW_EPOCHS]:
            names = abridge(sorted(unrepaired))
            found.append(f"Flat or without numbers: {names}. Fix that, or calibrate without it by --channels.")
        return found

    def _monitor_amplitude(self, stop: int) -> None:
        last = self._raw.read(stop - min(self._second, 8), stop)
        if (last != last[:, :1]).any() and not np.isnan(last).any():  # Flat and lost EEG have messages of their own.
            self.amplitude.push(self.repairer.read(stop - self._second, stop))

    def _split(self, chunk: Chunk) -> Iterator[tuple[Chunk, bool]]:
        """Split a chunk at breaks in its stamps, and into seconds so that it cannot overrun the ring."""
        if not len(chunk):
            return
        # Live chunks are this small, and for them plain Python is ten times quicker than NumPy.
        if len(chunk) <= min(_SMALL_CHUNK, self._second):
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

    def _reject_before_reset(self, new_s: float) -> list[Epoch]:
        """At a reset, give up on the events of the old clock, whose samples can no longer come."""
        epochs, before_s = [], max(self.clock.latest_s - _FUTURE_MARKER_S, new_s + RESET_S)
        while self._waiting and (time_s := self._waiting[0].time_s) >= before_s:
            epochs.append(Epoch(self._waiting.popleft()))
            if self._window_of(epochs[-1].event):
                self.rejections.add(Rejection.GAP)
            before_s = max(before_s, time_s - RESET_S)
        return epochs

    def _ready_epochs(self, final: bool = False) -> list[Epoch]:
        epochs = []
        while self._waiting:
            event = self._waiting[0]
            found = self._epoch_of(event)
            # One marker from the future, or from before a clock reset, must not hold up all the others.
            newest_s = self.clock.latest_s if final else max(self.clock.latest_s, self._waiting[-1].time_s)
            if found is Rejection.WAIT and event.time_s > newest_s + _FUTURE_MARKER_S:
                found = Rejection.WAIT if final and self._waiting[-1].time_s >= event.time_s else Rejection.CLOCK
            if found is Rejection.WAIT and not final:
                break
            if isinstance(found, Rejection):
                self.rejections.add(found)
                found = Epoch(event)
            elif found.samples is not None:
                self.rejections.add(None)
            epochs.append(found)
            self._waiting.popleft()
        return epochs

    def _epoch_of(self, event: Event) -> Epoch | Rejection:
        window = self._window_of(event)
        if window is None:
            return Epoch(event)
        start = self._start(event, window)
        if isinstance(start, Rejection):
            return start
        samples = self._validated(start, start + window.length)
        return samples if isinstance(samples, Rejection) else Epoch(event, samples, start + window.length)

    def _start(self, event: Event, window: EpochWindow) -> int | Rejection:
        if event.sample is None:
            return self.clock.locate(event.time_s + window.offset_s, window.length)
        if (own := self.gaps.place(event.sample)) is None:
            return Rejection.WAIT
        start = own + round(window.offset_s * self._rate_hz)
        if min(own, start) < self._raw.oldest:
            return Rejection.LATE
        rejection = self.clock.check(min(own, start), start + window.length)
        return start if rejection is None else rejection

    def _validated(self, start: int, stop: int) -> Floats | Rejection:
        """The filtered samples, unless they are too old, missing, too heavily interpolated, or flat at either end."""
        if start < self._raw.oldest:
            return Rejection.LATE
        raw = self._raw.read(start, stop)
        self.repairer.diagnosis.note_use()
        if np.isnan(raw).any():
            rows = np.isnan(raw.sum(axis=1))
            rows = rows if rows.all() else self.repairer.unrepaired(rows, stop)
            if self._note_faulty(rows):
                return Rejection.GAP if rows.all() else Rejection.INVALID
        if self.gaps.linear.exceeds_limits(start, stop):
            return Rejection.GAP
        for part in (raw[:, : self._flat_length], raw[:, -self._flat_length :]):
            flat = (part == part[:, :1]).all(axis=1)
            if flat.any() and self._note_faulty(flat if flat.all() else self.repairer.unrepaired(flat, stop)):
                return Rejection.FLAT
        return self.repairer.read(start, stop) if self.repairer.is_decodable(stop) else Rejection.OFF_HEAD

    def _note_faulty(self, rows: Array) -> bool:
        """Remember which channels are faulty, and return whether the epoch must be rejected for them."""
        if not rows.all():
            self._faulty.update(self._channels[row] for row in np.flatnonzero(rows))
        return bool(self._rejects(rows))
