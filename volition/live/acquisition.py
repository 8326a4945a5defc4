"""Taking samples from a source, and noticing when none came."""

import math
import time

import numpy as np

from volition.drivers.source import STALL_S, Clock, Source
from volition.signals.channels import Chunk, StreamInfo

_SLEEP_S = 1.0


class Acquisition:
    def __init__(self, source: Source, info: StreamInfo, clock: Clock) -> None:
        self._source, self._info, self._clock = source, info, clock
        self._heard_s = clock()
        self._awake_s: float | None = None  # From our clock to the wall's, once time is real.
        self._spoiled = 0
        self.has_slept = False

    @property
    def fault(self) -> str | None:
        if self._clock() - self._heard_s <= STALL_S:
            return None
        return self._source.problem or f"No EEG is arriving from {self._info.name}. Check its connection."

    def start(self) -> None:
        self._heard_s = self._clock()
        self._awake_s = time.time() - self._heard_s

    def read(self, timeout_s: float) -> Chunk:
        chunk, now_s = self._source.read(timeout_s), self._clock()
        chunk = self._mark_sleep(chunk, now_s)
        if len(chunk) and (math.isfinite(chunk.samples[0, -1]) or np.isfinite(chunk.samples).any()):
            self._heard_s = now_s
        return chunk

    def _mark_sleep(self, chunk: Chunk, now_s: float) -> Chunk:
        """LSL's clock stands still while a laptop sleeps, so no stamp shows the gap. A sample of NaN does."""
        if self._awake_s is None:
            return chunk
        awake_s, self._awake_s = self._awake_s, time.time() - now_s
        if self._awake_s - awake_s > _SLEEP_S:
            self.has_slept = True
            self._spoiled = 1 if chunk.samples.dtype.kind == "f" else round(self._info.rate_hz / 2)
        if not (self._spoiled and len(chunk)):
            return chunk
        if chunk.samples.dtype.kind != "f":  # Integers have no NaN, so a real gap is made.
            dropped, self._spoiled = self._spoiled, max(0, self._spoiled - len(chunk))
            return chunk[dropped:]
        self._spoiled = 0
        return Chunk.joined([Chunk(np.full_like(chunk.samples[:, :1], np.nan), chunk.stamps_s[:1]), chunk])
