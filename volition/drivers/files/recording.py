"""A recording in memory, whatever file it came from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from volition.drivers.headers import Header, recognise
from volition.drivers.markers.dialect import Marker
from volition.signals.arrays import Array, Floats
from volition.signals.channels import Chunk, StreamInfo
from volition.signals.clock import RESET_S
from volition.signals.errors import VolitionError
from volition.signals.events import Event


@dataclass(frozen=True)
class Trace:
    """One number over time."""

    stamps_s: Floats
    values: Floats


@dataclass(frozen=True)
class Recording:
    info: StreamInfo
    eeg: Chunk
    markers: tuple[Marker, ...]
    streams: tuple[tuple[Header, int], ...] = ()  # Every stream in the file, with its sample count.
    settings: dict[str, Any] = field(default_factory=dict)  # What Volition noted about its own run.
    warnings: tuple[str, ...] = ()
    traces: dict[str, Trace] = field(default_factory=dict)  # Other streams of single numbers, by name.

    def play(self, events: Sequence[Event], seconds: float = 1.0) -> Iterator[tuple[Chunk, Sequence[Event]]]:
        """Give samples and events as they would have arrived live."""
        length = max(1, round(seconds * self.info.rate_hz))
        given = 0
        for start in range(0, len(self.eeg), length):
            chunk = self.eeg[start : start + length]
            due = given
            newest_s = np.fmax.reduce(chunk.stamps_s)
            while due < len(events) and not _is_ahead(events, due, newest_s):
                due += 1
            yield chunk, events[given:due]
            given = due
        yield self.eeg[:0], events[given:]


def _is_ahead(events: Sequence[Event], index: int, time_s: float) -> bool:
    """An event out of order is given at once, so that a stray stamp does not hold back those after it."""
    stray = index + 1 < len(events) and events[index + 1].time_s < events[index].time_s - RESET_S
    return events[index].time_s > time_s and not stray


def from_arrays(
    path: Path,
    samples: Array,
    rate_hz: float,
    markers: Sequence[Marker],
    labels: Sequence[str] = (),
    types: Sequence[str] = (),
    warnings: Sequence[str] = (),
    stamps_s: Floats | None = None,
) -> Recording:
    """A recording from a file with one stream, given as channels x samples in µV."""
    if not samples.size:
        raise VolitionError(f"{path} holds no samples. Choose another recording.")
    header = Header(path.name, "EEG", rate_hz, len(samples), "double64", tuple(labels), tuple(types))
    info = recognise(header)
    eeg = Chunk(np.asarray(samples, float), np.arange(samples.shape[1]) / rate_hz if stamps_s is None else stamps_s)
    in_order = tuple(sorted(markers, key=lambda marker: marker.time_s))
    return Recording(info, eeg, in_order, ((header, len(eeg)),), warnings=tuple(warnings))


def onsets(codes: Array) -> Array:
    """The samples at which a trigger channel takes a new value other than 0."""
    codes = np.nan_to_num(codes, nan=0, posinf=0, neginf=0)
    return np.flatnonzero((codes != 0) & (codes != np.concatenate([[0], codes[:-1]])))


def trigger_markers(codes: Array, stamps_s: Floats) -> list[Marker]:
    return [Marker(float(stamps_s[index]), f"{codes[index]:.10g}") for index in onsets(codes)]
