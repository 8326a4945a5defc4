"""Sliding windows over the engine's signal, placed by sample index so that chunking cannot move them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

from volition.signals.arrays import Floats
from volition.signals.channels import Chunk
from volition.signals.clock import resets_in
from volition.signals.engine import Engine, Epoch
from volition.signals.events import Event
from volition.signals.rejections import Rejection, RejectionCounts

_PIECE = 500  # Samples; far fewer than the engine's ring holds.


@dataclass(frozen=True)
class Window:
    """A sliding window that ends before sample ``stop``. ``samples`` is channels x samples, or ``None`` if rejected."""

    stop: int
    time_s: float
    samples: Floats | None


class SlidingWindows:
    """Yields a window of ``length`` samples every ``hop`` samples, along with the engine's epochs.

    An epoch comes before the windows that arrived with it, so that what is learnt from it can serve them.
    """

    def __init__(self, engine: Engine, length: int, hop: int) -> None:
        self._engine, self._length, self._hop = engine, length, hop
        self.next_stop = length
        self.rejections = RejectionCounts("windows")

    def push(self, chunk: Chunk, events: Iterable[Event] = ()) -> Iterator[Window | Epoch]:
        return self._process(self._engine.gaps.push(chunk), events)

    def finish(self) -> Iterator[Window | Epoch]:
        yield from self._process(self._engine.flush(), ())
        yield from self._engine.finish()

    def _process(self, interpolated: Chunk, events: Iterable[Event]) -> Iterator[Window | Epoch]:
        yield from self._engine.push_interpolated(interpolated[:0], events)
        edges = {*range(0, len(interpolated), _PIECE), *resets_in(interpolated.stamps_s), len(interpolated)}
        for start, end in pairwise(sorted(edges)):
            yield from self._engine.push_interpolated(interpolated[start:end])
            while (found := self._engine.window(self.next_stop - self._length, self.next_stop)) is not Rejection.WAIT:
                stop, self.next_stop = self.next_stop, self.next_stop + self._hop
                self.rejections.add(found if isinstance(found, Rejection) else None)
                if isinstance(found, Rejection):
                    yield Window(stop, self._engine.clock.stamp(stop - 1), None)
                else:
                    yield Window(stop, self._engine.clock.end_time(stop - self._length, stop), found)
