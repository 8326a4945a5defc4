"""The live run that flashes a patch for a photodiode, to measure the delay from stimulus to EEG."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from volition.drivers.files.run_notes import RunNotes
from volition.drivers.simulator.photodiode import SimulatedPhotodiode
from volition.live.rig import Rig
from volition.live.session import PreparedRun, Session
from volition.signals.events import Flash
from volition.signals.scenes import Scene, Step


@dataclass(frozen=True)
class PatchScene(Scene):
    lit: bool = False
    status: str = ""


def begin_timing(rig: Rig, flashes: int) -> PreparedRun:
    session = rig.session("timing", RunNotes(paradigm="timing"))
    if session.person:
        session.person = SimulatedPhotodiode()
    return PreparedRun(session, session.marking_completion(_steps(session, flashes)))


def _steps(session: Session, flashes: int) -> Iterator[Step[PatchScene]]:
    rng = np.random.default_rng(0)
    yield Step(PatchScene(), 2)
    for number in range(1, flashes + 1):
        while reason := session.hold():
            yield Step(PatchScene(message=reason), 0.05)
        yield Step(PatchScene(True, f"{number} of {flashes}"), 0.2, (Flash(0),))
        yield Step(PatchScene(False, f"{number} of {flashes}"), rng.uniform(0.7, 0.9))
