"""Markers from the trigger channels of a row-and-column speller."""

from collections.abc import Sequence

import numpy as np

from volition.drivers.markers.dialect import Marker
from volition.drivers.markers.native import encode
from volition.signals.arrays import Array
from volition.signals.events import Flash, SelectionEnd, SelectionStart

# A flash's time, its keys, and whether the file calls it a target.
Coded = tuple[float, tuple[int, ...], bool]


def line_keys(index: int, is_row: bool, shape: tuple[int, int]) -> tuple[int, ...]:
    rows, columns = shape
    return tuple(range(index * columns, (index + 1) * columns) if is_row else range(index, rows * columns, columns))


def selection_markers(flashes: Sequence[Coded], key_count: int) -> list[Marker]:
    """The markers of one selection. If no flash is a target it was free spelling, and the flashes get no labels."""
    if not flashes:
        return []
    targets = [set(keys) for _, keys, is_target in flashes if is_target]
    common = set.intersection(*targets) if targets else set()
    start = SelectionStart(flashes[0][0], key_count, common.pop() if len(common) == 1 else None)
    lit = [Flash(time_s, keys, is_target if targets else None) for time_s, keys, is_target in flashes]
    return [encode(start), *map(encode, lit), encode(SelectionEnd(flashes[-1][0]))]


def after_pauses(starts: Array) -> Array:
    """The selection number of each flash. A pause of over 2.5 times the median SOA begins a new selection."""
    steps = np.diff(starts, prepend=starts[:1])
    return np.cumsum(steps > 2.5 * np.median(steps)) if len(starts) else starts
