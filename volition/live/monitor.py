"""The last seconds of EEG and the count of lost samples, for the operator's displays.

One thread writes while another reads.
"""

import threading
import time
from collections.abc import Sequence

import numpy as np

from volition.drivers.simulator.disturbances import Disturbance
from volition.drivers.source import STALL_S, Source
from volition.live.observer import Observer
from volition.signals.arrays import Floats
from volition.signals.channels import Chunk, Role, StreamInfo, in_microvolts
from volition.signals.clock import RESTART_S
from volition.signals.events import Event
from volition.signals.filters import Band, CausalFilter
from volition.signals.gap_interpolation import GapInterpolator
from volition.signals.ring_buffer import RingBuffer
from volition.signals.unit_detection import UnitDetector

SHOWN_S = 6


class Monitor(Observer):
    def __init__(self, info: StreamInfo) -> None:
        self.info = info
        self._samples_per_s = max(2, round(info.rate_hz))
        self._filter = CausalFilter(
            Band(min(1, info.rate_hz / 10), min(40, info.rate_hz / 3)), info.rate_hz, len(info.channels)
        )
        self._raw, self._filtered = (RingBuffer(len(info.channels), SHOWN_S * self._samples_per_s) for _ in range(2))
        self._detector, self._gaps = UnitDetector(info), GapInterpolator(info, info.rows_of(Role.EEG)[:1] or [0])
        self._lost_in_long_gaps, self._stamp_s = 0, np.nan
        self._last_sample_s = time.monotonic()
        self._lock = threading.Lock()

    @property
    def is_silent(self) -> bool:
        return time.monotonic() - self._last_sample_s > STALL_S

    @property
    def lost_samples(self) -> int:
        return self._gaps.lost + self._lost_in_long_gaps

    def reset_lost_samples(self) -> None:
        """Restart the count of lost samples for a new run. No other thread may call ``add`` meanwhile."""
        self._lost_in_long_gaps, self._stamp_s = -self._gaps.lost, np.nan

    @property
    def notes(self) -> list[str]:
        """What has been found out about the stream, such as its unit."""
        return list(self._gaps.notes.copy().values())

    def on_samples(self, chunk: Chunk, events: Sequence[Event]) -> None:
        self.add(chunk)

    def add(self, chunk: Chunk) -> None:
        if len(chunk):
            self._last_sample_s = time.monotonic()
            self._count_gaps(self._gaps.push(chunk).stamps_s)
        for settled in self._detector.push(chunk):
            gains = self._detector.info.gains(range(len(self.info.channels)))
            for start in range(0, len(settled), self._samples_per_s):
                microvolts = in_microvolts(settled.samples[:, start : start + self._samples_per_s], gains)
                filtered = self._filter(microvolts)
                with self._lock:
                    self._raw.write(microvolts)
                    self._filtered.write(filtered)

    def recent(self, seconds: float = SHOWN_S, filtered: bool = False) -> Floats:
        """The last ``seconds`` as channels x samples in µV, or as much of them as has arrived."""
        ring = self._filtered if filtered else self._raw
        with self._lock:
            return ring.read(max(ring.oldest, ring.total - round(seconds * self._samples_per_s)), ring.total)

    def _count_gaps(self, stamps_s: Floats) -> None:
        if len(stamps_s):
            steps_s, self._stamp_s = np.diff(stamps_s, prepend=self._stamp_s), stamps_s[-1]
            self._lost_in_long_gaps += int((np.round(steps_s[steps_s > RESTART_S] * self.info.rate_hz) - 1).sum())


class MonitorFeeder:
    """Reads a source into a monitor between runs, when no session is reading it."""

    def __init__(self, source: Source, monitor: Monitor, disturbance: Disturbance | None = None) -> None:
        self._source, self._monitor, self._disturbance = source, monitor, disturbance
        self._stopping = False
        self._thread = threading.Thread(target=self._work, name="monitor", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopping = True
        self._thread.join()

    def _work(self) -> None:
        while not self._stopping:
            chunk = self._source.read(0.02)
            self._monitor.add(self._disturbance.add_to(chunk) if self._disturbance else chunk)
