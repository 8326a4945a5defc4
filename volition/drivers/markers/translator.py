"""Offering each marker to every dialect."""

import math
from collections import Counter
from collections.abc import Iterable

from volition.drivers.markers.dialect import Dialect, Marker, plain
from volition.drivers.markers.essentials import Essentials
from volition.drivers.markers.mapped import GRAZ_CUES, Graz, Mapped, parse_events
from volition.drivers.markers.native import Native
from volition.drivers.markers.openvibe import OpenVibe
from volition.signals.events import Event

_MOST_UNKNOWN = 200


class Translator:
    def __init__(self, events: str | None = None) -> None:
        """``events`` is the user's mapping, which comes before other programs' dialects."""
        mapping = parse_events(events)
        self._dialects: list[Dialect] = [Native(), Mapped(mapping), OpenVibe(), Essentials(mapping)]
        if not any(code in mapping for code in GRAZ_CUES):  # Naming some of them leaves out the rest.
            self._dialects.append(Graz())
        self.unknown: Counter[str] = Counter()

    def push(self, markers: Iterable[Marker]) -> list[Event]:
        events: list[Event] = []
        for marker in markers:
            if math.isfinite(marker.time_s):
                events += self._translate(Marker(marker.time_s, plain(marker.text)))
        return events

    def settle(self) -> list[Event]:
        return [event for dialect in self._dialects for event in dialect.settle()]

    def finish(self) -> list[Event]:
        return [event for dialect in self._dialects for event in dialect.finish()]

    def _translate(self, marker: Marker) -> list[Event]:
        for dialect in self._dialects:
            if (events := dialect.push(marker)) is not None:
                return events
        if marker.text in self.unknown or len(self.unknown) < _MOST_UNKNOWN:
            self.unknown[marker.text] += 1
        return []
