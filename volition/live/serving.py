"""Serving a source or a recording over LSL."""

import math
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from volition.basics.errors import VolitionError
from volition.calibration.runs import Progress
from volition.drivers.files.readers import read_recording
from volition.drivers.files.recording import Recording
from volition.drivers.headers import describe
from volition.drivers.intake.choice import choose_channels
from volition.drivers.intake.reading import Reading
from volition.drivers.intake.recognition import recognise
from volition.drivers.lsl.config import now
from volition.drivers.lsl.outlets import Outlet
from volition.drivers.markers.dialect import Marker
from volition.drivers.playback import Playback
from volition.drivers.source import SourceSettings, open_source
from volition.signals.channels import Chunk, StreamInfo, Unit
from volition.signals.unit_detection import detect_unit

_TICK_S = 0.02
_SECOND_LISTENER_S = 5.0
_LINGER_S = 2.0  # Long, since a listener may be behind when a recording is served fast.


class Server:
    def __init__(self, name: str, reading: Reading, duration_s: float | None, tell: Callable[[str], None]) -> None:
        if not name.strip():
            raise VolitionError("The stream's name is empty. Give --name a word.")
        self._name, self._reading, self._tell = name, reading, tell
        self._duration_s = math.inf if duration_s is None else duration_s
        self.samples = 0

    def _chosen(self, info: StreamInfo) -> StreamInfo:
        return choose_channels(info, self._reading.channels)

    def serve_source(self, source_name: str, settings: SourceSettings) -> None:
        with closing(open_source(source_name, settings)) as source:
            outlet = Outlet(describe(self._chosen(recognise(source.header, self._reading)), self._name))
            self._tell(f"Serving lsl:{self._name}. Press Ctrl-C to stop.")
            end_s = now() + self._duration_s
            while now() < end_s:
                outlet.push(chunk := source.read(_TICK_S))
                self.samples += len(chunk)

    def serve_recording(self, path: Path, speed: float, progress: Progress) -> None:
        recording = _in_microvolts(read_recording(path, self._reading))
        for warning in recording.warnings:
            self._tell(f"Warning: {warning}")
        eeg = Outlet(describe(self._chosen(recording.info), self._name))
        markers = Outlet.for_markers(f"{self._name}-markers")
        self._tell(f"Serving lsl:{eeg.name} and lsl:{markers.name}, once somebody listens. Press Ctrl-C to stop.")
        end_s = now() + self._duration_s
        # What is pushed before an inlet opens is lost to it.
        while not eeg.has_listener and now() < end_s:
            time.sleep(_TICK_S)
        deadline_s = now() + _SECOND_LISTENER_S
        while recording.markers and not markers.has_listener and now() < min(deadline_s, end_s):
            time.sleep(_TICK_S)
        playback, start_s = Playback(recording), now()
        shift_s = start_s - playback.start_s
        while not playback.ended and now() < end_s:
            time.sleep(_TICK_S)
            chunk, due = playback.advance((now() - start_s) * speed - playback.position_s)
            markers.push_markers(Marker(marker.time_s + shift_s, marker.text) for marker in due)
            eeg.push(Chunk(chunk.samples, chunk.stamps_s + shift_s))
            self.samples += len(chunk)
            progress(self.samples / len(recording.eeg))
        eeg.close(_LINGER_S)
        markers.close(_LINGER_S)


def _in_microvolts(recording: Recording) -> Recording:
    """Convert the EEG to microvolts, because few LSL clients read a stream's declared unit."""
    info, eeg = detect_unit(recording.info, recording.eeg).info, recording.eeg
    if (gains := info.gains(range(len(info.channels)))).tolist() != [[1]] * len(gains):
        channels = tuple(replace(channel, microvolts_per_unit=1.0) for channel in info.channels)
        info, eeg = replace(info, channels=channels, dtype="float64"), Chunk(eeg.samples * gains, eeg.stamps_s)
    return replace(recording, info=replace(info, unit=Unit.CERTAIN), eeg=eeg)
