"""A recording in memory, whatever file it came from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from volition.drivers.files.run_notes import RunNotes
from volition.drivers.guesses import Guess
from volition.drivers.headers import Header
from volition.drivers.markers.dialect import Marker
from volition.signals.arrays import Floats
from volition.signals.channels import Chunk, StreamInfo
from volition.signals.clock import RESET_S, resets_in
from volition.signals.events import Event

MOST_FILE_BYTES = 8_000_000_000
COMPLETE = '{"complete": true}'  # The one result of a planned run that reached its end.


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
    settings: RunNotes = field(default_factory=RunNotes)  # What Volition noted about its own run.
    warnings: tuple[str, ...] = ()
    traces: dict[str, Trace] = field(default_factory=dict)  # Other streams of single numbers, by name.
    notes: tuple[str, ...] = ()  # Harmless oddities, which only ``inspect`` tells of.
    journal: tuple[str, ...] = ()  # What the decoder of the run noted for replay.
    results: tuple[Marker, ...] = ()  # What it decided, as JSON.
    guesses: tuple[Guess, ...] = ()  # How the file was read, where it does not say so itself.
    raw_stamps_s: Floats | None = None  # The stamps as the file has them, if those of ``eeg`` were dejittered.

    @property
    def is_cut_short(self) -> bool:
        return bool(self.settings.planned) and all(each.text != COMPLETE for each in self.results)

    def play(self, events: Sequence[Event], seconds: float = 1.0) -> Iterator[tuple[Chunk, Sequence[Event]]]:
        """Give samples and events as they would have arrived live."""
        length = max(1, round(seconds * self.info.rate_hz))
        due = np.maximum.accumulate(self.arrivals_of(events)) if events else np.zeros(0)
        resets = resets_in(self.eeg.stamps_s)
        given = 0
        for start, stop in pairwise(sorted({*range(0, len(self.eeg), length), *resets, len(self.eeg)})):
            arrived = int(np.searchsorted(due, stop))
            yield self.eeg[start:stop], events[given:arrived]
            given = arrived
        yield self.eeg[:0], events[given:]

    def covers(self, events: Sequence[Event]) -> bool:
        """Whether any event falls within the EEG at all."""
        known_s = self.eeg.stamps_s[np.isfinite(self.eeg.stamps_s)]
        first_s, last_s = (known_s.min(), known_s.max()) if len(known_s) else (np.inf, -np.inf)
        return any(event.sample is not None or first_s <= event.time_s <= last_s for event in events)

    def arrivals_of(self, events: Sequence[Event]) -> list[int]:
        """The index of the sample with which each event would have arrived live.

        After a clock reset timestamps repeat, so the events' order decides which segment of the EEG each belongs to.
        """
        edges = [0, *resets_in(self.eeg.stamps_s), len(self.eeg)]
        reached = [np.fmax.accumulate(np.nan_to_num(self.eeg.stamps_s[a:b], nan=-np.inf)) for a, b in pairwise(edges)]
        arrivals, segment, before_s = [], 0, -np.inf
        for index, event in enumerate(events):
            time_s = event.time_s
            if segment + 1 < len(reached) and reached[segment + 1][0] <= time_s + RESET_S:
                inside = reached[segment][0] <= time_s + RESET_S and time_s <= reached[segment][-1] + RESET_S
                if (time_s < before_s - RESET_S or not inside) and time_s <= reached[segment + 1][-1]:
                    segment += 1
            before_s = time_s
            # One stray stamp from the future must not hold back the events after it.
            stray = index + 1 < len(events) and events[index + 1].time_s < time_s - RESET_S
            by_time = edges[segment] + (0 if stray else int(np.searchsorted(reached[segment], time_s)))
            arrivals.append(by_time if event.sample is None else event.sample)
        return arrivals
