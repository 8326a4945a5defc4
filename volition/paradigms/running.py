"""Starting and ending a live run, for the command line and the console alike."""

from dataclasses import dataclass, replace
from pathlib import Path

from volition.basics.errors import VolitionError
from volition.basics.files import require_distinct
from volition.basics.values import Plain, to_plain
from volition.live.rig import Rig, Setup
from volition.live.session import Live, Session
from volition.paradigms.record import RunOptions
from volition.paradigms.table import AnyParadigm
from volition.signals.decoding import Result
from volition.store.shelf import Shelved, default_model, open_model


@dataclass(frozen=True)
class Plan:
    """Without a model, the run is a calibration."""

    paradigm: AnyParadigm
    options: RunOptions
    shelved: Shelved | None = None

    def suited(self, setup: Setup) -> Setup:
        if not self.shelved:
            return setup
        return replace(setup, published=self.options.needs_real_time, self_paced=self.options.is_self_paced)


@dataclass(frozen=True)
class Outcome:
    """``written`` has the files that the run made or used, by their key in JSON."""

    result: Result
    simulated: bool
    warnings: tuple[str, ...]
    written: dict[str, Path | None]

    def describe(self) -> str:
        return self.result.describe(self.simulated)

    def to_plain(self) -> Plain:
        return {**to_plain(self.result), **self.written, "simulated": self.simulated, "warnings": list(self.warnings)}


def plan_use(paradigm: AnyParadigm, options: RunOptions, path: Path | None, setup: Setup) -> Plan:
    """Find every fault of the model before an amplifier is started. Without a ``path``, it is the person's own."""
    shelved = open_model(path) if path else default_model(setup.subject, paradigm.name, setup.simulated)
    require_distinct(shelved.path, setup.record, *options.outputs)
    if shelved.model.paradigm != paradigm.name:
        raise VolitionError(
            f"This model is for the {shelved.model.paradigm} paradigm, not {paradigm.name}. "
            f"Make one with `volition calibrate --paradigm {paradigm.name}`."
        )
    return Plan(paradigm, options, shelved)


def begin(rig: Rig, plan: Plan) -> Live:
    if not plan.shelved:
        return plan.paradigm.begin_calibration(rig, plan.options)
    model = plan.shelved.model
    rig.match(model)
    live = plan.paradigm.begin_use(rig, model, plan.options)
    live.session.health.warn(*model.findings.cautions)
    return live


def outcome_of(session: Session, plan: Plan, setup: Setup) -> Outcome:
    assert session.decoder and plan.shelved
    warnings = dict.fromkeys([*session.health.warnings, *session.health.past_faults, *session.decoder.warnings()])
    path = plan.shelved.path
    written = {"model": path, "recording": session.recorder.path, "report": None, "started_from": path}
    return Outcome(session.decoder.result(), setup.simulated, tuple(warnings), {**written, **session.written})
