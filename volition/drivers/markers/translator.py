"""Offering each marker to every dialect."""

import math
from collections import Counter, OrderedDict
from collections.abc import Iterable

from volition.drivers.markers.dialect import LONGEST_MARKER, MOST_MARKERS_PER_S, SAME_MOMENT_S, Dialect, Marker, plain
from volition.drivers.markers.essentials import Essentials
from volition.drivers.markers.mapped import GRAZ_CUES, Graz, Mapped, parse_events
from volition.drivers.markers.native import Native
from volition.drivers.markers.openvibe import OpenVibe
from volition.signals.clock import LARGEST_STAMP_S
from volition.signals.events import Event

_MOST_UNKNOWN = 200
_REMEMBERED = 1024


class Translator:
    def __init__(self, events: str | None = None) -> None:
        """``events`` is the user's mapping, which comes before other programs' dialects."""
        mapping = parse_events(events)
        self._dialects: list[Dialect] = [Native(), Mapped(mapping), OpenVibe(), Essentials(mapping)]
        if not any(code in mapping for code in GRAZ_CUES):  # Naming some of them leaves out the rest.
            self._dialects.append(Graz())
        self.unknown: Counter[str] = Counter()
        self._ignored: Counter[str] = Counter()
        self._recent: OrderedDict[tuple[str, int], None] = OrderedDict()
        self._second = self._in_second = 0

    def push(self, markers: Iterable[Marker]) -> list[Event]:
        events: list[Event] = []
        for marker in markers:
            if not abs(marker.time_s) < LARGEST_STAMP_S:
                self._ignored["they had no valid time"] += 1
            elif len(marker.text) > LONGEST_MARKER:
                self._ignored[f"they were over {LONGEST_MARKER} characters long"] += 1
            elif self._is_flood(marker.time_s):
                self._ignored[f"over {MOST_MARKERS_PER_S} came in a second"] += 1
            elif self._is_repeat(tidied := Marker(marker.time_s, plain(marker.text))):
                self._ignored["they were duplicates"] += 1
            else:
                events += self._translate(tidied)
        return events

    def warnings(self) -> list[str]:
        return [f"{count} markers were ignored because {reason}." for reason, count in self._ignored.items()]

    def _is_flood(self, time_s: float) -> bool:
        self._in_second = self._in_second + 1 if self._second == math.floor(time_s) else 1
        self._second = math.floor(time_s)
        return self._in_second > MOST_MARKERS_PER_S

    def _is_repeat(self, marker: Marker) -> bool:
        slot = round(marker.time_s / SAME_MOMENT_S)
        if any((marker.text, slot + step) in self._recent for step in (-1, 0, 1)):
            return True
        self._recent[marker.text, slot] = None
        if len(self._recent) > _REMEMBERED:
            self._recent.popitem(last=False)
        return False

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
