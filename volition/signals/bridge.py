"""Filling short runs of missing samples."""

from collections import deque

import numpy as np

from volition.signals.arrays import Floats
from volition.signals.channels import Chunk
from volition.signals.clock import BRIDGED_S, RESTART_S
from volition.signals.ring import Ring

BREAK = np.inf  # In place of a sample: the signal after it does not continue the signal before.
_LONGEST_FILL_S = 0.15
_SHARE_OF_A_LOSS, _SHARE_OF_ALL_LOSSES = 0.04, 0.3
_MAINS_HZ, _MAINS_HISTORY_S = (50, 60), 0.2
_REMEMBERED = 20_000


class Bridge:
    """Draws a line across each short run of NaN, and carries the mains hum on over it, which would otherwise ring."""

    def __init__(self, rate_hz: float, rows: int) -> None:
        self._rate_hz, self._longest = rate_hz, int(_LONGEST_FILL_S * rate_hz)
        self._past = Ring(rows, max(1, round(_MAINS_HISTORY_S * rate_hz)))
        times_s = np.arange(-self._past.capacity, self._longest + 1) / rate_hz
        angles = 2 * np.pi * np.outer([hz for hz in _MAINS_HZ if hz < 0.49 * rate_hz], times_s)
        waves = np.concatenate([np.cos(angles), np.sin(angles)])
        basis = np.vstack([waves, np.ones_like(times_s), times_s])[:, : self._past.capacity]
        self._hum_sizes = np.linalg.pinv(basis)[:, : len(waves)]
        self._hum = waves[:, self._past.capacity - 1 :]  # From the last sample before a run.
        self._held: Chunk | None = None
        self._stamp_s = np.nan
        self.filled: deque[tuple[int, int]] = deque(maxlen=_REMEMBERED)  # Where each run stopped, and its length.
        self.total = 0
        self.bridged = self.unbridged = 0  # Samples.

    def push(self, chunk: Chunk, final: bool = False) -> Chunk:
        """A run waits for its end, or until it is too long. What stays missing is NaN."""
        if self._held is not None:
            chunk, self._held = Chunk.joined([self._held, chunk]), None
        if not np.isfinite(chunk.samples).all():
            chunk = self._mend(chunk, final)
        if len(chunk):
            self._past.write(chunk.samples[:, -self._past.capacity :])
            self._stamp_s = chunk.stamps_s[-1]
            self.total += len(chunk)
        return chunk

    def spoils(self, start: int, stop: int) -> bool:
        """Whether too much of a stretch is made up. One of several seconds can bear a longer loss than an epoch."""
        longest, made = max(BRIDGED_S * self._rate_hz, _SHARE_OF_A_LOSS * (stop - start)), 0
        for end, length in reversed(self.filled):
            if end <= start:
                break
            if end - length < stop:
                if length > longest:
                    return True
                made += length
        return made > _SHARE_OF_ALL_LOSSES * (stop - start)

    def _mend(self, chunk: Chunk, final: bool) -> Chunk:
        past = self._past.read(self._past.oldest, self._past.total)
        samples, offset = np.concatenate([past, chunk.samples], axis=1), past.shape[1]
        stamps_s = np.concatenate([np.full(offset, self._stamp_s), chunk.stamps_s])
        lost = ~np.isfinite(samples).all(axis=0)
        edges = np.flatnonzero(np.diff(lost, prepend=False, append=False)).reshape(-1, 2)
        end = len(lost)
        for start, stop in edges[edges[:, 1] > offset].tolist():
            is_short = start >= max(1, offset) and stop - start <= self._longest
            if is_short and stop == len(lost) and not final:
                end, self._held = start, chunk[start - offset :]
            elif is_short and stop < len(lost) and _continues(samples[:, start:stop], stamps_s[start - 1 : stop + 1]):
                self._fill(samples, start, stop)
                self.filled.append((self.total + stop - offset, stop - start))
                if stop - start <= BRIDGED_S * self._rate_hz:
                    self.bridged += stop - start
                else:
                    self.unbridged += stop - start
            else:
                run = samples[:, max(start, offset) : stop]
                run[np.isinf(run)] = np.nan
                self.unbridged += int(np.isnan(run).all(axis=0).sum())
        return Chunk(samples[:, offset:end], stamps_s[offset:end])

    def _fill(self, samples: Floats, start: int, stop: int) -> None:
        past, hum = samples[:, max(0, start - self._past.capacity) : start], np.zeros((len(samples), stop - start + 2))
        if past.shape[1] == self._past.capacity and np.isfinite(past).all():
            hum = (past - past[:, -1:]) @ self._hum_sizes @ self._hum[:, : stop - start + 2]
        before, after = samples[:, start - 1] - hum[:, 0], samples[:, stop] - hum[:, -1]
        shares = np.arange(1, stop - start + 1) / (stop - start + 1)
        run = samples[:, start:stop]
        np.copyto(run, before[:, None] + np.outer(after - before, shares) + hum[:, 1:-1], where=np.isnan(run))


def _continues(run: Floats, stamps_s: Floats) -> bool:
    """``stamps_s`` has one more at each end. A lone row with its successor's stamp marks where the computer slept."""
    slept = len(stamps_s) == 3 and stamps_s[0] != stamps_s[1] == stamps_s[2] and np.isnan(run).all()
    return not (slept or np.isinf(run).any() or abs(stamps_s[-1] - stamps_s[0]) > RESTART_S)
