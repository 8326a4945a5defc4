"""Losses that show only in the stamps."""

from collections import deque
from itertools import pairwise

import numpy as np

from volition.signals.arrays import Array, Floats
from volition.signals.clock import RESET_S, RESTART_S

_EVEN_BLOCKS, _EDGE_BLOCKS, _FEWEST_EDGE_BLOCKS = 60, 20, 5  # A block is a second.
_SHORT_STEP = 0.7  # Of a period. Loss only lengthens steps, so a shorter one is jitter.
_EVEN_WAIT_S, _UNEVEN_WAIT_S = 0.15, 0.5
_LEAST_UNEVEN_LOSS_S = 0.01


class StampLosses:
    """A long step is a loss if the stamps after it do not catch up, so the samples after one wait to be judged.

    Among even stamps any loss shows. Among jittery ones it must stand out from how far their lower edge wanders, and
    none is looked for if the stream is ``counted``.
    """

    def __init__(self, rate_hz: float, counted: bool = False) -> None:
        self.counted = counted
        self._period_s, self._block = 1 / rate_hz, max(4, round(rate_hz))
        self._last_s = np.nan
        self._filling: list[Floats] = []
        self._filled = self._blocks = 0
        self._short_steps: deque[bool] = deque(maxlen=_EVEN_BLOCKS)
        self._edges_s: deque[float] = deque(maxlen=_EDGE_BLOCKS)
        self._slack_s, self._wait_s, self._longest_s = np.inf, _UNEVEN_WAIT_S, RESTART_S

    def missing(self, stamps_s: Floats, final: bool = False) -> Array:
        """How many samples were lost before each, for as many as can be judged. The rest must be offered again."""
        missing, start = np.zeros(len(stamps_s), int), 0
        while start < len(stamps_s):
            stop = min(len(stamps_s), start + self._block - self._filled)
            steps_s = stamps_s[start:stop] - np.concatenate([[self._last_s], stamps_s[start : stop - 1]])
            for at in (steps_s > self._period_s + self._slack_s).nonzero()[0]:
                lost = self._lost(stamps_s[start + at :], steps_s[at], final)
                if lost is None:
                    self._pass(stamps_s[start : start + at])
                    return missing[: start + at]
                missing[start + at] = lost
            self._pass(stamps_s[start:stop])
            start = stop
        return missing

    def _lost(self, following_s: Floats, step_s: float, final: bool) -> int | None:
        if step_s > self._longest_s:  # Such a gap is plain to the clock, and the filter starts afresh after it.
            return 0
        wanted = max(1, round((step_s + self._wait_s) / self._period_s))
        seen_s = following_s[:wanted]
        rise_s = step_s + (seen_s - seen_s[0] - np.arange(1, len(seen_s) + 1) * self._period_s).min()
        if rise_s <= self._slack_s:
            return 0
        if len(seen_s) == wanted or (final and self._wait_s == _EVEN_WAIT_S):
            return round(rise_s / self._period_s)
        return 0 if final else None  # A burst that the end cuts short looks like a loss.

    def _pass(self, stamps_s: Floats) -> None:
        if len(stamps_s):
            self._last_s = stamps_s[-1]
            self._filling.append(stamps_s)
            self._filled += len(stamps_s)
        if self._filled == self._block:
            self._learn(np.concatenate(self._filling))
            self._filling, self._filled = [], 0

    def _learn(self, block_s: Floats) -> None:
        steps_s, first = np.diff(block_s), self._blocks * self._block
        self._blocks += 1
        self._short_steps.append(bool(((steps_s < _SHORT_STEP * self._period_s) & (steps_s > -RESET_S)).any()))
        self._edges_s.append(float((block_s - np.arange(first, first + self._block) * self._period_s).min()))
        if not any(self._short_steps):
            self._slack_s, self._wait_s, self._longest_s = 0.6 * self._period_s, _EVEN_WAIT_S, RESTART_S
        elif self.counted or len(self._edges_s) < _FEWEST_EDGE_BLOCKS:
            self._slack_s = np.inf
        else:  # Loss only ever raises the edge, so its falls measure the jitter alone.
            falls_s = [before - after for before, after in pairwise(self._edges_s) if 0 < before - after < RESET_S]
            self._slack_s = max(_LEAST_UNEVEN_LOSS_S, self._period_s) + 2 * max(falls_s, default=0)
            self._wait_s, self._longest_s = _UNEVEN_WAIT_S, RESET_S
