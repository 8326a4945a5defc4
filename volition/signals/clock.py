"""Timestamp dejittering: which sample was taken at a given time, and whether any were lost around it.

Samples are taken at a regular rate but stamped on arrival:

    stamp[i] = t₀ + i · period + delay[i],    where delay[i] is seldom negative

The true times are therefore estimated by the lower envelope of the stamps, a line whose slope is the real sample
period. After a late burst the stamps return to that line. After a loss of samples they stay above it.

Every result depends on a fixed range of sample indices, so chunking cannot change it.
"""

from bisect import bisect_left
from collections import deque

import numpy as np

from volition.signals.arrays import Floats
from volition.signals.rejections import Rejection
from volition.signals.ring_buffer import RingBuffer

RESET_S = 2.0  # A longer step backwards is a new clock, not jitter.
RESTART_S = 1.0  # After a longer silence the filter starts afresh.
BRIDGED_S = 0.06  # The longest gap that may be interpolated within an epoch. A Muse's packet is 47 ms.
LARGEST_STAMP_S = 1e13  # Anything greater is corrupt.
_BLOCK_S = 0.5
_HISTORY_BLOCKS = 40
_CONTEXT_S = 2.0
WORST_RATE = 0.1
_LONG_BURST = 16  # Samples.
_ENVELOPE_QUANTILE = 0.05  # Not the minimum, which one stray stamp could move.


class SampleClock:
    """Keeps the stamps of the last ``capacity`` samples, and converts between times and sample indices."""

    def __init__(self, rate_hz: float, capacity: int) -> None:
        self._nominal_s = 1 / rate_hz
        self._block = max(4, round(_BLOCK_S * rate_hz))
        self._context = round(_CONTEXT_S * rate_hz)
        self._stamps = RingBuffer(1, capacity + self._context + self._block)
        self._running_max = RingBuffer(1, capacity)  # Unlike the stamps, it is sorted and can be bisected.
        self._blocks: deque[tuple[float, float, float]] = deque(maxlen=capacity // self._block + _HISTORY_BLOCKS + 2)
        self._block_count = 0
        self._cached_timing: tuple[int, float, float] = (-1, 0.0, 0.0)
        self._first = 0
        self.latest_s = -np.inf

    @property
    def total(self) -> int:
        return self._stamps.total

    def reset(self) -> None:
        """Declare that the stamps from here on come from a new clock."""
        self._first = self.total
        self.latest_s = -np.inf

    def push(self, stamps_s: Floats) -> None:
        self._stamps.write(stamps_s[None])
        running_max = np.maximum(np.maximum.accumulate(stamps_s), self.latest_s)
        self._running_max.write(running_max[None])
        self.latest_s = float(running_max[-1])
        while (start := self._block_count * self._block) + self._block <= self.total:
            delays = self._delays(start, start + self._block, self._nominal_s, origin=0)
            # Jitter is a delay that later stamps recover from. A lasting delay is loss or clock drift.
            jitter_s = float((np.maximum.accumulate(delays) - delays).max())
            excess_s = np.diff(delays)
            even_s = excess_s[excess_s < self._nominal_s / 2]
            envelope_s = self._envelope(delays, jitter_s)
            self._blocks.append((envelope_s, jitter_s, float(even_s.sum()) / max(1, len(even_s))))
            self._block_count += 1

    def locate(self, time_s: float, length: int) -> int | Rejection:
        """The index of the sample taken at ``time_s``, once ``length`` samples from it have arrived with none lost."""
        if time_s > self.latest_s:
            return Rejection.WAIT
        oldest = max(self._first, self._running_max.oldest)
        start = oldest + bisect_left(range(oldest, self.total), time_s, key=self._running_max.value)
        reach = max(1, length - 1)  # The epoch may start one sample earlier, and must then not wait for an extra one.
        for _ in range(8):
            stop = start + reach
            if stop > self.total:
                return Rejection.WAIT
            period_s, tolerance_s = self.period_and_tolerance(stop)
            delays = self._delays(start, stop, period_s, start)
            if delays.argmin() >= 0.9 * reach and delays[-1 - reach // 4] > delays.min() + tolerance_s:
                reach += length  # A long late burst is still arriving, so look further for the envelope.
                continue
            shift = round((time_s - self._time_of(start, stop)) / period_s)
            if shift * period_s < -tolerance_s - period_s or start + shift < oldest:
                return Rejection.LATE if start + min(shift, 0) <= oldest and start - oldest < length else Rejection.GAP
            start += shift
            if shift * period_s <= tolerance_s + period_s:
                rejection = self.check(start, start + length)
                return start if rejection is None else rejection
        return Rejection.GAP

    def check(self, start: int, stop: int) -> Rejection | None:
        """Say why samples ``start`` to ``stop`` are not one unbroken stretch, if they are not."""
        if stop > self.total:
            return Rejection.WAIT
        if start < self._first:
            return Rejection.GAP
        period_s, tolerance_s = self.period_and_tolerance(stop)
        if abs(period_s / self._nominal_s - 1) > WORST_RATE:
            return Rejection.RATE
        delays = self._delays(start, stop, period_s, start)
        limit_s = delays.min() + tolerance_s
        if delays[-1] <= limit_s:
            return None
        # The last samples were only late if the next block's stamps return to the envelope.
        later = self._delays(stop, min(stop + self._block, self.total), period_s, start)
        if (later <= limit_s).any():
            return None
        if len(later) < self._block:
            return Rejection.WAIT
        # With jittery stamps, short losses cannot be located and interpolated, so a few are tolerated.
        rises_s = np.diff(np.minimum.accumulate(np.concatenate([delays, later])[::-1])[::-1][: stop - start])
        allowed_s = BRIDGED_S + WORST_RATE * (stop - start) * period_s
        return None if rises_s.max() <= BRIDGED_S and rises_s.sum() <= allowed_s else Rejection.GAP

    def stamp(self, index: int) -> float:
        """A sample's original stamp, before dejittering."""
        return self._stamps.value(index)

    def end_time(self, start: int, stop: int) -> float:
        """The dejittered time of the last sample of an unbroken stretch."""
        return self._time_of(start, stop) + (stop - 1 - start) * self.period_and_tolerance(stop)[0]

    def period_and_tolerance(self, stop: int) -> tuple[float, float]:
        """The real sample period, and the largest delay that counts as jitter, from the stamps before ``stop``."""
        count = stop // self._block
        if count != self._cached_timing[0]:
            end = len(self._blocks) - (self._block_count - count)
            recent = np.array([self._blocks[i] for i in range(max(0, end - _HISTORY_BLOCKS), end)]).reshape(-1, 3)
            jitter_s = float(np.sort(recent[:, 1])[(len(recent) - 1) // 2]) if len(recent) else 0.0
            # With regular stamps, leave out the long steps, so that steady loss does not look like a slow rate.
            if len(recent) and jitter_s < self._nominal_s / 2:
                period_s = self._nominal_s + float(np.sort(recent[:, 2])[len(recent) // 2])
            else:
                period_s = self._nominal_s + _drift_per_block(recent[:, 0], self._nominal_s) / self._block
            period_s = min(max(period_s, self._nominal_s / 4), self._nominal_s * 4)
            self._cached_timing = (count, period_s, 2 * jitter_s + max(0.75 * period_s, 0.002))
        return self._cached_timing[1:]

    def _time_of(self, start: int, stop: int) -> float:
        period_s, tolerance_s = self.period_and_tolerance(stop)
        earliest = max(self._first, start - self._context)
        delays = self._delays(earliest, stop, period_s, start)
        own_s = self._envelope(delays[start - earliest :], tolerance_s / 2)
        # Earlier stamps steady the estimate, unless a gap lies between.
        delays = delays[delays >= own_s - tolerance_s]
        if tolerance_s > 4 * period_s and np.count_nonzero(np.diff(delays) < -period_s) > 0.3 * len(delays):
            # Transport delays do not step backwards this often. If the stamps also have a lower tail, their error is
            # symmetric noise, and the median is the better estimate.
            tail_s, low_s, middle_s = np.quantile(delays, [0.02, 0.25, 0.5])
            if low_s - tail_s > 1.4 * (middle_s - low_s):
                return float(middle_s)
        return self._envelope(delays, tolerance_s / 2)

    def _envelope(self, delays: Floats, jitter_s: float) -> float:
        """The delays' lower envelope. In long bursts that share a stamp, only each burst's last sample lies on it."""
        if jitter_s > (_LONG_BURST - 1) * self._nominal_s:
            within = np.diff(delays) < -0.75 * self._nominal_s
            if within.mean() > 1 - 1 / _LONG_BURST:
                delays = delays[np.append(~within, True)]
        return _lower_envelope(delays)

    def _delays(self, start: int, stop: int, period_s: float, origin: int) -> Floats:
        return self._stamps.read(start, stop)[0] - np.arange(start - origin, stop - origin) * period_s


def resets_in(stamps_s: Floats) -> list[int]:
    """The indices at which a new clock begins."""
    with np.errstate(all="ignore"):
        return (1 + np.flatnonzero(np.diff(stamps_s) < -RESET_S)).tolist()


def _lower_envelope(delays: Floats) -> float:
    rank = int(len(delays) * _ENVELOPE_QUANTILE)
    ordered = delays.copy()
    ordered.partition(rank)
    return float(ordered[rank])


def _drift_per_block(envelope_s: Floats, period_s: float) -> float:
    """Clock drift: the least-squares slope of the lower envelope without its gaps, or zero if it could be noise."""
    if len(envelope_s) < 4:
        return 0.0
    steps = np.diff(envelope_s)
    usual = np.median(steps)
    deviation = np.abs(steps - usual)
    level = np.cumsum(np.where(deviation > 8 * np.median(deviation) + period_s / 2, usual, steps))
    centred = np.arange(len(level)) - (len(level) - 1) / 2
    slope = float(centred @ level / (centred @ centred))
    return slope if abs(slope) * len(level) > 6 * np.std(level - slope * centred) else 0.0
