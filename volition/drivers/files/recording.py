"""A recording in memory, whatever file it came from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from volition.drivers.headers import Header
from volition.drivers.markers.dialect import Marker
from volition.signals.channels import Chunk, StreamInfo
from volition.signals.clock import RESET_S
from volition.signals.events import Event


@dataclass(frozen=True)
class Recording:
    info: StreamInfo
    eeg: Chunk
    markers: tuple[Marker, ...]
    streams: tuple[tuple[Header, int], ...] = ()  # Every stream in the file, with its sample count.
    settings: dict[str, Any] = field(default_factory=dict)  # What Volition noted about its own run.
    warnings: tuple[str, ...] = ()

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
