"""Relating Unix time to the clock of live stamps."""

import time
from collections.abc import Callable

_STEP_S = 0.05
_MOST_SLEW = 1e-3  # Time servers slew a clock by less.
_TICK_S = 0.02


class WallClock:
    """Tracks the offset from Unix time to the LSL clock.

    On Windows before Python 3.13, ``time.time()`` advances in ticks of 15.6 ms and so is only ever behind. The smallest
    offset observed is therefore the true one.
    """

    def __init__(self, clock: Callable[[], float], wall: Callable[[], float] = time.time) -> None:
        self._clock, self._wall = clock, wall
        first, deadline = wall(), time.perf_counter() + _TICK_S
        while (unix_s := wall()) == first and time.perf_counter() < deadline:
            pass
        self._read_s = clock()
        self._offset_s = self._read_s - unix_s

    def offset_s(self) -> float:
        """What to add to a Unix time."""
        unix_s = self._wall()
        before_s, self._read_s = self._read_s, self._clock()
        seen_s = self._read_s - unix_s
        was_set = seen_s - self._offset_s > _STEP_S and self._read_s - self._wall() - self._offset_s > _STEP_S
        self._offset_s = seen_s if was_set else min(seen_s, self._offset_s + _MOST_SLEW * (self._read_s - before_s))
        return self._offset_s
