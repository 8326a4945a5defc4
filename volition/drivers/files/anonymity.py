"""What an anonymous export keeps. Any text may be a name or something typed, so only listed forms pass."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import count

from volition.drivers.files.annotations import GAP, LOST, PADDING
from volition.drivers.intake.labels import is_placeholder
from volition.drivers.markers.mapped import PLAIN_WORDS
from volition.signals.events import Cue, Event, Flash, SelectionStart

_CLASS = re.compile(r"rest|(class )?[0-9]{1,2}")
_ELECTRODE = r"(?:(?:Fp|[AFCTP]{0,2}[FCTPO]|AFp|[NI])(?:z|[0-9]{1,2}h?)|[A-Z][0-9]{1,3})"
_CHANNEL = re.compile(rf"(?:EEG )?{_ELECTRODE}(?:-{_ELECTRODE})?")
_ARTEFACTS = ("blink", "muscle", "movement", "flat", "peak", "break", "nan")
_BAD_SPANS = {GAP, LOST, PADDING, "BAD boundary", *(f"BAD_{kind}" for kind in _ARTEFACTS)}
_BAD_SPAN = re.compile(r"bad([_ /].*)?", re.IGNORECASE | re.DOTALL)


def anonymous_events(events: Sequence[Event], given: Collection[str]) -> tuple[list[Event], list[str]]:
    """The events without their keys, and any warning. ``given`` are the classes that ``--events`` names."""
    labels = dict.fromkeys(event.label for event in events if isinstance(event, Cue) and event.label)
    unsafe = [label for label in labels if not (label in given or label in PLAIN_WORDS or _CLASS.fullmatch(label))]
    unused = (name for number in count(1) if (name := f"class {number}") not in labels)
    renamed = dict(zip(unsafe, unused, strict=False))

    def anonymous(event: Event) -> Event:
        match event:
            case Flash():
                return replace(event, keys=())
            case SelectionStart():
                return replace(event, target=None)
            case Cue(label=str(label)):
                return replace(event, label=renamed.get(label, label))
        return event

    note = (
        f"The names of {len(unsafe)} classes could be personal, so they are numbered in the order of their first cues."
    )
    return list(map(anonymous, events)), [note] if unsafe else []


def anonymous_marker(text: str, duration_s: float) -> str | None:
    """Of markers that mean nothing to Volition, only bad spans are kept. Even a number may be a typed key."""
    if text in _BAD_SPANS:
        return text
    return "BAD" if duration_s and _BAD_SPAN.fullmatch(text) else None


def anonymous_channels(names: Sequence[str]) -> tuple[list[str], list[str]]:
    """The names, with a number in place of each that is no electrode's, and any warning."""
    safe = {name for name in names if is_placeholder(name) or _CHANNEL.fullmatch(name)}
    if len(safe) == len(names):
        return list(names), []
    note = f"{len(names) - len(safe)} channels are not named after electrodes, so they are numbered."
    return with_numbers(names, safe), [note]


def with_numbers(names: Sequence[str], kept: Collection[str]) -> list[str]:
    """Number the channels that are not ``kept``, each by its row unless another channel has that name."""
    spare = (name for number in count(len(names) + 1) if (name := f"Channel {number}") not in kept)
    return [
        name if name in kept else next(spare) if f"Channel {number}" in kept else f"Channel {number}"
        for number, name in enumerate(names, 1)
    ]
