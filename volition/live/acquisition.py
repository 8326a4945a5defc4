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
        self._last_sample_s = clock()
        self._wall_offset_s: float | None = None  # Unix time minus our clock. None in simulated time.
        self._samples_to_discard = 0
        self.has_slept = False

    @property
    def fault(self) -> str | None:
        if self._clock() - self._last_sample_s <= STALL_S:
            return None
        return self._source.problem or f"No EEG is arriving from {self._info.name}. Check its connection."

    def start(self) -> None:
        self._last_sample_s = self._clock()
        self._wall_offset_s = time.time() - self._last_sample_s

    def read(self, timeout_s: float) -> Chunk:
        chunk, now_s = self._source.read(timeout_s), self._clock()
        chunk = self._mark_sleep(chunk, now_s)
        if len(chunk) and (math.isfinite(chunk.samples[0, -1]) or np.isfinite(chunk.samples).any()):
            self._last_sample_s = now_s
        return chunk

    def _mark_sleep(self, chunk: Chunk, now_s: float) -> Chunk:
        """Insert a sample of NaN where the computer slept.

        LSL's clock stops during sleep, so the timestamps would not show the gap.
        """
        if self._wall_offset_s is None:
            return chunk
        previous_offset_s, self._wall_offset_s = self._wall_offset_s, time.time() - now_s
        if self._wall_offset_s - previous_offset_s > _SLEEP_S:
            self.has_slept = True
            self._samples_to_discard = 1 if chunk.samples.dtype.kind == "f" else round(self._info.rate_hz / 2)
        if not (self._samples_to_discard and len(chunk)):
            return chunk
        if chunk.samples.dtype.kind != "f":  # Integers have no NaN, so a real gap is made.
            dropped, self._samples_to_discard = self._samples_to_discard, max(0, self._samples_to_discard - len(chunk))
            return chunk[dropped:]
        self._samples_to_discard = 0
        return Chunk.joined([Chunk(np.full_like(chunk.samples[:, :1], np.nan), chunk.stamps_s[:1]), chunk])
