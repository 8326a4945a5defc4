"""Whether a speller's events make sense as a whole."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np

from volition.drivers.markers.dialect import Marker, plain
from volition.signals.events import Event, Flash, SelectionEnd, SelectionStart

_FEWEST_MISSING = 10
_JITTER = 0.25  # Of the SOA.


def attended_key(flashes: Sequence[Flash]) -> int | None:
    """The one key that is in every target flash, and failing that, the one of those that is in no other flash."""
    targets = [set(flash.keys) for flash in flashes if flash.is_target and flash.keys]
    common = set.intersection(*targets) if targets else set()
    if len(common) > 1:
        common -= {key for flash in flashes if flash.is_target is False for key in flash.keys}
    return common.pop() if len(common) == 1 else None


def fits_no_key(flashes: Sequence[Flash]) -> bool:
    """Whether there are targets, and yet no key is in all of them and in no non-target."""
    targets = [set(flash.keys) for flash in flashes if flash.is_target and flash.keys]
    others = {key for flash in flashes if flash.is_target is False for key in flash.keys}
    return bool(targets) and not set.intersection(*targets) - others


def wrong_labels(flashes: Sequence[Flash], key: int) -> int:
    """How many labels contradict that ``key`` is the target."""
    return sum(
        flash.is_target != (key in flash.keys) for flash in flashes if flash.keys and flash.is_target is not None
    )


def with_targets(events: Sequence[Event]) -> list[Event]:
    """Give each selection the key that its labels name, and label the rest of its flashes by that key."""
    found = list(events)
    for at, start, members in _selections(events):
        flashes = list(members.values())
        key = attended_key(flashes)
        if key is not None and not wrong_labels(flashes, key):
            found[at] = replace(start, target=key)
            for place, flash in members.items():
                found[place] = replace(flash, is_target=key in flash.keys) if flash.keys else flash
    return found


def contradicted_cues(events: Sequence[Event]) -> int:
    """The number of selections whose target flashes are not those that hold the cued key."""
    return sum(
        start.target is not None and wrong_labels(list(members.values()), start.target) > 0
        for _, start, members in _selections(events)
    )


def unexplained_flashes(events: Sequence[Event], markers: Sequence[Marker], unknown: Collection[str]) -> Counter[str]:
    """The unknown markers that fill the gaps between flashes, at the flashes' own pace."""
    known_s = np.array([event.time_s for event in events if isinstance(event, Flash)])
    if len(known_s) < _FEWEST_MISSING or not unknown:
        return Counter()
    times_s = defaultdict(list)
    for marker in markers:
        if (text := plain(marker.text)) in unknown:
            times_s[text].append(marker.time_s)
    known_s.sort()
    soa_s = float(np.percentile(np.diff(known_s), 10))
    found: Counter[str] = Counter()
    for text, own_s in times_s.items():
        merged_s = np.sort(np.concatenate([known_s, own_s]))
        is_paced = np.abs(np.diff(merged_s) - soa_s) < _JITTER * soa_s
        is_between = np.append(False, is_paced) & np.append(is_paced, False)
        if len(own_s) >= _FEWEST_MISSING and is_between[np.searchsorted(merged_s, own_s)].mean() > 0.5:
            found[text] = len(own_s)
    return found


def _selections(events: Sequence[Event]) -> Iterator[tuple[int, SelectionStart, dict[int, Flash]]]:
    """Each start with its index, and its flashes by theirs."""
    for at, start in enumerate(events):
        if isinstance(start, SelectionStart):
            members = {}
            for place in range(at + 1, len(events)):
                if isinstance(event := events[place], SelectionStart | SelectionEnd):
                    break
                if isinstance(event, Flash):
                    members[place] = event
            yield at, start, members
