"""An amplifier's packet counter, which shows losses that no stamp does."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from volition.signals.arrays import Array, Floats
from volition.signals.filters import hold_last

_GANGLION_REPEATS, _GANGLION_LAP = 2, 100


@dataclass(frozen=True)
class Counting:
    """A Cyton steps by 1 and a Daisy by 2. A Ganglion gives each number twice, and a Muse 12 times."""

    stride: int
    repeats: int

    @classmethod
    def of(cls, values: Array) -> "Counting | None":
        """How these values count, if they do."""
        values = values[np.isfinite(values)].astype(float)
        changes = np.flatnonzero(np.diff(values))
        if len(changes) < 4 or (values != np.round(values)).any():
            return None
        jumps, runs = np.diff(values)[changes[1:]], np.diff(changes)
        stride, repeats = np.median(jumps), np.bincount(runs).argmax()
        if stride in (1, 2) and np.mean(jumps == stride) > 0.6 and np.mean(runs == repeats) > 0.5:
            return cls(int(stride), int(repeats))
        return None


class CounterLosses:
    def __init__(self, counting: Counting) -> None:
        self._stride, self._repeats = counting.stride, counting.repeats
        self._last = np.nan
        self._run = counting.repeats  # Samples that have had the last value.
        self._laps: deque[tuple[float, float]] = deque(maxlen=2)  # Where it last wrapped: from, and to.

    def missing(self, counts: Array) -> Array:
        """How many samples were lost before each of these."""
        exact = np.abs(counts) < (2**24 if counts.dtype == np.float32 else 2**53)
        values: Floats = np.concatenate([[self._last], np.where(exact, counts, np.nan)])
        values = hold_last(values[None], np.array([[np.nan]]))[0]
        self._last, jumps = values[-1], np.nan_to_num(np.diff(values))
        changes = np.flatnonzero(jumps)
        runs = np.diff(changes, prepend=-self._run)
        self._run = len(counts) - changes[-1] if len(changes) else self._run + len(counts)
        missing = np.zeros(len(counts), int)
        for at in np.flatnonzero((jumps[changes] != self._stride) | (runs < self._repeats)):
            change = changes[at]
            missing[change] = self._lost(values[change], values[change + 1], runs[at])
        return missing

    def _lost(self, before: float, after: float, run: int) -> int:
        jump = after - before
        if jump < 0:  # Boards wrap at different numbers, which the last two laps show.
            self._laps.append((before, after))
            jump += max(top for top, _ in self._laps) - min(bottom for _, bottom in self._laps) + self._stride
        if self._repeats == _GANGLION_REPEATS:  # Older firmware counts 0, with one sample, and then 101 to 200.
            jump, run = jump % _GANGLION_LAP, max(run, self._repeats) if before == 0 else run
        return max(0, round(jump / self._stride) * self._repeats - run)
