"""Gap interpolation: raw chunks become microvolts on a regular grid, with NaN for lost samples and short gaps filled.

Every step depends on sample indices alone, so chunking changes nothing. Only samples that follow a suspected loss are
delayed, by half a second at most.
"""

from collections import deque

import numpy as np

from volition.signals.arrays import Array, Floats
from volition.signals.channels import Chunk, Device, Role, StreamInfo, in_microvolts
from volition.signals.clock import BRIDGED_S, LARGEST_STAMP_S, RESTART_S
from volition.signals.filters import hold_last
from volition.signals.loss_detection import CounterLosses, CounterPattern, StampLosses
from volition.signals.rates import RateMonitor
from volition.signals.ring_buffer import RingBuffer
from volition.signals.unit_detection import UnitDetector, detection_length

BREAK = np.inf  # In place of a sample: the signal after it does not continue the signal before.
_LONGEST_FILL_S = 0.15
_LONGEST_GAP_SHARE, _INTERPOLATED_SHARE = 0.04, 0.3
_MAINS_HZ, _MAINS_HISTORY_S = (50, 60), 0.2
_UNSEEN_LOSS_S = 0.5  # A packet counter is trusted for a loss up to this much longer than the stamps show.
_MOST_GAPS = 20_000


class LinearInterpolator:
    """Linear interpolation of gaps of up to 0.15 s, with the mains hum continued across them.

        x(t) = h(t) + the line from x(a) − h(a) to x(b) − h(b)

    a and b are the samples on either side of the gap. h is the 50 and 60 Hz sinusoids, fitted by least squares to the
    0.2 s before it. Without h, the break in the hum would make the band-pass ring.
    """

    def __init__(self, rate_hz: float, rows: int) -> None:
        self._rate_hz, self._longest = rate_hz, int(_LONGEST_FILL_S * rate_hz)
        self._past = RingBuffer(rows, max(1, round(_MAINS_HISTORY_S * rate_hz)))
        times_s = np.arange(-self._past.capacity, self._longest + 1) / rate_hz
        angles = 2 * np.pi * np.outer([hz for hz in _MAINS_HZ if hz < 0.49 * rate_hz], times_s)
        waves = np.concatenate([np.cos(angles), np.sin(angles)])
        basis = np.vstack([waves, np.ones_like(times_s), times_s])[:, : self._past.capacity]
        self._hum_projection = np.linalg.pinv(basis)[:, : len(waves)]
        self._hum = waves[:, self._past.capacity - 1 :]  # From the last sample before a run.
        self._held: Chunk | None = None
        self._stamp_s = np.nan
        self.filled: deque[tuple[int, int]] = deque(maxlen=_MOST_GAPS)  # Where each run stopped, and its length.
        self.total = 0
        self.bridged = self.unbridged = 0  # Samples.

    def push(self, chunk: Chunk, final: bool = False) -> Chunk:
        """Return the samples that are ready. A run of NaN is held until it ends or is too long to fill."""
        if self._held is not None:
            chunk, self._held = Chunk.joined([self._held, chunk]), None
        if not np.isfinite(chunk.samples).all():
            chunk = self._interpolate(chunk, final)
        if len(chunk):
            self._past.write(chunk.samples[:, -self._past.capacity :])
            self._stamp_s = chunk.stamps_s[-1]
            self.total += len(chunk)
        return chunk

    def exceeds_limits(self, start: int, stop: int) -> bool:
        """Whether samples ``start`` to ``stop`` must be rejected for their interpolated gaps.

        They are if one gap is longer than both 60 ms and 4% of the stretch, or if the gaps add up to over 30% of it. A
        gap that overlaps the stretch counts in full.
        """
        longest, interpolated = max(BRIDGED_S * self._rate_hz, _LONGEST_GAP_SHARE * (stop - start)), 0
        for end, length in reversed(self.filled):
            if end <= start:
                break
            if end - length < stop:
                if length > longest:
                    return True
                interpolated += length
        return interpolated > _INTERPOLATED_SHARE * (stop - start)

    def _interpolate(self, chunk: Chunk, final: bool) -> Chunk:
        past = self._past.read(self._past.oldest, self._past.total)
        samples, offset = np.concatenate([past, chunk.samples], axis=1), past.shape[1]
        stamps_s = np.concatenate([np.full(offset, self._stamp_s), chunk.stamps_s])
        lost = ~np.isfinite(samples).all(axis=0)
        edges = np.flatnonzero(np.diff(lost, prepend=False, append=False)).reshape(-1, 2)
        end = len(lost)
        for start, stop in edges[edges[:, 1] > offset].tolist():
            is_short = start >= max(1, offset) and stop - start <= self._longest
            if is_short and stop == len(lost) and not final:
                end, self._held = start, chunk[start - offset :]
            elif is_short and stop < len(lost) and _continues(samples[:, start:stop], stamps_s[start - 1 : stop + 1]):
                self._fill(samples, start, stop)
                self.filled.append((self.total + stop - offset, stop - start))
                if stop - start <= BRIDGED_S * self._rate_hz:
                    self.bridged += stop - start
                else:
                    self.unbridged += stop - start
            else:
                run = samples[:, max(start, offset) : stop]
                run[np.isinf(run)] = np.nan
                self.unbridged += int(np.isnan(run).all(axis=0).sum())
        return Chunk(samples[:, offset:end], stamps_s[offset:end])

    def _fill(self, samples: Floats, start: int, stop: int) -> None:
        past, hum = samples[:, max(0, start - self._past.capacity) : start], np.zeros((len(samples), stop - start + 2))
        if past.shape[1] == self._past.capacity and np.isfinite(past).all():
            hum = (past - past[:, -1:]) @ self._hum_projection @ self._hum[:, : stop - start + 2]
        before, after = samples[:, start - 1] - hum[:, 0], samples[:, stop] - hum[:, -1]
        shares = np.arange(1, stop - start + 1) / (stop - start + 1)
        run = samples[:, start:stop]
        np.copyto(run, before[:, None] + np.outer(after - before, shares) + hum[:, 1:-1], where=np.isnan(run))


def _continues(run: Floats, stamps_s: Floats) -> bool:
    """Whether the signal after a gap continues the signal before it, so that the gap may be interpolated.

    ``stamps_s`` has one more sample than ``run`` at each end. A single NaN sample with the same stamp as the next marks
    where the computer was suspended.
    """
    slept = len(stamps_s) == 3 and stamps_s[0] != stamps_s[1] == stamps_s[2] and np.isnan(run).all()
    return not (slept or np.isinf(run).any() or abs(stamps_s[-1] - stamps_s[0]) > RESTART_S)


class _GapInserter:
    """Inserts NaN for missing samples, and maps sample indices from before the insertion to after it."""

    def __init__(self, rate_hz: float) -> None:
        self._period_s = 1 / rate_hz
        self._given = self._added = self._forgotten = 0
        self._places: deque[tuple[int, int]] = deque()  # A sample's index as given, and all that was added before it.

    def __call__(self, chunk: Chunk, missing: Array | None) -> Chunk:
        first, self._given = self._given, self._given + len(chunk)
        if missing is None or not missing.any():
            return chunk
        for at in np.flatnonzero(missing).tolist():
            self._added += int(missing[at])
            self._places.append((first + at, self._added))
            if len(self._places) > _MOST_GAPS:
                self._forgotten = self._places.popleft()[1]
        places = np.arange(len(chunk)) + np.cumsum(missing)
        samples = np.full((len(chunk.samples), places[-1] + 1), np.nan)
        samples[:, places] = chunk.samples
        following = np.repeat(np.arange(len(chunk)), missing + 1)
        ahead = places[following] - np.arange(len(following))
        return Chunk(samples, chunk.stamps_s[following] - ahead * self._period_s)

    def place(self, index: int) -> int | None:
        if index >= self._given:
            return None
        return index + next((added for at, added in reversed(self._places) if at <= index), self._forgotten)


class GapInterpolator:
    """Detects the unit, finds lost samples by packet counter and by stamps, and interpolates the short gaps.

    ``rows`` are the channels wanted. ``notes`` holds the warnings about the stream, one of each kind.
    """

    def __init__(self, info: StreamInfo, rows: list[int], model_microvolts: float | None = None) -> None:
        self.notes: dict[str, str] = {}
        self.linear = LinearInterpolator(info.rate_hz, len(rows))
        self._rows, self._period_s = np.array(rows), 1 / info.rate_hz
        self._detector = UnitDetector(info, model_microvolts)
        self._is_prepared = False
        self._gains = info.gains(rows)
        self._counter: tuple[int, CounterLosses] | None = None
        self._validity_rows: list[int] = []
        self._repeating_rows: list[int] = []
        self._repeated: Array | None = None
        self._stamp_losses, self._rate = StampLosses(info.rate_hz), RateMonitor(info, self.notes)
        self._by_counter, self._by_stamps = _GapInserter(info.rate_hz), _GapInserter(info.rate_hz)
        self._unchecked: Chunk | None = None
        self._last_stamp_s = 0.0
        self._empty_chunk = Chunk(np.zeros((len(rows), 0)), np.zeros(0))

    @property
    def info(self) -> StreamInfo:
        """The stream's description, with the unit and channel roles detected from its first samples."""
        return self._detector.info

    @property
    def lost(self) -> int:
        """How many samples were lost, not counting gaps of over a second."""
        return self.linear.bridged + self.linear.unbridged

    def push(self, raw: Chunk, final: bool = False) -> Chunk:
        """The samples that are ready. Those of a loss too long to bridge are NaN. ``final`` holds nothing back."""
        parts = [self._with_counter_gaps(chunk) for chunk in self._detector.push(raw, final)]
        if self._unchecked is not None:
            parts.insert(0, self._unchecked)
        if not parts and not final:
            return self._empty_chunk
        chunk = parts[0] if len(parts) == 1 else Chunk.joined([self._empty_chunk, *parts])
        missing = self._stamp_losses.missing(chunk.stamps_s, final)
        self._unchecked = None
        if len(missing) < len(chunk):
            chunk, self._unchecked = chunk[: len(missing)], chunk[len(missing) :]
        interpolated = self.linear.push(self._by_stamps(chunk, missing), final)
        if len(raw):
            self._rate.push(raw.stamps_s, self.lost)
        return interpolated

    def place(self, index: int) -> int | None:
        """Where the source's sample ``index`` lies on the grid, once that is known."""
        place = self._by_counter.place(index)
        return None if place is None else self._by_stamps.place(place)

    def warnings(self) -> list[str]:
        found = list(self.notes.values())
        if bridged := self.linear.bridged:
            found.append(f"{bridged} samples ({bridged / self.linear.total:.2%}) were lost in short gaps, and bridged.")
        return found

    def _prepare(self, first: Chunk) -> None:
        info, self._is_prepared = self.info, True
        self._gains = info.gains(self._rows.tolist())
        self._validity_rows = info.rows_of(Role.VALIDITY)
        if info.device is Device.UNICORN and not self._validity_rows and len(info.eeg_names) > 2:
            self._repeating_rows = info.rows_of(Role.EEG)
        for row in info.rows_of(Role.COUNTER):
            if not self._counter and (
                counting := CounterPattern.of(first.samples[row, : detection_length(info.rate_hz)])
            ):
                self._counter, self._stamp_losses.counted = (row, CounterLosses(counting)), True
        if self._detector.note:
            self.notes["unit"] = self._detector.note

    def _with_counter_gaps(self, raw: Chunk) -> Chunk:
        """In microvolts, with NaN for padding and for what the counter shows to be missing."""
        if self._detector.settled and not self._is_prepared:
            self._prepare(raw)
        microvolts, before_s = in_microvolts(raw.samples[self._rows], self._gains), self._last_stamp_s
        stamps_s = self._valid_stamps(raw.stamps_s)
        if (self._validity_rows or self._repeating_rows) and (padding := self._padding(raw.samples)).any():
            microvolts[:, padding] = np.nan
            # Move the stamp slightly: a single NaN with the next sample's stamp is the mark of a suspended computer.
            stamps_s = np.where(padding, np.nextafter(stamps_s, -np.inf), stamps_s)
        missing = self._counter[1].missing(raw.samples[self._counter[0]]) if self._counter else None
        if missing is not None and missing.any():
            steps_s = np.diff(stamps_s, prepend=before_s)
            unsure = (missing * self._period_s > _UNSEEN_LOSS_S + steps_s) | (steps_s > RESTART_S)
            microvolts[:, unsure & (missing > 0)] = BREAK
            missing[unsure] = 0
        return self._by_counter(Chunk(microvolts, stamps_s), missing)

    def _valid_stamps(self, stamps_s: Floats) -> Floats:
        if not (valid := np.abs(stamps_s) < LARGEST_STAMP_S).all():
            stamps_s = hold_last(np.where(valid, stamps_s, np.nan)[None], np.array([[self._last_stamp_s]]))[0]
        self._last_stamp_s = stamps_s[-1]
        return stamps_s

    def _padding(self, raw: Array) -> Array:
        if self._validity_rows:
            return np.asarray((raw[self._validity_rows] == 0).any(axis=0))
        samples = raw[self._repeating_rows]  # With 24 bits a channel, only padding ever equals the sample before.
        before = np.full((len(samples), 1), np.nan) if self._repeated is None else self._repeated
        self._repeated = samples[:, -1:]
        return (samples == np.concatenate([before, samples[:, :-1]], axis=1)).all(axis=0)
