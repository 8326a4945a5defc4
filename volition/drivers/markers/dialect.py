"""A raw marker, and the interface of a dialect, which turns one program's markers into events."""

import re
from dataclasses import dataclass, field
from decimal import Decimal

from volition.signals.events import Event

SAME_MOMENT_S = 0.002  # Markers that share a stamp may differ by a clock correction.
LONGEST_CUE_S = 3600
LONGEST_MARKER = 10_000  # Characters.
MOST_MARKERS_PER_S = 2000
_IDLE = {"", "0", "nan", "none", "null", "na", "n/a", "-"}


@dataclass(frozen=True)
class Marker:
    """A timestamped marker. One from a trigger channel or a table's column also has its ``channel`` and ``sample``."""

    time_s: float
    text: str
    sample: int | None = field(default=None, compare=False)
    channel: str = field(default="", compare=False)
    duration_s: float = 0.0  # Of an annotation that marks a span.


def plain(text: str) -> str:
    """One spelling for a marker, whether it was sent as ``2``, ``'2.000'``, ``'2,0'`` or ``' +2'``."""
    text = text.strip()
    if not re.fullmatch(r"[-+]?[0-9]{1,18}([.,][0-9]{0,20})?([eE][-+]?[0-9]{1,2})?", text):
        return text
    number = Decimal(text.replace(",", "."))
    return str(int(number)) if number == int(number) else f"{number.normalize():f}"


def is_idle(text: str) -> bool:
    """Whether a ``plain`` marker is what channels hold between events."""
    return text.lower() in _IDLE


class Dialect:
    name = ""  # For telling the user how the markers were read.

    def push(self, marker: Marker) -> list[Event] | None:
        """Return the events that this marker completes, or ``None`` if it is not of this dialect."""
        raise NotImplementedError

    def settle(self) -> list[Event]:
        """Return the events that were waiting for more markers with the same timestamp.

        Called when the stream pauses.
        """
        return []

    def finish(self) -> list[Event]:
        """The stream has ended: return everything still held."""
        return self.settle()

    def take_unrecognised(self) -> list[str]:
        """Return, once, the markers that were accepted at first but have turned out not to be of this dialect."""
        return []
