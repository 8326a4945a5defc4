"""Bringing live markers onto the EEG's clock, when the two are not the same."""

import time
from collections import deque
from collections.abc import Sequence

from volition.drivers.markers.dialect import Marker
from volition.signals.channels import Chunk

_MEMORY_S = 3.0
_FOREIGN_S = 1.0  # EEG whose stamps are further than this from our clock has a clock of its own.
_STEADY_S = 0.5
_OTHER_CLOCK_S = 600.0
_LATE_S = 5.0


class Aligner:
    """LSL puts machines on one clock, but some programs stamp with Unix time, or count from their own start.

    The EEG's stamps are never changed. The least lag between a stamp and its arrival relates their clock to ours.
    """

    def __init__(self) -> None:
        self._lags: deque[tuple[float, float]] = deque()
        self._newest_s: float | None = None
        self._is_ours = False
        self._held: list[tuple[Marker, float, bool]] = []
        self.notes: list[str] = []

    def hear(self, chunk: Chunk, now_s: float) -> None:
        if len(chunk) and abs(stamp_s := float(chunk.stamps_s[-1])) < float("inf"):
            jumped = self._lags and abs(now_s - stamp_s - self._lags[-1][1]) > 2 * _FOREIGN_S
            while self._lags and (jumped or now_s - self._lags[0][0] > _MEMORY_S):
                self._lags.popleft()
            self._lags.append((now_s, now_s - stamp_s))
            # EEG that was on our clock stays on it however late it comes, unless its stamps jump.
            self._is_ours &= (
                self._newest_s is not None and abs(float(chunk.stamps_s[0]) - self._newest_s) < 2 * _FOREIGN_S
            )
            self._is_ours |= abs(now_s - stamp_s) <= _FOREIGN_S
            self._newest_s = stamp_s

    def align(self, own: Sequence[Marker], others: Sequence[Marker], now_s: float, last: bool = False) -> list[Marker]:
        """Markers wait for the first samples, which show what clock the EEG is on."""
        self._held += [(marker, now_s, True) for marker in own] + [(marker, now_s, False) for marker in others]
        if not self._held or (self._newest_s is None and not last):
            return []
        held, self._held = self._held, []
        lags_s = [lag_s for _, lag_s in self._lags] or [0.0]
        lag_s = 0.0 if self._is_ours else sorted(lags_s)[len(lags_s) // 20]
        # A recording that is served faster than life has no steady lag, and its markers are on its own clock.
        steady = bool(self._lags) and self._lags[-1][0] - self._lags[0][0] > 1 and max(lags_s) - min(lags_s) < _STEADY_S
        if lag_s and (own or steady):
            self._note(
                "The EEG is not stamped with LSL's clock. Markers that are not on its clock are aligned by arrival."
            )
        return [
            Marker(
                marker.time_s - lag_s if is_own else self._place(marker.time_s, arrived_s, now_s, lag_s, steady),
                marker.text,
            )
            for marker, arrived_s, is_own in held
        ]

    def _place(self, time_s: float, arrived_s: float, now_s: float, lag_s: float, steady: bool) -> float:
        distance_s = abs(time_s - (arrived_s - (self._lags[-1][1] if self._lags else 0.0)))
        if abs(time_s - arrived_s) < _LATE_S and (
            distance_s > _OTHER_CLOCK_S or (steady and abs(time_s - arrived_s) < _STEADY_S)
        ):
            return time_s - lag_s
        if distance_s <= _OTHER_CLOCK_S:
            return time_s
        if abs((from_unix_s := time_s - time.time() + now_s) - arrived_s) < _STEADY_S:
            self._note("The markers are stamped with Unix time, and are converted.")
            return from_unix_s - lag_s
        self._note("The markers are on another clock than the EEG, and are aligned by their arrival, less exactly.")
        return arrived_s - lag_s

    def _note(self, message: str) -> None:
        if message not in self.notes:
            self.notes.append(message)
