"""The last seconds of a source and its health, for the operator. One thread adds while another looks."""

import threading
import time

import numpy as np

from volition.drivers.source import STALL_S, Source
from volition.signals.arrays import Floats
from volition.signals.channels import Chunk, StreamInfo, in_microvolts
from volition.signals.clock import Miss, SampleClock
from volition.signals.filters import Band, CausalFilter, hold_last
from volition.signals.ring import Ring

SHOWN_S = 6


class Monitor:
    def __init__(self, info: StreamInfo) -> None:
        self.info = info
        self.lost_samples = 0
        self._second = max(2, round(info.rate_hz))
        self._gains = np.array([[channel.microvolts_per_unit] for channel in info.channels])
        self._filter = CausalFilter(
            Band(min(1, info.rate_hz / 10), min(40, info.rate_hz / 3)), info.rate_hz, len(info.channels)
        )
        self._raw, self._filtered = (Ring(len(info.channels), SHOWN_S * self._second) for _ in range(2))
        self._clock = SampleClock(info.rate_hz, 30 * self._second)
        self._checked = 0
        self._heard_s = time.monotonic()
        self._lock = threading.Lock()

    @property
    def stalled(self) -> bool:
        return time.monotonic() - self._heard_s > STALL_S

    def add(self, chunk: Chunk) -> None:
        if len(chunk):
            self._heard_s = time.monotonic()
        for start in range(0, len(chunk), self._second):
            piece = chunk[start : start + self._second]
            microvolts = in_microvolts(piece.samples, self._gains)
            filtered = self._filter(microvolts)
            with self._lock:
                self._raw.write(microvolts)
                self._filtered.write(filtered)
            self.lost_samples += int(np.isnan(microvolts).all(axis=0).sum())
            self._clock.push(hold_last(piece.stamps_s[None], np.array([[max(self._clock.latest_s, 0)]]))[0])
            self._count_lost()

    def recent(self, seconds: float = SHOWN_S, filtered: bool = False) -> Floats:
        """Channels x samples in µV, fewer if fewer have come."""
        ring = self._filtered if filtered else self._raw
        with self._lock:
            return ring.read(max(ring.oldest, ring.total - round(seconds * self._second)), ring.total)

    def _count_lost(self) -> None:
        start, stop = self._checked, self._checked + self._second + 1
        if (miss := self._clock.check(start, stop)) is not Miss.WAIT:
            if miss:
                spanned_s = self._clock.stamp(stop - 1) - self._clock.stamp(start)
                self.lost_samples += max(0, round(spanned_s / self._clock.habits(stop)[0]) - self._second)
            self._checked = stop - 1


class Pump:
    """Reads a source into a monitor between runs, when no session does."""

    def __init__(self, source: Source, monitor: Monitor) -> None:
        self._source, self._monitor = source, monitor
        self._stopping = False
        self._thread = threading.Thread(target=self._work, name="monitor", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopping = True
        self._thread.join()

    def _work(self) -> None:
        while not self._stopping:
            self._monitor.add(self._source.read(0.02))
