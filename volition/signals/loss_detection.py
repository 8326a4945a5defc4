"""Finding lost samples, from an amplifier's packet counter or from the timestamps."""

from collections import deque
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from volition.signals.arrays import Array, Floats
from volition.signals.clock import RESET_S, RESTART_S
from volition.signals.filters import hold_last

_GANGLION_REPEATS, _GANGLION_MODULUS = 2, 100
_EVEN_BLOCKS, _ENVELOPE_BLOCKS, _FEWEST_ENVELOPE_BLOCKS = 60, 20, 5  # A block is a second.
_SHORT_STEP = 0.7  # Of a period. Loss only lengthens steps, so a shorter one is jitter.
_EVEN_WAIT_S, _UNEVEN_WAIT_S = 0.15, 0.5
_LEAST_UNEVEN_LOSS_S = 0.01


@dataclass(frozen=True)
class CounterPattern:
    """How a packet counter advances: by ``stride``, once every ``repeats`` samples.

    A Cyton steps by 1 and a Daisy by 2. A Ganglion gives each number twice, and a Muse 12 times.
    """

    stride: int
    repeats: int

    @classmethod
    def of(cls, values: Array) -> "CounterPattern | None":
        """The pattern in which these values count, or ``None`` if they are not a counter."""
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
    """Finds lost samples from jumps in a packet counter."""

    def __init__(self, counting: CounterPattern) -> None:
        self._stride, self._repeats = counting.stride, counting.repeats
        self._last = np.nan
        self._run = counting.repeats  # Samples that have had the last value.
        self._wraps: deque[tuple[float, float]] = deque(maxlen=2)  # Where it last wrapped: from, and to.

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
        if jump < 0:  # Boards wrap at different numbers, so the range is taken from the last two wraps.
            self._wraps.append((before, after))
            jump += max(top for top, _ in self._wraps) - min(bottom for _, bottom in self._wraps) + self._stride
        if self._repeats == _GANGLION_REPEATS:  # Older firmware counts 0, with one sample, and then 101 to 200.
            jump, run = jump % _GANGLION_MODULUS, max(run, self._repeats) if before == 0 else run
        return max(0, round(jump / self._stride) * self._repeats - run)


class StampLosses:
    """Finds lost samples from timestamps. A long step between stamps is a loss unless later stamps catch up.

    The samples after a long step are therefore held back until that is known. With regular stamps, any loss is found.
    With jittery ones, a loss must exceed the variation of their lower envelope, and none is looked for if the stream
    has a packet counter (``counted``).
    """

    def __init__(self, rate_hz: float, counted: bool = False) -> None:
        self.counted = counted
        self._period_s, self._block = 1 / rate_hz, max(4, round(rate_hz))
        self._last_s = np.nan
        self._filling: list[Floats] = []
        self._filled = self._blocks = 0
        self._short_steps: deque[bool] = deque(maxlen=_EVEN_BLOCKS)
        self._envelope_s: deque[float] = deque(maxlen=_ENVELOPE_BLOCKS)
        self._tolerance_s, self._wait_s, self._longest_s = np.inf, _UNEVEN_WAIT_S, RESTART_S

    def missing(self, stamps_s: Floats, final: bool = False) -> Array:
        """How many samples were lost before each, for as many as can be judged. The rest must be offered again."""
        missing, start = np.zeros(len(stamps_s), int), 0
        while start < len(stamps_s):
            stop = min(len(stamps_s), start + self._block - self._filled)
            steps_s = stamps_s[start:stop] - np.concatenate([[self._last_s], stamps_s[start : stop - 1]])
            for at in (steps_s > self._period_s + self._tolerance_s).nonzero()[0]:
                lost = self._lost(stamps_s[start + at :], steps_s[at], final)
                if lost is None:
                    self._accept(stamps_s[start : start + at])
                    return missing[: start + at]
                missing[start + at] = lost
            self._accept(stamps_s[start:stop])
            start = stop
        return missing

    def _lost(self, following_s: Floats, step_s: float, final: bool) -> int | None:
        if step_s > self._longest_s:  # ``SampleClock`` rejects epochs across so long a gap, and the filter restarts.
            return 0
        wanted = max(1, round((step_s + self._wait_s) / self._period_s))
        seen_s = following_s[:wanted]
        rise_s = step_s + (seen_s - seen_s[0] - np.arange(1, len(seen_s) + 1) * self._period_s).min()
        if rise_s <= self._tolerance_s:
            return 0
        if len(seen_s) == wanted or (final and self._wait_s == _EVEN_WAIT_S):
            return round(rise_s / self._period_s)
        return 0 if final else None  # A burst that the end cuts short looks like a loss.

    def _accept(self, stamps_s: Floats) -> None:
        if len(stamps_s):
            self._last_s = stamps_s[-1]
            self._filling.append(stamps_s)
            self._filled += len(stamps_s)
        if self._filled == self._block:
            self._estimate_jitter(np.concatenate(self._filling))
            self._filling, self._filled = [], 0

    def _estimate_jitter(self, block_s: Floats) -> None:
        steps_s, first = np.diff(block_s), self._blocks * self._block
        self._blocks += 1
        self._short_steps.append(bool(((steps_s < _SHORT_STEP * self._period_s) & (steps_s > -RESET_S)).any()))
        self._envelope_s.append(float((block_s - np.arange(first, first + self._block) * self._period_s).min()))
        if not any(self._short_steps):
            self._tolerance_s, self._wait_s, self._longest_s = 0.6 * self._period_s, _EVEN_WAIT_S, RESTART_S
        elif self.counted or len(self._envelope_s) < _FEWEST_ENVELOPE_BLOCKS:
            self._tolerance_s = np.inf
        else:  # Loss only ever raises the envelope, so its falls measure the jitter alone.
            falls_s = [before - after for before, after in pairwise(self._envelope_s) if 0 < before - after < RESET_S]
            self._tolerance_s = max(_LEAST_UNEVEN_LOSS_S, self._period_s) + 2 * max(falls_s, default=0)
            self._wait_s, self._longest_s = _UNEVEN_WAIT_S, RESET_S
