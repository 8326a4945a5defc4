"""Wiring the live runs of vigilance."""

from dataclasses import dataclass

import numpy as np

from volition.basics.values import to_plain, updated
from volition.drivers.files.run_notes import RunNotes
from volition.drivers.headers import Header
from volition.drivers.lsl.outlets import Outlet
from volition.drivers.simulator.drowsy_person import SimulatedDrowsyPerson
from volition.live.observer import Observer
from volition.live.rig import Rig, VirtualClock
from volition.live.session import PreparedRun, Session
from volition.paradigms.decoders import checking_model
from volition.paradigms.record import RunOptions
from volition.signals.channels import Chunk, StreamInfo
from volition.signals.decoding import Decision
from volition.signals.packing import unpack
from volition.store.models import Model
from volition.vigilance import NAME
from volition.vigilance.decoder import Estimate, VigilanceDecoder, VigilanceParameters, VigilanceSettings
from volition.vigilance.task import colour_task, watch

_SIMULATED_USE_S = 100


@dataclass(frozen=True)
class VigilanceOptions(RunOptions):
    minutes: float = 30
    smoothing_s: float | None = None
    threshold: float | None = None

    @property
    def is_self_paced(self) -> bool:
        return True


def make_decoder(model: Model, info: StreamInfo, settings: VigilanceSettings) -> VigilanceDecoder:
    with checking_model(model) as window:
        parameters = unpack(VigilanceParameters, model.arrays, "trace")
        parameters(window, model.preprocessing.rate_hz)
        return VigilanceDecoder(info, model.preprocessing, parameters, settings)


def begin_calibration(rig: Rig, options: VigilanceOptions) -> PreparedRun:
    session = rig.session("vigilance-calibration", RunNotes(paradigm=NAME))
    drowsy_person = _drowsy_person(rig, session, 20 * options.minutes)

    def pressed(colour: int) -> int | None:
        digits = [int(key) - 1 for key in session.take_keys() if key in ("1", "2", "3", "4")]
        return digits[0] if digits else None

    answer_to = drowsy_person.answer_to if drowsy_person else pressed
    return PreparedRun(session, colour_task(60 * options.minutes, answer_to, session.hold, rig.setup.settings.seed))


def begin_use(rig: Rig, model: Model, options: VigilanceOptions) -> PreparedRun:
    decoder = make_decoder(model, rig.info, updated(VigilanceSettings(), options))
    publishers = [_Publisher(options.publish, decoder)] if options.publish else []
    session = rig.session(NAME, RunNotes(paradigm=NAME, decoding=to_plain(decoder.settings)), decoder, model)
    session.observers += publishers
    _drowsy_person(rig, session, _SIMULATED_USE_S)
    if isinstance(rig.clock, VirtualClock) and rig.setup.duration_s is None:
        session.deadline_s = rig.clock() + _SIMULATED_USE_S
    return PreparedRun(session, watch(decoder, session.hold))


class _Publisher(Observer):
    def __init__(self, name: str, decoder: VigilanceDecoder) -> None:
        self._outlet = Outlet(Header(name, "Vigilance", 1, 2, "float32", ("drowsiness", "alarm"), ("", ""), ("", "")))
        self._decoder = decoder

    def decided(self, decision: Decision) -> None:
        assert isinstance(decision, Estimate)
        values = np.array([[decision.drowsiness], [decision.alarm]], np.float32)
        self._outlet.push(Chunk(values, np.array([self._decoder.engine.start_s + decision.time])))

    def closed(self) -> None:
        self._outlet.close()


def _drowsy_person(rig: Rig, session: Session, cycle_s: float) -> SimulatedDrowsyPerson | None:
    if not session.person:
        return None
    session.person = drowsy_person = SimulatedDrowsyPerson(
        rig.info, cycle_s, rig.setup.response, rig.setup.settings.seed
    )
    return drowsy_person
