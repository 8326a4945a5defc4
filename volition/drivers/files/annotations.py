"""The annotations that stand for events in an exported file, and the way back from them to events."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from urllib.parse import quote, unquote

from volition.drivers.markers.dialect import LONGEST_CUE_S, Marker
from volition.drivers.markers.mapped import PLAIN_WORDS, spelling
from volition.drivers.markers.native import encode
from volition.signals.events import (
    MOST_KEYS,
    CodeFrame,
    Cue,
    Event,
    Flash,
    SelectionEnd,
    SelectionStart,
    VigilanceLabel,
)

GAP, LOST, PADDING = "BAD_gap", "BAD_lost", "BAD_ACQ_SKIP"
UNLABELLED_CUE = "cue"
IGNORED = "ignored/"  # Put before a code of an exported file, so that no dialect makes an event of it.
FLASH_KINDS = {"target": True, "nontarget": False, "flash": None}
_ENDS = {"selection end": False, "selection cancelled": True}
_FLASH_WITH_KEYS = re.compile(r"(target|nontarget|flash)/keys((?: [0-9]{1,4})+)")
_FRAME = re.compile(r"frame/keys((?: [0-9]{1,4})*)")
_SELECTION = re.compile(r"selection(?:/key ([0-9]{1,4}))?")
_LAYOUT = re.compile(r"layout/([0-9]{1,4}) keys")
_SHOWN = re.compile(r"shown/([0-9]{1,2}(?:\.[0-9]+)?) s")
_LEVEL = re.compile(r"level/(1|0(?:\.[0-9]+)?|[1-9](?:\.[0-9]+)?e-[0-9]+)")
_LEGEND = re.compile(
    r"Volition( simulated)?( padded)?( flashes)?( levels)?(?: keys=([0-9]{1,4}))?( timed)?(?: cues=(\S+))?"
)


@dataclass(frozen=True)
class Legend:
    """What the annotations alone do not tell. It is one line of ASCII in the header of an exported file."""

    cues: tuple[str, ...] = ()  # The annotations that are cues.
    has_timed_cues: bool = False  # Their durations are those of the trials.
    has_flashes: bool = False
    has_levels: bool = False
    key_count: int | None = None
    simulated: bool = False
    is_padded: bool = False  # The samples under the last annotation only fill a data record of EDF+.

    def __str__(self) -> str:
        parts = {
            "simulated": self.simulated,
            "padded": self.is_padded,
            "flashes": self.has_flashes,
            "levels": self.has_levels,
            f"keys={self.key_count}": self.key_count,
            "timed": self.has_timed_cues,
            f"cues={','.join(quote(cue, safe='', errors='replace') for cue in self.cues)}": self.cues,
        }
        return " ".join(["Volition", *(part for part, applies in parts.items() if applies)])

    @classmethod
    def parse(cls, line: str) -> "Legend | None":
        if not (found := _LEGEND.fullmatch(line.strip())):
            return None
        simulated, padded, flashes, levels, key_count, timed, cues = found.groups("")
        return cls(
            cues=tuple(map(unquote, cues.split(","))) if cues else (),
            has_timed_cues=bool(timed),
            has_flashes=bool(flashes),
            has_levels=bool(levels),
            key_count=int(key_count or 0) or None,
            simulated=bool(simulated),
            is_padded=bool(padded),
        )


def describe(event: Event, keys: bool = False) -> str:
    match event:
        case Flash():
            kind = next(kind for kind, is_target in FLASH_KINDS.items() if is_target == event.is_target)
            return f"{kind}/keys {' '.join(map(str, event.keys))}" if keys and event.keys else kind
        case CodeFrame():
            return " ".join(["frame/keys", *map(str, event.keys)])
        case SelectionStart():
            return "selection" if event.target is None else f"selection/key {event.target}"
        case SelectionEnd():
            return "selection cancelled" if event.cancelled else "selection end"
        case VigilanceLabel():
            return f"level/{event.value:g}"
    return event.label or UNLABELLED_CUE


def describe_layout(key_count: int) -> str:
    return f"layout/{key_count} keys"


def describe_shown(shown_s: float) -> str:
    return f"shown/{shown_s:.3f} s"


def is_flash_word(text: str) -> bool:
    return PLAIN_WORDS.get(text.lower()) in FLASH_KINDS


def is_bad_span(text: str) -> bool:
    """As MNE tells the spans in which it rejects epochs."""
    return text.lower().startswith("bad")


class AnnotationReader:
    """Turns annotations that ``describe`` wrote into Volition's own markers, and passes all others on.

    A bare word such as ``flash`` could be any program's. It is taken only if it is among ``words``, or once the
    layout has been announced. The user's ``mapping`` wins wherever it says something else.
    """

    def __init__(self, legend: Legend, words: Collection[str], mapping: dict[str, str]) -> None:
        self._legend, self._words, self._mapping = legend, set(words), mapping
        self._key_count = legend.key_count
        self._shown_s: float | None = None  # For the next selection.

    def read(self, marker: Marker) -> Marker | None:
        """``None`` for an annotation that only tells how to read the next ones."""
        meaning = self._mapping.get(spelling(marker.text)) if self._mapping else None
        if meaning and (meaning != marker.text or is_flash_word(meaning)):
            return marker
        if (layout := _LAYOUT.fullmatch(marker.text)) and 1 <= int(layout[1]) <= MOST_KEYS:
            self._key_count = int(layout[1])
            self._words.update(FLASH_KINDS)
            return None
        if self._key_count and (shown := _SHOWN.fullmatch(marker.text)):
            self._shown_s = float(shown[1])
            return None
        event = self._event(marker)
        if isinstance(event, SelectionStart):
            event, self._shown_s = replace(event, shown_s=self._shown_s), None
        return replace(marker, text=encode(event).text) if event else marker

    def _event(self, marker: Marker) -> Event | None:
        time_s, text = marker.time_s, marker.text
        if text in self._words and text in FLASH_KINDS:
            return Flash(time_s, (), FLASH_KINDS[text])
        if text in self._words:
            duration_s = min(round(marker.duration_s, 4), LONGEST_CUE_S) if self._legend.has_timed_cues else 0
            return Cue(time_s, None if text == UNLABELLED_CUE else text, duration_s or None)
        if flash := _FLASH_WITH_KEYS.fullmatch(text):
            return Flash(time_s, tuple(map(int, flash[2].split())), FLASH_KINDS[flash[1]])
        if frame := _FRAME.fullmatch(text):
            return CodeFrame(time_s, tuple(map(int, frame[1].split())))
        if self._legend.has_levels and (level := _LEVEL.fullmatch(text)):
            return VigilanceLabel(time_s, float(level[1]))
        if self._key_count and (selection := _SELECTION.fullmatch(text)):
            return SelectionStart(time_s, self._key_count, int(selection[1]) if selection[1] else None)
        return SelectionEnd(time_s, _ENDS[text]) if self._key_count and text in _ENDS else None
