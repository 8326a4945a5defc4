"""Markers that the user explains with ``--events``, plain words, and the Graz imagery codes."""

import re
from collections.abc import Iterable

from volition.basics.errors import VolitionError
from volition.drivers.markers.dialect import Dialect, Marker, plain
from volition.drivers.markers.stimulation_names import as_code
from volition.signals.events import Cue, Event, Flash

FLASH_WORDS = {"target": True, "nontarget": False, "non-target": False}
GRAZ_CUES = {"769": "left", "770": "right", "771": "feet", "772": "tongue", "783": None}
_GRAZ_FRAMING = ("768", "781", "786", "800")
PLAIN_WORDS = {word: word for word in ("left", "right", "feet", "tongue", "hands", *FLASH_WORDS)}
PLAIN_WORDS |= {"non_target": "nontarget", "foot": "feet"}
PLAIN_WORDS |= {f"{side}{gap}hand": side for side in ("left", "right") for gap in ("", "_", "-")}


def spelling(text: str) -> str:
    """A marker's normal form, without case or spaces. BrainVision's ``Stimulus/S  1`` and ``S1`` both become ``1``."""
    squeezed = "".join(text.split()).casefold().removeprefix("comment/")
    return as_code(plain(re.sub(r"^(stimulus/)?s(?=[0-9]+$)", "", squeezed)))


def parse_events(text: str | None) -> dict[str, str]:
    """Read ``T1=left,T2=right``."""
    mapping: dict[str, str] = {}
    for entry in filter(str.strip, (text or "").split(",")):
        marker, _, meaning = (part.strip() for part in entry.rpartition("="))
        if not marker or not meaning:
            raise VolitionError(f'--events has {entry!r} where MARKER=CLASS belongs. Write it like "T1=left,T2=right".')
        if mapping.setdefault(spelling(marker), meaning) != meaning:
            raise VolitionError(f"--events gives the marker {marker!r} two meanings. Keep one.")
    return mapping


def channels_named_in(events: str | None, names: Iterable[str]) -> set[str]:
    """The channels that ``--events`` names, as in ``D11:1=left``."""
    prefixes = {marker.rpartition(":")[0] for marker in parse_events(events)}
    return {name for name in names if prefixes.intersection(_short_names(name))}


def _short_names(channel: str) -> list[str]:
    """``Digital Channel 0 (D11)`` is also ``D11``."""
    name = "".join(channel.split()).casefold()
    return [name, *re.findall(r"\((\w+)\)$", name)] if name else []


class Mapped(Dialect):
    def __init__(self, mapping: dict[str, str]) -> None:
        self._mapping = mapping
        self.used: set[str] = set()  # The mapping's markers that have come.

    def qualified(self, marker: Marker) -> Marker:
        """Prefix the marker's text with its channel, as ``CHANNEL:TEXT``, if the mapping has such an entry."""
        for name in _short_names(marker.channel):
            if spelling(text := f"{name}:{plain(marker.text)}") in self._mapping:
                return Marker(marker.time_s, text, marker.sample)
        return marker

    def push(self, marker: Marker) -> list[Event] | None:
        meaning = self._mapping.get(spelling(marker.text)) if self._mapping else None
        if meaning is None:
            return None
        self.used.add(spelling(marker.text))
        if meaning.lower() in FLASH_WORDS:
            return [Flash(marker.time_s, (), FLASH_WORDS[meaning.lower()])]
        return [Cue(marker.time_s, meaning)]


class Graz(Dialect):
    name = "the Graz imagery codes"

    def push(self, marker: Marker) -> list[Event] | None:
        code = as_code(marker.text)
        if code in GRAZ_CUES:
            return [Cue(marker.time_s, GRAZ_CUES[code])]
        return [] if code in _GRAZ_FRAMING else None
