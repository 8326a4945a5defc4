"""Looking at a calibration while it goes on."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor

from volition.calibration.runs import Run
from volition.drivers.files.recording import Recording
from volition.live.observer import Observer
from volition.live.rig import Rig, VirtualClock
from volition.signals.channels import Chunk
from volition.signals.events import Event


class CalibrationMonitor(Observer):
    """Shows the run so far to ``judge``, on a thread of its own. The answer says whether the run may end."""

    def __init__(self, rig: Rig, judge: Callable[[Run], bool]) -> None:
        self._info, self._waits, self._judge = rig.info, isinstance(rig.clock, VirtualClock), judge
        self._chunks: list[Chunk] = []
        self._events: list[Event] = []
        self._pool = ThreadPoolExecutor(1)

    def heard(self, chunk: Chunk, events: Sequence[Event]) -> None:
        self._chunks += [chunk] if len(chunk) else []
        self._events += events

    def closed(self) -> None:
        self._pool.shutdown(wait=False)

    def enough(self) -> Future[bool]:
        answer = self._pool.submit(self._review, self._chunks.copy(), tuple(self._events))
        if self._waits:
            answer.result()  # Simulated time must not depend on how long fitting takes.
        return answer

    def _review(self, chunks: list[Chunk], events: tuple[Event, ...]) -> bool:
        return bool(chunks) and self._judge(Run("the run", Recording(self._info, Chunk.joined(chunks), ()), events))
