"""The interface for following a live run's samples, events and decisions."""

from collections.abc import Sequence

from volition.signals.channels import Chunk
from volition.signals.decoding import Decision
from volition.signals.events import Event


class Observer:
    """The methods are called on the acquisition thread, so they must be quick.

    A ``VolitionError`` that one raises becomes a warning, and the run goes on.
    """

    def on_samples(self, chunk: Chunk, events: Sequence[Event]) -> None:
        """Called with samples and events once they have been decoded and recorded. Either may be empty."""

    def decided(self, decision: Decision) -> None:
        pass

    def stalled(self) -> None:
        """Called repeatedly while there is a fault."""

    def closed(self) -> None:
        """Called when the run ends, even after a failure."""
