"""The string markers of BCI Essentials."""

import re

from volition.drivers.markers.dialect import Dialect, Marker
from volition.signals.events import MOST_KEYS, Cue, Event, Flash, SelectionEnd, SelectionStart

_FLASH = re.compile(r"p300,[sm],([0-9]{1,4}),(-1|[0-9]{1,4})((?:,[0-9]{1,4})+),?")
_CUE = re.compile(r"mi,[0-9]{1,2},(-1|[0-9]{1,2}),([0-9]{1,3}(?:[.,][0-9]*)?)")  # Seconds follow the locale.
_MOST_HELD = 4 * MOST_KEYS


class Essentials(Dialect):
    """Decodes P300 and motor imagery markers.

    Keys count from 1 in current versions and from 0 in older recordings, so flashes are held until key 0 or key N shows
    which applies.
    """

    name = "those of BCI Essentials"

    def __init__(self, class_names: dict[str, str]) -> None:
        self._class_names = class_names
        self._first_key: int | None = None
        self._held: list[tuple[float, int, int, list[int]]] = []
        self._selecting: tuple[int, int] | None = None

    def push(self, marker: Marker) -> list[Event] | None:
        if marker.text in ("Trial Started", "Trial Ends"):
            events = self.finish()
            if self._selecting:
                events.append(SelectionEnd(marker.time_s))
            self._selecting = None
            return events
        if cue := _CUE.fullmatch(marker.text.replace(" ", "")):
            label = None if cue[1] == "-1" else self._class_names.get(cue[1], cue[1])
            return [Cue(marker.time_s, label, float(cue[2].replace(",", ".")) or None)]
        found = _FLASH.fullmatch(marker.text.replace(" ", ""))
        if not found:
            return None
        count, target, keys = int(found[1]), int(found[2]), [int(key) for key in found[3][1:].split(",")]
        if not 1 <= count <= MOST_KEYS or max(keys) > count:
            return None
        if self._first_key is None and (0 in keys or count in keys):
            self._first_key = 0 if 0 in keys else 1
        self._held.append((marker.time_s, count, target, keys))
        return self.finish() if self._first_key is not None or len(self._held) > _MOST_HELD else []

    def finish(self) -> list[Event]:
        first = 1 if self._first_key is None else self._first_key
        events: list[Event] = []
        for time_s, count, number, numbers in self._held:
            target = number - first if 0 <= number - first < count else None
            if self._selecting != (count, number):
                self._selecting = (count, number)
                events.append(SelectionStart(time_s, count, target))
            keys = tuple(key - first for key in numbers if 0 <= key - first < count)
            events.append(Flash(time_s, keys, None if target is None else target in keys))
        self._held.clear()
        return events
