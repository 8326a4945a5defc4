"""Dejittering the stamps of a file whose late samples would be taken for lost ones.

Live, a sample that is late for too long must be taken for one that follows a loss, because decisions cannot wait. A
file shows whether the stream caught up. If it did, its stamps are replaced by their smoothed lower envelope, which
steps up only where samples were lost for good. Stamps that the engine judges rightly by itself are left as they are.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.ndimage import median_filter

from volition.signals.arrays import Array, Floats
from volition.signals.channels import Chunk, Role, StreamInfo
from volition.signals.clock import LARGEST_STAMP_S, RESTART_S, WORST_RATE, resets_in
from volition.signals.envelope import delays, lateness, least_late, usual_lateness
from volition.signals.loss_detection import CounterLosses, CounterPattern, StampLosses
from volition.signals.rates import Rate, measure_rate
from volition.signals.unit_detection import detection_length

_LEAST_STALL_S, _LONGEST_BURST_S = 0.1, 0.75 * RESTART_S
_LONGEST_BACKLOG_S = 10.0  # At the start of a stream. A longer stretch that is too fast has another rate.
_BLOCK_S, _SMOOTHED_BLOCKS = 2.0, 5
_LEAST_UNEVEN_LOSS_S = 0.02
_MISJUDGED_SHARE = 0.25
_MOST_DRIFT = 0.004


@dataclass(frozen=True)
class Dejittered:
    """``stalls_s`` has the length of each stall that was caught up. ``rate`` is that of the original stamps."""

    stamps_s: Floats
    stalls_s: tuple[float, ...]
    rate: Rate


def dejittered(info: StreamInfo, eeg: Chunk) -> Dejittered | None:
    """``None`` if the stamps need no correction. ``info`` has its roles settled."""
    missing, valid = _counted_losses(info, eeg), np.flatnonzero(np.abs(eeg.stamps_s) < LARGEST_STAMP_S)
    # The samples that the counter shows to be lost are given stamps too, as the engine gives them.
    lost = np.zeros(len(valid), int) if missing is None else missing[valid]
    places, following = np.arange(len(valid)) + np.cumsum(lost), np.repeat(np.arange(len(valid)), lost + 1)
    grid_s = eeg.stamps_s[valid][following] - (places[following] - np.arange(len(following))) / info.rate_hz
    rate = measure_rate(grid_s)
    if rate is None or abs(rate.hz / info.rate_hz - 1) > WORST_RATE:
        return None
    # Scattered losses look like a slow rate, so a measured one is believed only if it is certain.
    period_s = 1 / (rate.hz if abs(rate.hz / info.rate_hz - 1) > 4 * rate.doubt else info.rate_hz)
    loses_steadily = not rate.even and rate.hz / info.rate_hz < 1 - _MOST_DRIFT - rate.doubt
    stalls_s, is_changed = list[float](), False
    for start, stop in pairwise([0, *resets_in(grid_s), len(grid_s)]):
        if stop - start < 2 * _BLOCK_S / period_s:
            continue
        timing = _Timing(grid_s[start:stop], period_s, rate.even)
        if loses_steadily:  # Its stamps place the scattered losses better than a smooth envelope could.
            is_wrong = timing.in_stalls()
        else:
            is_wrong = np.full(stop - start, timing.is_misjudged(StampLosses(info.rate_hz, missing is not None)))
        if is_wrong.any() and not timing.begins_too_fast():
            stalls_s += timing.peaks_s[timing.is_stall].tolist()
            grid_s[start:stop], is_changed = np.where(is_wrong, timing.envelope(), grid_s[start:stop]), True
    stamps_s = eeg.stamps_s.copy()
    stamps_s[valid] = grid_s[places]
    return Dejittered(stamps_s, tuple(stalls_s), rate) if is_changed else None


def _counted_losses(info: StreamInfo, eeg: Chunk) -> Array | None:
    """How many samples the packet counter shows to be lost before each. Longer gaps are left to the stamps."""
    for row in info.rows_of(Role.COUNTER):
        if counting := CounterPattern.of(eeg.samples[row, : detection_length(info.rate_hz)]):
            missing = CounterLosses(counting).missing(eeg.samples[row])
            missing[missing > info.rate_hz * RESTART_S / 2] = 0
            return missing if missing.sum() < len(eeg) else None
    return None


class _Timing:
    """The stamps of one clock, cut into stretches that each end with a sample on the lower envelope."""

    def __init__(self, stamps_s: Floats, period_s: float, is_even: bool) -> None:
        self._stamps_s, self._period_s, self._block = stamps_s, period_s, max(2, round(_BLOCK_S / period_s))
        self._delays_s, self._late_s = delays(stamps_s, period_s), lateness(stamps_s, period_s)
        self._usual_s, self._is_even = usual_lateness(self._late_s, 1 / period_s), is_even
        self._ends = np.flatnonzero(self._late_s == 0)
        self._starts = np.append(0, self._ends[:-1] + 1)
        self._rises_s = np.diff(self._delays_s[self._ends], prepend=self._delays_s[self._ends[0]])
        self.peaks_s = np.maximum.reduceat(self._late_s, self._starts)
        self.is_stall = self.peaks_s > 2 * self._usual_s + _LEAST_STALL_S
        self._steps_s = np.diff(stamps_s, prepend=stamps_s[0])
        if is_even:  # Regular stamps stall in one step. A gradual delay is a sender whose pace wanders.
            self.is_stall &= np.maximum.reduceat(self._steps_s, self._starts) > self.peaks_s / 2

    def begins_too_fast(self) -> bool:
        return bool(self._late_s[: round(_LONGEST_BACKLOG_S / self._period_s)].min() > RESTART_S)

    def in_stalls(self) -> Array:
        """Whether each sample was held up by a stall."""
        return np.repeat(self.is_stall, self._ends + 1 - self._starts) & (self._late_s > self._usual_s)

    def is_misjudged(self, engine: StampLosses) -> bool:
        """Whether the engine would take late samples for lost ones, or place markers wrongly among them."""
        if self.peaks_s.max() < self._period_s / 2:
            return False
        if self.is_stall.any() or self.peaks_s.max() > _LONGEST_BURST_S:
            return True
        lost_s = np.add.reduceat(engine.missing(self._stamps_s, final=True), self._starts) * self._period_s
        is_caught_up = (lost_s > 0) & (self._rises_s < np.maximum(lost_s / 2, 0 if self._is_even else self._jitter_s()))
        return bool(is_caught_up.sum() > _MISJUDGED_SHARE * np.count_nonzero(lost_s))

    def envelope(self) -> Floats:
        least_s, steps_s = self._least_loss_s(), self._steps_s
        lost_s = self._sudden_losses(least_s)
        levels_s = self._delays_s - np.cumsum(lost_s)
        points = self._timely_points(levels_s)
        smooth_s = median_filter(levels_s[points], _SMOOTHED_BLOCKS, mode="mirror")
        # The envelope is followed only as fast as a clock drifts. Whatever more it gains is a run of small losses.
        drift_s, gained_s = [float(smooth_s[0])], 0.0
        for (before, point), level_s in zip(pairwise(points.tolist()), smooth_s[1:], strict=True):
            most_s, rise_s = _MOST_DRIFT * (point - before) * self._period_s, level_s - gained_s - drift_s[-1]
            if rise_s > least_s + most_s:
                lost_s[before + 1 + steps_s[before + 1 : point + 1].argmax()] += rise_s
                gained_s, rise_s = gained_s + rise_s, 0.0
            drift_s.append(drift_s[-1] + min(max(rise_s, -most_s), most_s))
        index = np.arange(len(levels_s))
        return np.asarray(
            self._stamps_s[0] + index * self._period_s + np.interp(index, points, drift_s) + lost_s.cumsum()
        )

    def _timely_points(self, levels_s: Floats) -> Array:
        """The least late sample of each block, unless a stall has made even that one late."""
        points = least_late(levels_s, self._block)
        late_s = self._late_s[points]
        return np.asarray(points[late_s <= late_s.min() + self._usual_s + self._period_s])

    def _jitter_s(self) -> float:
        """How far the envelope itself varies. Loss only ever raises it, so its falls measure that."""
        falls_s = np.append(0, -np.diff(self._delays_s[self._timely_points(self._delays_s)]))
        return 3 * max(0.0, float(np.quantile(falls_s, 0.9)))

    def _least_loss_s(self) -> float:
        is_regular = self._usual_s < self._period_s / 2
        return 0.6 * self._period_s if is_regular else self._period_s + _LEAST_UNEVEN_LOSS_S + self._jitter_s()

    def _sudden_losses(self, least_s: float) -> Floats:
        """The time lost before each sample. A stretch's loss is placed at its longest step."""
        drift_s = _MOST_DRIFT * (self._ends - self._starts) * self._period_s
        # A burst that the end cuts short has had no time to catch up.
        cut_short_s = 2 * self._usual_s * (self._ends > len(self._steps_s) - self._block)
        lost_s = np.zeros(len(self._steps_s))
        for at in np.flatnonzero(self._rises_s > least_s + drift_s + cut_short_s).tolist():
            start, end = self._starts[at], self._ends[at]
            lost_s[start + self._steps_s[start : end + 1].argmax()] = self._rises_s[at]
        return lost_s
