"""A recording played at the pace of a clock."""

import time
from bisect import bisect_right

import numpy as np

from volition.basics.errors import VolitionError
from volition.drivers.files.recording import Recording
from volition.drivers.headers import describe
from volition.drivers.markers.dialect import Marker
from volition.signals.channels import Chunk


class Playback:
    """Gives out a recording's samples and markers as time advances.

    The timestamps keep their spacing at any speed, so the speed changes no decision.
    """

    def __init__(self, recording: Recording) -> None:
        if not np.isfinite(recording.eeg.stamps_s).any():
            raise VolitionError("The recording holds no EEG samples. Choose another.")
        self._recording = recording
        self._sample_times_s = np.fmax.accumulate(recording.eeg.stamps_s)
        self._marker_times_s = np.maximum.accumulate([marker.time_s for marker in recording.markers] or [0.0]).tolist()
        self._samples_given = self._markers_given = 0
        self.start_s = float(np.nanmin(self._sample_times_s))
        self.duration_s = float(self._sample_times_s[-1]) - self.start_s
        self.position_s = 0.0

    @property
    def ended(self) -> bool:
        return self.position_s > self.duration_s

    def advance(self, seconds: float) -> tuple[Chunk, tuple[Marker, ...]]:
        self.position_s += seconds
        time_s = np.inf if self.ended else self.start_s + self.position_s
        samples = slice(self._samples_given, bisect_right(self._sample_times_s, time_s))
        markers = slice(self._markers_given, bisect_right(self._marker_times_s, time_s))
        self._samples_given, self._markers_given = samples.stop, markers.stop
        return self._recording.eeg[samples], self._recording.markers[markers]


class LoopingSource:
    """A source that repeats a recording's EEG in real time, for the signal display."""

    problem: str | None = None

    def __init__(self, recording: Recording) -> None:
        self.header, self._recording = describe(recording.info), recording
        self._playback = Playback(recording)
        self._read_s = time.monotonic()

    def read(self, timeout_s: float) -> Chunk:
        time.sleep(timeout_s)
        if self._playback.ended:
            self._playback = Playback(self._recording)
        before_s, self._read_s = self._read_s, time.monotonic()
        return self._playback.advance(self._read_s - before_s)[0]

    def close(self) -> None:
        pass
