"""Wiring the live runs of vigilance."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from volition.app.decoders import vigilance_decoder
from volition.drivers.headers import Header
from volition.drivers.lsl.outlets import Outlet
from volition.drivers.simulator.sleeper import SimulatedSleeper
from volition.live.rig import Live, Rig, VirtualClock
from volition.live.session import Session
from volition.signals.channels import Chunk
from volition.store.models import Model
from volition.vigilance.task import colour_task, watch

_SIMULATED_USE_S = 100


@dataclass(frozen=True)
class VigilanceOptions:
    minutes: float = 30
    smoothing_s: float | None = None
    threshold: float | None = None
    publish: str | None = None


def begin_calibration(rig: Rig, options: VigilanceOptions) -> Live:
    session = rig.session("vigilance-calibration", {"paradigm": "vigilance"})
    sleeper = _sleeper(rig, session, 20 * options.minutes)

    def pressed(colour: int) -> int | None:
        digits = [int(key) - 1 for key in session.take_keys() if key in ("1", "2", "3", "4")]
        return digits[0] if digits else None

    answer_to = sleeper.answer_to if sleeper else pressed
    return session, colour_task(60 * options.minutes, answer_to, session.hold, rig.setup.settings.seed)


def begin_use(rig: Rig, model: Model, options: VigilanceOptions) -> Live:
    rig.fit(model)
    decoder = vigilance_decoder(model, rig.info, vars(options))
    blank = ("", "")
    outlet = (
        Outlet(Header(options.publish, "Vigilance", 1, 2, "float32", ("drowsiness", "alarm"), blank, blank))
        if options.publish
        else None
    )
    session = rig.session("vigilance", {"paradigm": "vigilance", "decoding": asdict(decoder.settings)}, decoder, model)
    _sleeper(rig, session, _SIMULATED_USE_S)
    if isinstance(rig.clock, VirtualClock) and rig.setup.duration_s is None:
        session.deadline_s = rig.clock() + _SIMULATED_USE_S
    if outlet:

        def publish(estimate: dict[str, Any]) -> None:
            values = np.array([[estimate["drowsiness"]], [estimate["alarm"]]], np.float32)
            outlet.push(Chunk(values, np.array([decoder.engine.start_s + estimate["time"]])))

        session.on_decision.append(publish)
    return session, watch(decoder, session.hold)


def describe_estimate(estimate: dict[str, Any]) -> str:
    bar = "#" * round(20 * estimate["drowsiness"])
    return f"{estimate['time']:7.0f} s  {estimate['drowsiness']:.2f}  {bar:20}{'  ALARM' * estimate['alarm']}".rstrip()


def describe_result(fields: dict[str, Any]) -> str:
    estimates = fields["estimates"]
    if not estimates:
        return "There was too little sound EEG for an estimate."
    mean, alarmed = (np.mean([each[key] for each in estimates]) for key in ("drowsiness", "alarm"))
    lines = map(describe_estimate, estimates[:: 1 + len(estimates) // 20])
    simulated = " (simulated)" * fields["simulated"]
    return "\n".join([*lines, f"Mean drowsiness {mean:.2f}; the alarm was on {alarmed:.0%} of the time{simulated}."])


def _sleeper(rig: Rig, session: Session, cycle_s: float) -> SimulatedSleeper | None:
    if not session.person:
        return None
    session.person = sleeper = SimulatedSleeper(rig.info, cycle_s, rig.setup.response, rig.setup.settings.seed)
    return sleeper
