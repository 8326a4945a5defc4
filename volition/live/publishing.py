"""Publishing our stimulus markers over LSL, for other programs."""

from collections.abc import Sequence

from volition.drivers.lsl.outlets import Outlet
from volition.drivers.markers.native import encode
from volition.live.observer import Observer
from volition.live.session import Session
from volition.signals.channels import Chunk
from volition.signals.events import Event


class MarkerPublisher(Observer):
    """Sends each stimulus marker on ``NAME-markers``, stamped by our LSL clock whatever clock the EEG has."""

    def __init__(self, name: str, session: Session) -> None:
        self._outlet, self._shown = Outlet.for_markers(f"{name}-markers"), session.queue_shown_events()

    def on_samples(self, chunk: Chunk, events: Sequence[Event]) -> None:
        self._outlet.push_markers(encode(self._shown.popleft()) for _ in range(len(self._shown)))

    def closed(self) -> None:
        self._outlet.close()
