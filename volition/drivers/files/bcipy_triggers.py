"""The flashes in a BciPy session's ``triggers.txt``, in which each line has a symbol, its type and its time."""

import json
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from string import ascii_uppercase

from volition.basics.errors import VolitionError
from volition.basics.text import read_text
from volition.signals.events import Flash

ALPHABET = (*ascii_uppercase, "<", "_")
_MOST_BYTES = 100_000_000
_PROMPTS = ("prompt", "first_pres_target")
_FLASHES = ("target", "nontarget")
_BOOKKEEPING = ("offset", "offset_correction", "calib", "system", "fixation", "preview")


@dataclass(frozen=True)
class Trigger:
    symbol: str
    kind: str
    time_s: float

    @property
    def is_flash(self) -> bool:
        return self.kind in _FLASHES

    @property
    def is_other(self) -> bool:
        """Whether it tells of something beside the speller, such as a key press."""
        return self.kind not in (*_FLASHES, *_PROMPTS, *_BOOKKEEPING)


@dataclass
class Inquiry:
    """The symbols that are shown after one fixation cross."""

    prompt: str | None
    shown: list[Trigger] = field(default_factory=list)

    def flashes(self, symbols: Sequence[str], is_labelled: bool) -> list[Flash]:
        return [
            Flash(each.time_s, (symbols.index(each.symbol),), each.kind == "target" if is_labelled else None)
            for each in self.shown
        ]


def read_triggers(path: Path) -> tuple[list[Trigger], list[str]]:
    """The triggers and any warnings."""
    text, warnings = read_text(path, _MOST_BYTES)
    triggers: list[Trigger] = []
    lines = text.split("\n")
    for number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        trigger = _trigger(line)
        is_unfinished = number == len(lines) and bool(triggers)
        if is_unfinished and (trigger is None or (trigger.is_flash and trigger.time_s < triggers[-1].time_s)):
            warnings.append(f"The last line of {path.name} is cut short, and was left out.")
        elif trigger is None:
            raise VolitionError(f"Line {number} of {path} is not a symbol, a type and a time. Correct that line.")
        else:
            triggers.append(trigger)
    return triggers, warnings


def _trigger(line: str) -> Trigger | None:
    """Old free spelling gave its symbols no type."""
    words = line.strip().strip('"').rsplit(None, 2)
    if len(words) < 2 or not re.fullmatch(r"[-+]?[0-9]{1,12}([.,][0-9]*)?(e[-+]?[0-9]{1,2})?", words[-1]):
        return None
    untyped = {"+": "fixation", "calibration_trigger": "calib"}.get(words[0], "nontarget")
    return Trigger(words[0], words[1].lower() if len(words) == 3 else untyped, float(words[-1].replace(",", ".")))


def stated_offset(triggers: Sequence[Trigger]) -> float | None:
    """What to add to the triggers' times, for seconds since the first sample of EEG.

    Old releases give instead the time in the EEG of a calibration trigger.
    """
    times_s = {(each.symbol, each.kind): each.time_s for each in reversed(triggers)}
    for symbol in ("starting_offset", "starting_offset_EEG"):
        if (symbol, "offset") in times_s:
            return times_s[symbol, "offset"]
    calibration_s = next((each.time_s for each in triggers if each.symbol == "calibration_trigger"), math.nan)
    offset_s = times_s.get(("offset", "offset_correction"), math.nan) - calibration_s
    return None if math.isnan(offset_s) else offset_s


def inquiries_in(triggers: Sequence[Trigger]) -> list[Inquiry]:
    inquiries = [Inquiry(None)]
    for trigger in triggers:
        if trigger.kind in _PROMPTS:
            inquiries.append(Inquiry(trigger.symbol))
        elif trigger.kind == "fixation" and inquiries[-1].shown:
            inquiries.append(Inquiry(None))
        elif trigger.is_flash:
            inquiries[-1].shown.append(trigger)
    return [each for each in inquiries if each.shown]


def series_lengths(path: Path) -> list[int]:
    """How many inquiries each letter took, by a ``session.json``. The list is empty if that does not tell."""
    try:
        session = json.loads(read_text(path, _MOST_BYTES)[0])
        return [len(inquiries) for inquiries in (session.get("series") or session["epochs"]).values() if inquiries]
    except (VolitionError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return []
