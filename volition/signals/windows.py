"""Sliding windows over the engine's signal, placed by sample index so that chunking cannot move them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

from volition.signals.arrays import Floats
from volition.signals.channels import Chunk
from volition.signals.clock import Miss, resets_in
from volition.signals.engine import Cut, Engine
from volition.signals.events import Event

_PIECE = 500  # Samples; far fewer than the engine's ring holds.


@dataclass(frozen=True)
class Window:
    """``samples`` is channels x samples, or ``None`` where they are not whole and sound."""

    stop: int
    time_s: float
    samples: Floats | None


class SlidingWindows:
    def __init__(self, engine: Engine, length: int, hop: int) -> None:
        self._engine, self._length, self._hop = engine, length, hop
        self.next_stop = length

    def push(self, chunk: Chunk, events: Iterable[Event] = ()) -> Iterator[Window | Cut]:
        yield from self._engine.push(chunk[:0], events)
        for start, end in pairwise(sorted({*range(0, len(chunk), _PIECE), *resets_in(chunk.stamps_s), len(chunk)})):
            cuts = self._engine.push(chunk[start:end])
            while (found := self._engine.window(self.next_stop - self._length, self.next_stop)) is not Miss.WAIT:
                stop, self.next_stop = self.next_stop, self.next_stop + self._hop
                if isinstance(found, Miss):
                    yield Window(stop, self._engine.clock.stamp(stop - 1), None)
                else:
                    yield Window(stop, self._engine.clock.end_time(stop - self._length, stop), found)
            yield from cuts
