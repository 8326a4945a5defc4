"""Bringing live markers onto the EEG's clock, when the two are not the same."""

import math
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

from volition.drivers.markers.dialect import Marker
from volition.signals.channels import Chunk

_SPANS = (8, 32, 128, 512)  # Seconds. A slower drift takes a longer span to stand out.
_LEAST_RISE_S, _MOST_DRIFT = 0.003, 0.03
_EDGE_SECONDS = 5
_MEMORY_S = 3.0
_EARLY_S, _LATE_S = 1.0, 60.0  # Stamps are on a clock if they arrive within these of their time on it.
_JUMP_S = 2.0
_STEADY_S = 0.5
_OTHER_CLOCK_S = 600.0
_POLL_S = 0.02


class Drift:
    """Estimates clock drift from the smallest lag between timestamp and arrival in each second.

    A backlog raises that lag in one step, whereas drift raises it steadily.
    """

    def __init__(self) -> None:
        self.slope = 0.0  # Seconds of lag gained in a second, once a drift has been seen.
        self._least_lags: deque[tuple[float, float]] = deque(maxlen=_SPANS[-1] + 1)  # Lag and time.
        self._second_s = -float("inf")

    def add(self, now_s: float, lag_s: float) -> None:
        if now_s < self._second_s + 1:
            self._least_lags[-1] = min(self._least_lags[-1], (lag_s, now_s))
            return
        for span in _SPANS:
            if slope := self._slope_over(span):
                self.slope = slope
                break
        self._second_s = now_s
        self._least_lags.append((lag_s, now_s))

    def lag_s(self, now_s: float) -> float:
        recent = list(self._least_lags)[-_EDGE_SECONDS:]
        return min(lag_s + self.slope * (now_s - time_s) for lag_s, time_s in recent)

    def _slope_over(self, span: int) -> float:
        """The drift over the last ``span`` seconds, or 0 unless the lag changed alike in all four quarters of them."""
        if len(self._least_lags) < span:
            return 0.0
        recent, quarter = list(self._least_lags)[-span:], span // 4
        edges = [min(recent[start : start + quarter]) for start in range(0, span, quarter)]
        rises_s = [after - before for (before, _), (after, _) in pairwise(edges)]
        sizes_s = sorted(map(abs, rises_s))
        slope = sum(rises_s) / (edges[-1][1] - edges[0][1])
        is_steady = sizes_s[0] > max(_LEAST_RISE_S, sizes_s[-1] / 3) and min(rises_s) * max(rises_s) > 0
        return slope if is_steady and abs(slope) < _MOST_DRIFT else 0.0


class Aligner:
    """LSL puts machines on one clock, but some programs stamp with Unix time, or count from their own start.

    The EEG's stamps are never changed, and are trusted however late they come. Where they are on no known clock, or
    drift, the least lag between a stamp and its arrival relates them to ours.
    ``unix_offset_s`` gives what to add to a Unix time.
    """

    def __init__(self, unix_offset_s: Callable[[], float]) -> None:
        self._unix_offset_s = unix_offset_s
        self._lags: deque[tuple[float, float]] = deque()
        self._marker_lags_s: deque[float] = deque(maxlen=12)
        self._drift = Drift()
        self._newest_s: float | None = None
        self._eeg_is_on_our_clock = False
        self._held: list[tuple[Marker, float, bool]] = []
        self.notes: list[str] = []

    def hear(self, chunk: Chunk, now_s: float) -> None:
        if not (len(chunk) and math.isfinite(stamp_s := float(chunk.stamps_s[-1]))):
            return
        lag_s = now_s - stamp_s
        jumped = self._lags and abs(lag_s - self._lags[-1][1]) > _JUMP_S
        while self._lags and (jumped or now_s - self._lags[0][0] > _MEMORY_S):
            self._lags.popleft()
        self._lags.append((now_s, lag_s))
        if self._newest_s is None or not abs(float(chunk.stamps_s[0]) - self._newest_s) < _JUMP_S:
            self._eeg_is_on_our_clock, self._drift = False, Drift()
        self._eeg_is_on_our_clock |= _is_timely(lag_s)
        self._drift.add(now_s, lag_s)
        self._newest_s = stamp_s

    def align(self, own: Sequence[Marker], others: Sequence[Marker], now_s: float, last: bool = False) -> list[Marker]:
        """Markers wait for the first samples, which show what clock the EEG is on."""
        self._held += [(marker, now_s, True) for marker in own] + [(marker, now_s, False) for marker in others]
        if not self._held or (self._newest_s is None and not last):
            return []
        held, self._held = self._held, []
        lag_s = self._lag(now_s)
        return [
            replace(
                marker,
                time_s=self._from_our_clock(marker.time_s, lag_s)
                if is_own
                else self._align_other(marker, arrived_s, lag_s),
            )
            for marker, arrived_s, is_own in held
        ]

    def _lag(self, now_s: float) -> float:
        """How far the EEG's clock is behind ours."""
        if self._drift.slope:
            return self._drift.lag_s(now_s)
        if self._eeg_is_on_our_clock or not self._lags:
            return 0.0
        least_s = sorted(lag_s for _, lag_s in self._lags)[len(self._lags) // 20]
        return unix_s if _is_timely(least_s - (unix_s := self._unix_offset_s())) else least_s

    def _from_our_clock(self, time_s: float, lag_s: float) -> float:
        if self._drift.slope:
            self._note("The EEG's stamps drift, as if its sender counted them. Markers follow the drift.")
        elif lag_s:
            self._note("The EEG is not stamped with LSL's clock, so markers are converted to its own.")
        return time_s - lag_s

    def _align_other(self, marker: Marker, arrived_s: float, lag_s: float) -> float:
        time_s, late_s = marker.time_s, arrived_s - marker.time_s
        distance_s = abs(late_s - (self._lags[-1][1] if self._lags else 0.0))
        self._marker_lags_s.append(late_s)
        if self._drift.slope:  # Markers from the same sender drift with the EEG.
            least_s = min(self._marker_lags_s)
            if abs(least_s - lag_s) < min(abs(least_s), _POLL_S + abs(lag_s) / 2):
                return time_s
        is_prompt = abs(late_s) < _STEADY_S and self._is_steady()
        if _is_timely(late_s) and (distance_s > _OTHER_CLOCK_S or is_prompt or self._drift.slope):
            return self._from_our_clock(time_s, lag_s)
        if distance_s <= _OTHER_CLOCK_S:
            return time_s
        if _is_timely(arrived_s - (from_unix_s := time_s + self._unix_offset_s())):
            self._note("The markers are stamped with Unix time, and are converted.")
            return from_unix_s - lag_s
        self._note("The markers are on another clock than the EEG, and are aligned by their arrival, less exactly.")
        return arrived_s - lag_s

    def _is_steady(self) -> bool:
        """Whether the EEG's lag is constant.

        It is not for a recording served at a higher speed, whose markers share its clock.
        """
        if self._eeg_is_on_our_clock or not self._lags or self._lags[-1][0] - self._lags[0][0] <= 1:
            return False
        lags_s = [lag_s for _, lag_s in self._lags]
        return max(lags_s) - min(lags_s) < _STEADY_S

    def _note(self, message: str) -> None:
        if message not in self.notes:
            self.notes.append(message)


def _is_timely(lag_s: float) -> bool:
    return -_EARLY_S <= lag_s <= _LATE_S
