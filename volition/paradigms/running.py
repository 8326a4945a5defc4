"""Starting and ending a live run, for the command line and the console alike."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from volition.basics.errors import VolitionError
from volition.basics.files import require_distinct
from volition.basics.values import Plain, to_plain
from volition.calibration.runs import Progress, Request, no_progress, read_run
from volition.drivers.intake.reading import Reading
from volition.live.publishing import MarkerPublisher
from volition.live.rig import Rig, Setup
from volition.live.session import PreparedRun, Session
from volition.paradigms.calibrating import Fitted, SelfTaughtSaver
from volition.paradigms.record import RunOptions
from volition.paradigms.table import AnyParadigm
from volition.signals.decoding import Result
from volition.store.model_folder import StoredModel, default_model, open_model, usual_model
from volition.store.profiles import Profile
from volition.store.settings import Settings


@dataclass(frozen=True)
class Plan:
    """What a live run is to do.

    With ``stored`` it uses that model. With ``saver`` it starts with no model, and saves what it learns. With neither
    it is a calibration.
    """

    paradigm: AnyParadigm
    options: RunOptions
    stored: StoredModel | None = None
    saver: SelfTaughtSaver | None = None

    @property
    def is_calibration(self) -> bool:
        return not (self.stored or self.saver)

    def adjust_setup(self, setup: Setup) -> Setup:
        if self.is_calibration:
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

    def with_model(self, fitted: Fitted | None, notes: Sequence[str]) -> "Outcome":
        written = {"model": fitted.path if fitted else None, "report": fitted.report if fitted else None}
        warnings = tuple(dict.fromkeys([*self.warnings, *notes]))
        return replace(self, warnings=warnings, written={**self.written, **written})

    def to_plain(self) -> Plain:
        return {**to_plain(self.result), **self.written, "simulated": self.simulated, "warnings": list(self.warnings)}


def plan_use(paradigm: AnyParadigm, options: RunOptions, path: Path | None, setup: Setup) -> Plan:
    """Plan a run with the model at ``path``, or the person's default.

    The model is checked before any amplifier starts.
    """
    stored = open_model(path) if path else default_model(setup.subject, paradigm.name, setup.simulated)
    require_distinct(stored.path, setup.record, *options.outputs)
    if stored.model.paradigm != paradigm.name:
        raise VolitionError(
            f"This model is for the {stored.model.paradigm} paradigm, not {paradigm.name}. "
            f"Make one with `volition calibrate --paradigm {paradigm.name}`."
        )
    return Plan(paradigm, options, stored)


def plan_uncalibrated(paradigm: AnyParadigm, options: RunOptions, saver: SelfTaughtSaver, setup: Setup) -> Plan:
    require_distinct(saver.destination.path, setup.record, *options.outputs)
    saver.check(paradigm)
    return Plan(paradigm, options, saver=saver)


def with_earlier_model(request: Request, paradigm: AnyParadigm, setup: Setup) -> Request:
    """Add the person's current model as a starting point.

    This is only for a live calibration, whose data that model cannot have been fitted on.
    """
    return replace(request, earlier=usual_model(setup.subject, paradigm.name, setup.simulated))


def begin(rig: Rig, plan: Plan) -> PreparedRun:
    live = _prepare_run(rig, plan)
    live.session.language = plan.options.code
    if plan.options.publish and not rig.setup.markers:
        live.session.observers.append(MarkerPublisher(plan.options.publish, live.session))
    return live


def _prepare_run(rig: Rig, plan: Plan) -> PreparedRun:
    if plan.saver:
        return plan.paradigm.without_calibration().begin(rig, plan.options)
    if not plan.stored:
        session, steps = plan.paradigm.begin_calibration(rig, plan.options)
        return PreparedRun(session, session.marking_completion(steps))
    model = plan.stored.model
    rig.match(model)
    live = plan.paradigm.begin_use(rig, model, plan.options)
    live.session.health.warn(*model.findings.cautions)
    return live


def outcome_of(session: Session, plan: Plan, setup: Setup, progress: Progress = no_progress) -> Outcome:
    """The result of a finished run.

    After a run with no calibration, this also fits and saves a model, which takes seconds.
    """
    assert session.decoder
    warnings = dict.fromkeys([*session.health.summary(), *session.decoder.warnings()])
    path, recording = plan.stored.path if plan.stored else None, session.recorder.path
    written = {"model": path, "recording": recording, "report": None, "started_from": path}
    outcome = Outcome(session.decoder.result(), setup.simulated, tuple(warnings), {**written, **session.written})
    if not plan.saver:
        return outcome
    read = partial(read_run, recording, Reading())
    return outcome.with_model(*plan.saver.keep(plan.paradigm, session.decoder, read, progress))


def remember_run(setup: Setup, paradigm: AnyParadigm, options: RunOptions) -> None:
    """Store the source and paradigm of a command-line run, for ``resume``. A source chosen earlier is not replaced."""
    profile, settings = Profile.load(setup.subject), setup.settings
    if not profile.source:
        profile = replace(profile, source=setup.source, simulate_user=setup.simulate_user, screen=setup.screen or 0)
        profile = replace(profile, serial_port=settings.serial_port, serial_number=settings.serial_number)
        replace(
            profile, board_options=list(settings.board_options), paradigm=paradigm.name, language=options.code
        ).save()
    replace(Settings.load(), last_person=profile.name).save()
