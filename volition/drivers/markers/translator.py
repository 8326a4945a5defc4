"""Offering each marker to every dialect, and telling the user of those that mean nothing."""

import math
import re
from collections import Counter, OrderedDict
from collections.abc import Iterable
from dataclasses import replace

from volition.basics.errors import abridge
from volition.drivers.markers.dialect import (
    LONGEST_MARKER,
    MOST_MARKERS_PER_S,
    SAME_MOMENT_S,
    Dialect,
    Marker,
    is_idle,
    plain,
)
from volition.drivers.markers.essentials import Essentials
from volition.drivers.markers.mapped import GRAZ_CUES, PLAIN_WORDS, Graz, Mapped, parse_events
from volition.drivers.markers.matrix import is_matrix_entry, matrix_in
from volition.drivers.markers.native import Native
from volition.drivers.markers.openvibe import OpenVibe, SpellerCodes
from volition.signals.clock import LARGEST_STAMP_S
from volition.signals.events import Cue, Event

MOST_UNKNOWN = 200
_MOST_RECENT_MARKERS = 1024
_HELD_CUE_S = 0.6  # No trial is so short, so the same cue again is only being held.
_SAFE_IN_ANY_SHELL = re.compile(r"[\w .:/+-]{1,40}")


class Translator:
    def __init__(self, events: str | None = None, guess: bool = True, codes: SpellerCodes = SpellerCodes.KEYS) -> None:
        """``events`` is the user's mapping, which comes before other programs' dialects.

        Without one, it will ``guess`` that words such as left and target mean what they say, until a dialect matches.
        ``codes`` says how far OpenViBE's codes are to be believed.
        """
        mapping = parse_events(events)
        matrix = matrix_in(mapping)
        mapping = {marker: meaning for marker, meaning in mapping.items() if not is_matrix_entry(marker, meaning)}
        self._mapped = Mapped(mapping)
        self.speller = OpenVibe(matrix, mapping, codes)
        self._dialects: list[Dialect] = [Native(), self.speller, self._mapped, Essentials(mapping)]
        if not any(code in mapping for code in GRAZ_CUES):  # Naming some of them leaves out the rest.
            self._dialects.append(Graz())
        self._words = Mapped(PLAIN_WORDS) if guess and not mapping and not matrix else None
        self.unknown: Counter[str] = Counter()  # Of no dialect, whether they were guessed or not.
        self.guessed: set[str] = set()
        self.taken = 0  # Markers that a dialect knew.
        self.counts: Counter[str] = Counter()  # The same, by the dialect's name.
        self._ignored: Counter[str] = Counter()
        self._recent: OrderedDict[tuple[str, int], None] = OrderedDict()
        self._samples: OrderedDict[float, int] = OrderedDict()  # Of recent markers that have one, by their time.
        self._second = self._in_second = 0
        self._cue: Cue | None = None

    @property
    def explained(self) -> set[str]:
        """The markers of the user's mapping that have come."""
        return self._mapped.used | self.speller.explained

    def qualified(self, markers: Iterable[Marker]) -> list[Marker]:
        """The markers as they are recorded: with their channel in the text, where the mapping depends on it."""
        return [self._mapped.qualified(marker) for marker in markers]

    def push(self, markers: Iterable[Marker]) -> list[Event]:
        events: list[Event] = []
        for marker in self.qualified(markers):
            if not abs(marker.time_s) < LARGEST_STAMP_S:
                self._ignored["they had no valid time"] += 1
            elif len(marker.text) > LONGEST_MARKER:
                self._ignored[f"they were over {LONGEST_MARKER} characters long"] += 1
            elif self._is_flood(marker.time_s):
                self._ignored[f"over {MOST_MARKERS_PER_S} came in a second"] += 1
            elif not self._is_repeat(tidied := Marker(marker.time_s, plain(marker.text), marker.sample)):
                self._remember_sample(marker)
                events += self._with_samples([each for each in self._translate(tidied) if not self._is_held_cue(each)])
            elif not is_idle(tidied.text):
                self._ignored["they were duplicates"] += 1
        return events

    def warnings(self) -> list[str]:
        return [f"{count} markers were ignored because {reason}." for reason, count in self._ignored.items()]

    def _is_flood(self, time_s: float) -> bool:
        self._in_second = self._in_second + 1 if self._second == math.floor(time_s) else 1
        self._second = math.floor(time_s)
        return self._in_second > MOST_MARKERS_PER_S

    def _is_held_cue(self, event: Event) -> bool:
        if not isinstance(event, Cue):
            return False
        before, self._cue = self._cue, event
        return before is not None and before.label == event.label and 0 < event.time_s - before.time_s < _HELD_CUE_S

    def _is_repeat(self, marker: Marker) -> bool:
        slot = round(marker.time_s / SAME_MOMENT_S)
        if any((marker.text, slot + step) in self._recent for step in (-1, 0, 1)):
            return True
        self._recent[marker.text, slot] = None
        if len(self._recent) > _MOST_RECENT_MARKERS:
            self._recent.popitem(last=False)
        return False

    def settle(self) -> list[Event]:
        return self._with_samples(
            [event for dialect in self._dialects for event in self._collect(dialect, dialect.settle())]
        )

    def finish(self) -> list[Event]:
        return self._with_samples(
            [event for dialect in self._dialects for event in self._collect(dialect, dialect.finish())]
        )

    def _translate(self, marker: Marker) -> list[Event]:
        for dialect in self._dialects:
            if (events := dialect.push(marker)) is not None:
                self.taken += 1
                self.counts[dialect.name] += 1
                return self._collect(dialect, events)
        if not is_idle(marker.text) or (marker.text == "0" and not self.taken):  # Some programs number classes from 0.
            self._count_unknown(marker.text)
        if self._words and (events := self._words.push(marker)):
            self.guessed.add(marker.text)
            return events
        return []

    def _collect(self, dialect: Dialect, events: list[Event]) -> list[Event]:
        for text in dialect.take_unrecognised():
            self._count_unknown(text)
        if events:
            self._words = None
        return events

    def _count_unknown(self, text: str) -> None:
        if text in self.unknown or len(self.unknown) < MOST_UNKNOWN:
            self.unknown[text] += 1

    def _remember_sample(self, marker: Marker) -> None:
        if marker.sample is not None:
            self._samples[marker.time_s] = marker.sample
            if len(self._samples) > _MOST_RECENT_MARKERS:
                self._samples.popitem(last=False)

    def _with_samples(self, events: list[Event]) -> list[Event]:
        """Give each event the sample index of the marker with the same time, since dialects pass on only times."""
        if not self._samples:
            return events
        return [replace(event, sample=self._samples.get(event.time_s)) for event in events]


def explain_unknown(found: Counter[str], where: str, as_flashes: bool) -> str:
    if as_flashes or len(found) < 2:  # A third common code is often a distractor.
        most = max(found.values(), default=0)
        common = sorted(found, key=lambda text: (-found[text], text))
        pair = common[: 3 if len(common) == 3 and 20 * found[common[2]] > most else 2]
        names = ["nontarget"] * max(1, len(pair) - 1) + ["target"]
    else:  # Classes come about equally often; of such pairs, the rarest are less likely to be framing.
        repeated = sorted((text for text in found if found[text] > 2), key=lambda text: (found[text], text))
        pair, names = sorted((repeated if len(repeated) > 1 else list(found))[:2]), ["left", "right"]
    example = ",".join(
        f"{text if _SAFE_IN_ANY_SHELL.fullmatch(text) else 'MARKER'}={name}"
        for text, name in zip(pair, names, strict=False)
    )
    listed = abridge([f"{text} (×{count})" for text, count in sorted(found.items())])
    return f'The markers {where} mean nothing to Volition: {listed}. Say which is which, like --events "{example}".'
