"""Receiving another program's markers over LSL."""

import threading
from contextlib import ExitStack, closing, suppress
from queue import SimpleQueue
from typing import Any

import numpy as np

from volition.basics.errors import VolitionError, abridge
from volition.drivers.headers import Header
from volition.drivers.intake.marker_streams import MarkerStream
from volition.drivers.lsl.discovery import NOTHING_FOUND, Finder, header_of
from volition.drivers.lsl.inlets import Inlet
from volition.drivers.markers.dialect import Marker

_SEARCH_INTERVAL_S = 0.1


class MarkerInlet:
    """Receives markers, and follows their program when it restarts, even with another format or with its old outlet
    open.

    It listens to every stream of the name from that machine, and drops the older ones once a newer one sends a marker.
    """

    def __init__(self, name: str, wait_s: float) -> None:
        """``name`` may be empty, for the only marker stream."""
        self._new: SimpleQueue[Inlet] = SimpleQueue()
        with ExitStack() as undo:
            self._finder = undo.enter_context(closing(Finder()))
            streams = _choose(self._finder, name, wait_s)
            newest = Inlet(streams[-1])
            undo.pop_all()
        self.name: str = streams[0].name()
        self._kind = (header_of(streams[0]).carries_markers, streams[0].hostname())
        self._known = {stream.uid() for stream in streams}
        self._inlets: list[tuple[Inlet, MarkerStream]] = []  # Oldest first.
        for stream in streams[:-1]:
            with suppress(VolitionError):
                self._new.put(Inlet(stream))
        self._new.put(newest)
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._keep_searching, name="markers", daemon=True)
        self._thread.start()

    @property
    def problem(self) -> str | None:
        return None if self._inlets or self._new.qsize() else f"The LSL stream {self.name} has gone."

    @property
    def note(self) -> str | None:
        """A note on which channels are read, for a stream that has several."""
        return next((reader.note for _, reader in self._inlets[-1:]), None)

    def read(self) -> list[Marker]:
        while self._new.qsize():
            inlet = self._new.get()
            self._inlets.append((inlet, MarkerStream(inlet.header)))
        markers: list[Marker] = []
        for index, (inlet, reader) in enumerate(self._inlets):
            if pulled := inlet.pull(0.0):
                markers += reader.push(pulled[1].tolist(), np.asarray(pulled[0]).tolist())
                for older, _ in self._inlets[:index]:
                    older.close()
        self._inlets = [each for each in self._inlets if each[0].is_open]
        return markers

    def close(self) -> None:
        self._closed.set()
        self._thread.join()
        self._finder.close()
        while self._new.qsize():
            self._new.get().close()
        for inlet, _ in self._inlets:
            inlet.close()

    def _keep_searching(self) -> None:
        """Connect to new outlets.

        This has its own thread, because connecting can take seconds and acquisition must not wait.
        """
        while not self._closed.wait(_SEARCH_INTERVAL_S):
            streams = [each for each in self._finder.streams() if each.name() == self.name]
            if self.problem:  # The same outlet may answer again, after a fault of the network.
                self._known.clear()
            for stream in sorted(streams, key=lambda stream: stream.created_at()):
                if (
                    stream.uid() not in self._known
                    and (header_of(stream).carries_markers, stream.hostname()) == self._kind
                ):
                    with suppress(VolitionError):
                        self._new.put(Inlet(stream))
                        self._known.add(stream.uid())


def _choose(finder: Finder, name: str, wait_s: float) -> list[Any]:
    """The outlets of one program, oldest first."""

    def fits(header: Header) -> bool:
        return header.name == name if name else header.carries_markers

    streams = [stream for stream in finder.wait_for(fits, wait_s) if fits(header_of(stream))]
    streams = [stream for stream in streams if header_of(stream).carries_markers] or streams
    if not streams:
        wanted = f"lsl:{name}" if name else "lsl"
        raise VolitionError(f"No marker stream was found for --markers {wanted}. {NOTHING_FOUND}")
    if len(names := sorted({stream.name() for stream in streams})) > 1:
        raise VolitionError(
            f"Several marker streams could be meant: {abridge(names)}. Choose one with --markers lsl:NAME."
        )
    if len({stream.hostname() for stream in streams}) > 1:
        raise VolitionError(f"Several machines send a marker stream named {names[0]}. Stop or rename all but one.")
    return sorted(streams, key=lambda stream: stream.created_at())
