"""The markers of a recording that did not become events."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from volition.drivers.files.annotations import describe
from volition.drivers.files.bids import TYPE_COLUMN, VALUE_COLUMN
from volition.drivers.markers.dialect import LONGEST_MARKER, Marker, is_idle, plain
from volition.drivers.markers.mapped import PLAIN_WORDS, spelling
from volition.drivers.markers.translator import MOST_UNKNOWN, Translator
from volition.signals.events import Event

_SAME_EVENT_S = 0.1  # The codes of one flash may come one after another.


def other_markers(
    markers: Sequence[Marker], events: Sequence[Event], unknown: Counter[str], mapping: str | None
) -> list[Marker]:
    """Those that mean nothing to Volition, as they were written."""
    texts = set(unknown) if len(unknown) < MOST_UNKNOWN else _every_unknown_text(markers, mapping)
    described = {(event.time_s, describe(event)) for event in events}
    # Words such as left are counted as unknown even when they are taken at their word.
    texts -= {plain(each.text) for each in markers if (each.time_s, PLAIN_WORDS.get(spelling(each.text))) in described}
    redundant = _values_that_repeat_trial_types(markers)
    return [
        marker
        for marker, qualified in zip(markers, Translator(mapping).qualified(markers), strict=True)
        if plain(qualified.text) in texts and not (marker.channel == VALUE_COLUMN and marker.text in redundant)
    ]


def framing_texts(markers: Sequence[Marker], events: Sequence[Event], others: Sequence[Marker]) -> list[str]:
    """The codes that a dialect knows but makes no event of, such as Graz's start and end of a trial."""
    events_s, kept = np.sort([event.time_s for event in events]), set(others)
    times_s = defaultdict(list)
    for marker in markers:
        if marker not in kept and marker.channel != VALUE_COLUMN and len(marker.text) <= LONGEST_MARKER:
            times_s[plain(marker.text)].append(marker.time_s)

    def meets_an_event(own_s: list[float]) -> bool:
        first, last = (np.searchsorted(events_s, np.add(own_s, side * _SAME_EVENT_S)) for side in (-1, 1))
        return bool((first < last).any())

    return sorted(text for text, own_s in times_s.items() if not is_idle(text) and not meets_an_event(own_s))


def _every_unknown_text(markers: Sequence[Marker], mapping: str | None) -> set[str]:
    """A translator counts only so many different ones, so they are taken from it as they come."""
    translator, texts = Translator(mapping, guess=False), set[str]()
    for marker in markers:
        translator.push([marker])
        texts.update(translator.unknown)
        translator.unknown.clear()
    translator.finish()
    return texts | set(translator.unknown)


def _values_that_repeat_trial_types(markers: Sequence[Marker]) -> set[str]:
    """A row of BIDS's events.tsv is one annotation, unless its value tells apart rows of one trial type."""
    values = defaultdict(set)
    for before, marker in pairwise(markers):
        if marker.channel == VALUE_COLUMN and before.channel == TYPE_COLUMN and before.time_s == marker.time_s:
            values[before.text].add(marker.text)
    telling = {text for texts in values.values() if len(texts) > 1 for text in texts}
    return {text for texts in values.values() for text in texts} - telling
