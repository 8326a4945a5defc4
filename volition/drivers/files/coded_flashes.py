"""A speller's flashes, as a file's trigger channels give them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from volition.drivers.markers.matrix import Matrix
from volition.signals.arrays import Array


@dataclass(frozen=True)
class CodedFlash:
    """``keys`` are those that the file lists for it, if it does."""

    time_s: float
    code: int
    is_target: bool
    keys: tuple[int, ...] = ()


@dataclass(frozen=True)
class CodedRun:
    """``matrix`` is the program's usual one, unless the file ``is_stated`` to have it.

    Without one, the codes only tell targets from non-targets.
    """

    program: str
    selections: tuple[tuple[CodedFlash, ...], ...]
    matrix: Matrix | None = None
    is_stated: bool = False

    @property
    def flashes(self) -> list[CodedFlash]:
        return [flash for selection in self.selections for flash in selection]


def grouped(flashes: Sequence[CodedFlash], numbers: Array) -> tuple[tuple[CodedFlash, ...], ...]:
    """The selections, given the number of each flash's."""
    pairs = groupby(zip(numbers.tolist(), flashes, strict=True), key=lambda pair: pair[0])
    return tuple(tuple(flash for _, flash in members) for _, members in pairs)


def after_pauses(starts: Array) -> Array:
    """The selection number of each flash. A pause of over 2.5 times the median SOA begins a new selection."""
    steps = np.diff(starts)
    return np.cumsum([0, *(steps > 2.5 * np.median(steps))]) if len(steps) else np.zeros(len(starts), int)
