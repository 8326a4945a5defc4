"""A simulated person whose gaze and imagery somebody with no cap can take over."""

from collections.abc import Iterable
from dataclasses import replace

from volition.drivers.simulator.person import SimulatedPerson
from volition.signals.channels import Chunk
from volition.signals.events import Event, Flash


class Puppet(SimulatedPerson):
    """Once it ``is_led``, it ignores every cue. It still answers only through the samples."""

    is_led = False
    gaze: int | None = None  # A key.
    movement: str | None = None

    def see(self, events: Iterable[Event]) -> None:
        if self.is_led:
            events = [replace(each, is_target=self.gaze in each.keys) for each in events if isinstance(each, Flash)]
        super().see(events)

    def add_to(self, chunk: Chunk) -> Chunk:
        if self.is_led and len(chunk):
            self.keep_imagining(self.movement, float(chunk.stamps_s[0]), float(chunk.stamps_s[-1]))
        return super().add_to(chunk)
