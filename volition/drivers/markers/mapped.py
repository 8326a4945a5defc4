"""Markers that the user explains with ``--events``, and the Graz imagery codes."""

import re

from volition.drivers.markers.dialect import Dialect, Marker, plain
from volition.signals.errors import VolitionError
from volition.signals.events import Cue, Event, Flash

_FLASH_WORDS = {"target": True, "nontarget": False, "non-target": False}
GRAZ_CUES = {"769": "left", "770": "right", "771": "feet", "772": "tongue", "783": None}
_GRAZ_FRAMING = ("768", "781", "786", "800")


def _spelling(text: str) -> str:
    """Case and spaces aside; and BrainVision's ``Stimulus/S  1`` is ``S1`` is ``1``."""
    squeezed = "".join(text.split()).casefold()
    return plain(re.sub(r"^(stimulus/)?s(?=[0-9]+$)", "", squeezed))


def parse_events(text: str | None) -> dict[str, str]:
    """Read ``'T1=left,T2=right'``."""
    mapping: dict[str, str] = {}
    for entry in filter(str.strip, (text or "").split(",")):
        marker, _, meaning = (part.strip() for part in entry.rpartition("="))
        if not marker or not meaning:
            raise VolitionError(f"--events has {entry!r} where MARKER=CLASS belongs. Write it like 'T1=left,T2=right'.")
        if mapping.setdefault(_spelling(marker), meaning) != meaning:
            raise VolitionError(f"--events gives the marker {marker!r} two meanings. Keep one.")
    return mapping


class Mapped(Dialect):
    def __init__(self, mapping: dict[str, str]) -> None:
        self._mapping = mapping

    def push(self, marker: Marker) -> list[Event] | None:
        meaning = self._mapping.get(_spelling(marker.text))
        if meaning is None:
            return None
        if meaning.lower() in _FLASH_WORDS:
            return [Flash(marker.time_s, (), _FLASH_WORDS[meaning.lower()])]
        return [Cue(marker.time_s, meaning)]


class Graz(Dialect):
    def push(self, marker: Marker) -> list[Event] | None:
        if marker.text in GRAZ_CUES:
            return [Cue(marker.time_s, GRAZ_CUES[marker.text])]
        return [] if marker.text in _GRAZ_FRAMING else None
