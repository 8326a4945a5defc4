"""Following a run as it goes."""

from collections.abc import Sequence

from volition.signals.channels import Chunk
from volition.signals.decoding import Decision
from volition.signals.events import Event


class Observer:
    """Its methods are called on the acquisition thread: be quick. A ``VolitionError`` is only a warning."""

    def heard(self, chunk: Chunk, events: Sequence[Event]) -> None:
        """These have been decoded and recorded. Either may be empty."""

    def decided(self, decision: Decision) -> None:
        pass

    def stalled(self) -> None:
        """Called again and again while there is a fault."""

    def closed(self) -> None:
        """Called even after a failure."""
