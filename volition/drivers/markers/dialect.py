"""A raw marker, and what a dialect does with it."""

import re
from dataclasses import dataclass

from volition.signals.events import Event

SAME_MOMENT_S = 0.002  # Markers that share a stamp may differ by a clock correction.
LONGEST_CUE_S = 3600
LONGEST_MARKER = 10_000  # Characters.
MOST_MARKERS_PER_S = 2000


@dataclass(frozen=True)
class Marker:
    time_s: float
    text: str


def plain(text: str) -> str:
    """One spelling for a marker, whether it was sent as ``2``, ``'2.000'`` or ``' 2'``."""
    text = text.strip()
    number = re.fullmatch(r"([0-9]{1,18})(\.0*)?", text)
    return str(int(number[1])) if number else text


class Dialect:
    def push(self, marker: Marker) -> list[Event] | None:
        """Return the events that this marker completes, or ``None`` if it is not of this dialect."""
        raise NotImplementedError

    def settle(self) -> list[Event]:
        """The stream has paused: return what waited only for more markers of the same moment."""
        return []

    def finish(self) -> list[Event]:
        """The stream has ended: return everything still held."""
        return self.settle()
