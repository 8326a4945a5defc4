"""Timestamp repair: which sample was taken at a given time, and whether any were lost around it.

Samples are taken evenly but stamped on arrival, so a stamp is the true time plus a delay that is seldom negative.
Bursts and backward steps are patterns in that delay. The true times are therefore the lower edge of the stamps,
a straight line whose slope is the real sample period. A late burst comes back to that line; a gap never does.

Every answer depends on a fixed range of sample indices, so chunking cannot change it.
"""

from bisect import bisect_left
from collections import deque

import numpy as np

from volition.signals.arrays import Floats
from volition.signals.rejections import Rejection
from volition.signals.ring_buffer import RingBuffer

RESET_S = 2.0  # A longer step backwards is a new clock, not jitter.
RESTART_S = 1.0  # After a longer silence the filter starts afresh.
BRIDGED_S = 0.06  # The longest loss that an epoch can bear; a Muse's packet is 47 ms.
LARGEST_STAMP_S = 1e13  # Anything greater is corrupt.
_BLOCK_S = 0.5
_HISTORY_BLOCKS = 40
_CONTEXT_S = 2.0
WORST_RATE = 0.1
_LONG_BURST = 16  # Samples.
_EDGE_QUANTILE = 0.05  # Not the minimum, which one stray stamp could move.


class SampleClock:
    def __init__(self, rate_hz: float, capacity: int) -> None:
        self._nominal_s = 1 / rate_hz
        self._block = max(4, round(_BLOCK_S * rate_hz))
        self._context = round(_CONTEXT_S * rate_hz)
        self._stamps = RingBuffer(1, capacity + self._context + self._block)
        self._reached = RingBuffer(1, capacity)  # The running maximum, which can be searched.
        self._blocks: deque[tuple[float, float, float]] = deque(maxlen=capacity // self._block + _HISTORY_BLOCKS + 2)
        self._block_count = 0
        self._habits: tuple[int, float, float] = (-1, 0.0, 0.0)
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
        reached = np.maximum(np.maximum.accumulate(stamps_s), self.latest_s)
        self._reached.write(reached[None])
        self.latest_s = float(reached[-1])
        while (start := self._block_count * self._block) + self._block <= self.total:
            delays = self._delays(start, start + self._block, self._nominal_s, origin=0)
            # Only lateness that is made up again is jitter; what stays is loss or drift.
            jitter_s = float((np.maximum.accumulate(delays) - delays).max())
            excess_s = np.diff(delays)
            even_s = excess_s[excess_s < self._nominal_s / 2]
            edge_s = self._edge(delays, jitter_s)
            self._blocks.append((edge_s, jitter_s, float(even_s.sum()) / max(1, len(even_s))))
            self._block_count += 1

    def locate(self, time_s: float, length: int) -> int | Rejection:
        """The index of the sample taken at ``time_s``, once ``length`` samples from it have arrived with none lost."""
        if time_s > self.latest_s:
            return Rejection.WAIT
        oldest = max(self._first, self._reached.oldest)
        start = oldest + bisect_left(range(oldest, self.total), time_s, key=self._reached.value)
        reach = max(1, length - 1)  # The answer may be the sample before, and must not wait longer.
        for _ in range(8):
            stop = start + reach
            if stop > self.total:
                return Rejection.WAIT
            period_s, tolerance_s = self.habits(stop)
            delays = self._delays(start, stop, period_s, start)
            if delays.argmin() >= 0.9 * reach and delays[-1 - reach // 4] > delays.min() + tolerance_s:
                reach += length  # A long late burst is still catching up, so the edge is not yet in view.
                continue
            shift = round((time_s - self._time_of(start, stop)) / period_s)
            if shift * period_s < -tolerance_s - period_s or start + shift < oldest:
                return Rejection.LATE if start + min(shift, 0) <= oldest and start - oldest < length else Rejection.GAP
            start += shift
            if shift * period_s <= tolerance_s + period_s:
                return self.check(start, start + length) or start
        return Rejection.GAP

    def check(self, start: int, stop: int) -> Rejection | None:
        """Say why samples ``start`` to ``stop`` are not one unbroken stretch, if they are not."""
        if stop > self.total:
            return Rejection.WAIT
        if start < self._first:
            return Rejection.GAP
        period_s, tolerance_s = self.habits(stop)
        if abs(period_s / self._nominal_s - 1) > WORST_RATE:
            return Rejection.RATE
        delays = self._delays(start, stop, period_s, start)
        limit_s = delays.min() + tolerance_s
        if delays[-1] <= limit_s:
            return None
        # Late or lost? The next few stamps tell.
        later = self._delays(stop, min(stop + self._block, self.total), period_s, start)
        if (later <= limit_s).any():
            return None
        if len(later) < self._block:
            return Rejection.WAIT
        # Among jittery stamps, short losses cannot be placed and bridged. They only make the stretch a little short.
        rises_s = np.diff(np.minimum.accumulate(np.concatenate([delays, later])[::-1])[::-1][: stop - start])
        bearable_s = BRIDGED_S + WORST_RATE * (stop - start) * period_s
        return None if rises_s.max() <= BRIDGED_S and rises_s.sum() <= bearable_s else Rejection.GAP

    def stamp(self, index: int) -> float:
        """A sample's stamp as it came."""
        return self._stamps.value(index)

    def end_time(self, start: int, stop: int) -> float:
        """The repaired time of the last sample of an unbroken stretch."""
        return self._time_of(start, stop) + (stop - 1 - start) * self.habits(stop)[0]

    def habits(self, stop: int) -> tuple[float, float]:
        """The real sample period, and the lateness that is still ordinary, from the stamps before ``stop``."""
        count = stop // self._block
        if count != self._habits[0]:
            end = len(self._blocks) - (self._block_count - count)
            recent = np.array([self._blocks[i] for i in range(max(0, end - _HISTORY_BLOCKS), end)]).reshape(-1, 3)
            jitter_s = float(np.sort(recent[:, 1])[(len(recent) - 1) // 2]) if len(recent) else 0.0
            if len(recent) and jitter_s < self._nominal_s / 2:  # Even stamps, in which steady loss is not a slow rate.
                period_s = self._nominal_s + float(np.sort(recent[:, 2])[len(recent) // 2])
            else:
                period_s = self._nominal_s + _drift_per_block(recent[:, 0], self._nominal_s) / self._block
            period_s = min(max(period_s, self._nominal_s / 4), self._nominal_s * 4)
            self._habits = (count, period_s, 2 * jitter_s + max(0.75 * period_s, 0.002))
        return self._habits[1:]

    def _time_of(self, start: int, stop: int) -> float:
        period_s, tolerance_s = self.habits(stop)
        earliest = max(self._first, start - self._context)
        delays = self._delays(earliest, stop, period_s, start)
        own_s = self._edge(delays[start - earliest :], tolerance_s / 2)
        # Earlier stamps steady the estimate, unless a gap lies between.
        delays = delays[delays >= own_s - tolerance_s]
        if tolerance_s > 4 * period_s and np.count_nonzero(np.diff(delays) < -period_s) > 0.3 * len(delays):
            # No arrival scatters stamps like this. If they also have a tail rather than an edge, it is plain noise.
            tail_s, low_s, middle_s = np.quantile(delays, [0.02, 0.25, 0.5])
            if low_s - tail_s > 1.4 * (middle_s - low_s):
                return float(middle_s)
        return self._edge(delays, tolerance_s / 2)

    def _edge(self, delays: Floats, jitter_s: float) -> float:
        """In long bursts that share a stamp, only each one's last sample lies on the edge."""
        if jitter_s > (_LONG_BURST - 1) * self._nominal_s:
            within = np.diff(delays) < -0.75 * self._nominal_s
            if within.mean() > 1 - 1 / _LONG_BURST:
                delays = delays[np.append(~within, True)]
        return _lower_edge(delays)

    def _delays(self, start: int, stop: int, period_s: float, origin: int) -> Floats:
        return self._stamps.read(start, stop)[0] - np.arange(start - origin, stop - origin) * period_s


def resets_in(stamps_s: Floats) -> list[int]:
    """The indices at which a new clock begins."""
    with np.errstate(all="ignore"):
        return (1 + np.flatnonzero(np.diff(stamps_s) < -RESET_S)).tolist()


def _lower_edge(delays: Floats) -> float:
    rank = int(len(delays) * _EDGE_QUANTILE)
    ordered = delays.copy()
    ordered.partition(rank)
    return float(ordered[rank])


def _drift_per_block(edges: Floats, period_s: float) -> float:
    """The slope of the lower edge, with gaps taken out, or zero where it could be noise."""
    if len(edges) < 4:
        return 0.0
    steps = np.diff(edges)
    usual = np.median(steps)
    surprise = np.abs(steps - usual)
    level = np.cumsum(np.where(surprise > 8 * np.median(surprise) + period_s / 2, usual, steps))
    centred = np.arange(len(level)) - (len(level) - 1) / 2
    slope = float(centred @ level / (centred @ centred))
    return slope if abs(slope) * len(level) > 6 * np.std(level - slope * centred) else 0.0
