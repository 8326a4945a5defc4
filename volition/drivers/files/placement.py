"""The sample at which each event belongs, when a recording's samples are written one after another."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from volition.drivers.files.recording import Recording
from volition.signals.clock import BRIDGED_S, LARGEST_STAMP_S, SampleClock, resets_in
from volition.signals.events import Cue, Event, Flash
from volition.signals.rates import measure_rate

_NEAR_S = 0.5
_CATCH_UP_S = 10.0  # The time that late samples are given to return to their schedule.


class Placement:
    """``gaps`` holds the index of the first sample after each gap or clock reset."""

    def __init__(self, recording: Recording) -> None:
        self._recording, self._stamps_s, self._rate_hz = recording, recording.eeg.stamps_s, recording.info.rate_hz
        self._edges = [0, *resets_in(self._stamps_s), len(self._stamps_s)]
        self._clocks = []
        self.gaps = set(self._edges[1:-1])
        for start, stop in pairwise(self._edges):
            self._clocks.append(SampleClock(self._rate_hz, stop - start + 1))
            self._clocks[-1].push(self._stamps_s[start:stop])
            self.gaps.update(start + at for at in self._gaps_between(start, stop))

    def of_events(self, events: Sequence[Event]) -> list[int | None]:
        """``None`` for one outside the EEG. So is a stimulus within a gap, which the EEG after it did not answer."""
        return [
            None if sample in self.gaps and self._is_unanswered(event, sample) else sample
            for event, sample in zip(events, self.nearest(events), strict=True)
        ]

    def nearest(self, events: Sequence[Event]) -> list[int | None]:
        """The sample that the engine would give each event, or else the nearest. ``None`` is before or after all."""
        return list(map(self._sample_of, events, self._recording.arrivals_of(events)))

    def _sample_of(self, event: Event, arrival: int) -> int | None:
        stamps_s, last = self._stamps_s, len(self._stamps_s) - 1
        if event.sample is not None:
            return min(arrival, last)
        segment = min(bisect_right(self._edges, arrival), len(self._clocks)) - 1
        found = self._clocks[segment].locate(event.time_s, round(_NEAR_S * self._rate_hz) + 1)
        if isinstance(found, int):
            sample = self._edges[segment] + found
        elif arrival and abs(event.time_s - stamps_s[arrival - 1]) * self._rate_hz < 0.5:
            sample = arrival - 1
        else:
            sample = min(arrival, last)
        return None if sample in (0, last) and abs(stamps_s[sample] - event.time_s) > _NEAR_S else sample

    def _is_unanswered(self, event: Event, sample: int | None) -> bool:
        if sample is None or event.sample is not None or not isinstance(event, Flash | Cue):
            return False
        is_early = event.time_s < self._stamps_s[sample] - BRIDGED_S
        segment = bisect_right(self._edges, sample) - 1
        return bool(is_early) and not isinstance(self._clocks[segment].locate(event.time_s, round(self._rate_hz)), int)

    def _gaps_between(self, start: int, stop: int) -> list[int]:
        """A long step of the stamps is a gap if their lower envelope stays raised, and otherwise only a late burst."""
        stamps_s = np.where(np.abs(self._stamps_s[start:stop]) < LARGEST_STAMP_S, self._stamps_s[start:stop], np.nan)
        measured = measure_rate(stamps_s)
        period_s = 1 / (measured.hz if measured else self._rate_hz)
        least_s = (BRIDGED_S if measured and measured.even else _NEAR_S) + 2 * period_s
        delays_s, reach = stamps_s - period_s * np.arange(len(stamps_s)), round(_CATCH_UP_S * self._rate_hz)
        gaps = [0]
        for at in (1 + np.flatnonzero(np.diff(stamps_s) > least_s)).tolist():
            before_s, after_s = delays_s[max(gaps[-1], at - reach) : at], delays_s[at : at + reach]
            if np.nanmin(after_s) - np.nanmin(before_s) > least_s - period_s:
                gaps.append(at)
        return gaps[1:]
