"""Gathering the codes of one flash, which OpenViBE may send together, one after another, or well apart."""

import math
from collections import Counter
from dataclasses import dataclass
from enum import Enum, auto
from itertools import pairwise

from volition.drivers.markers.dialect import SAME_MOMENT_S

_ONE_AFTER_ANOTHER_S = 0.04  # A channel can carry a flash's codes only so.
_JITTER_S = 0.01
_LONGEST_LEAD_S = 0.5
_PAUSE_S = 1.5


class Part(Enum):
    """A flash has at most one code of each kind."""

    LINE = auto()  # The row, the column or the single key.
    LABEL = auto()
    ONSET = auto()
    FRAMING = auto()  # No part of a flash: the start or the end of a trial or a rest, or a cue.


@dataclass(frozen=True)
class Code:
    number: int
    part: Part
    time_s: float
    text: str
    has_sample: bool


def parts_of(codes: list[Code]) -> set[Part]:
    return {code.part for code in codes} - {Part.FRAMING}


def onset_of(codes: list[Code]) -> float:
    """When the keys lit: at the onset code, unless it only had to wait for its turn on a channel."""
    onset = next((code for code in codes if code.part is Part.ONSET), codes[0])
    slack_s = _ONE_AFTER_ANOTHER_S * codes.index(onset) if onset.has_sample else _JITTER_S
    return codes[0].time_s if onset.time_s - codes[0].time_s < slack_s else onset.time_s


class FlashCodes:
    """Groups codes by flash, in the same way whether or not the stream pauses between them.

    Where a flash's codes come well apart, the kind that comes first after a pause or a trial's start begins each flash,
    so that a lost marker does not pair every later line with the wrong onset.
    """

    def __init__(self) -> None:
        self._moment: list[Code] = []  # Codes that share a stamp.
        self._flash: list[Code] = []  # Earlier ones, which the next moment may complete.
        self._seen: set[Part] = set()
        self._are_together = False  # Whether the last whole flash had its codes close together.
        self._latest_s = -math.inf
        self._first_parts: Counter[Part] = Counter()
        self._opener = Part.LINE

    def push(self, code: Code) -> list[list[Code]]:
        """The groups that are complete now."""
        is_same_moment = self._moment and abs(code.time_s - self._moment[0].time_s) <= SAME_MOMENT_S
        groups = [] if is_same_moment else self._close_moment()
        self._moment.append(code)
        return groups if is_same_moment or self._continues(self._moment) else groups + self._close_flash()

    def settle(self) -> list[list[Code]]:
        """No code has come for a while."""
        groups = self._close_moment()
        return groups if self._may_wait else groups + self._close_flash()

    def tick(self, time_s: float) -> list[list[Code]]:
        """A marker that is no part of a flash has come."""
        latest = (self._moment or self._flash)[-1:]
        return self.settle() if latest and abs(time_s - latest[0].time_s) >= _ONE_AFTER_ANOTHER_S else []

    def finish(self) -> list[list[Code]]:
        return self._close_moment() + self._close_flash()

    @property
    def _may_wait(self) -> bool:
        parts = parts_of(self._flash)
        if not parts or self._are_together:
            return False
        if not self._seen:  # It is the first flash.
            return parts != {Part.LINE, Part.LABEL, Part.ONSET}
        return Part.ONSET in self._seen and not self._seen <= parts

    def _continues(self, moment: list[Code]) -> bool:
        parts, before = {code.part for code in moment}, parts_of(self._flash)
        if not before or Part.FRAMING in parts or parts & before:
            return False
        step_s = moment[0].time_s - self._flash[-1].time_s
        may_come_in_any_order = self._are_together or Part.ONSET not in self._seen or Part.ONSET not in parts | before
        if 0 <= step_s < _ONE_AFTER_ANOTHER_S and may_come_in_any_order:
            return True
        reach_s = _LONGEST_LEAD_S if self._may_wait else _ONE_AFTER_ANOTHER_S
        return 0 <= step_s < reach_s and self._opener not in parts

    def _close_moment(self) -> list[list[Code]]:
        moment, self._moment = self._moment, []
        if not moment:
            return []
        groups = [] if self._continues(moment) else self._close_flash()
        if any(code.part is Part.FRAMING for code in moment):
            self._latest_s = -math.inf
        if parts := parts_of(moment):
            if abs(moment[0].time_s - self._latest_s) > _PAUSE_S:
                first = next(part for part in Part if part in parts)
                self._first_parts[first] += 1
                if self._first_parts[first] >= self._first_parts[self._opener]:
                    self._opener = first
            self._latest_s = moment[0].time_s
        self._flash += moment
        return groups

    def _close_flash(self) -> list[list[Code]]:
        flash, self._flash = self._flash, []
        if parts := parts_of(flash):
            self._are_together &= parts <= self._seen
            self._seen |= parts
            if parts == self._seen and Part.ONSET in parts:
                steps_s = [after.time_s - before.time_s for before, after in pairwise(flash)]
                self._are_together = len(parts) > 1 and max(steps_s) < _ONE_AFTER_ANOTHER_S
        return [flash] if flash else []
