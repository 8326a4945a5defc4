"""Checking during a calibration whether enough data has been collected."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor

from volition.calibration.runs import Run
from volition.drivers.files.recording import Recording
from volition.live.observer import Observer
from volition.live.rig import Rig, VirtualClock
from volition.signals.channels import Chunk
from volition.signals.events import Event


class CalibrationMonitor(Observer):
    """Collects the run so far, and passes it to ``is_enough`` on a thread of its own."""

    def __init__(self, rig: Rig, is_enough: Callable[[Run], bool]) -> None:
        self._info, self._waits, self._is_enough = rig.info, isinstance(rig.clock, VirtualClock), is_enough
        self._chunks: list[Chunk] = []
        self._events: list[Event] = []
        self._pool = ThreadPoolExecutor(1)

    def on_samples(self, chunk: Chunk, events: Sequence[Event]) -> None:
        if len(chunk):
            self._chunks.append(chunk)
        self._events += events

    def closed(self) -> None:
        self._pool.shutdown(wait=False)

    def enough(self) -> Future[bool]:
        """Start a check of the data so far. The result says whether the calibration may end."""
        answer = self._pool.submit(self._check, self._chunks.copy(), tuple(self._events))
        if self._waits:
            answer.result()  # Simulated time must not depend on how long fitting takes.
        return answer

    def _check(self, chunks: list[Chunk], events: tuple[Event, ...]) -> bool:
        return bool(chunks) and self._is_enough(Run("the run", Recording(self._info, Chunk.joined(chunks), ()), events))
