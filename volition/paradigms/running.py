"""Starting and ending a live run, for the command line and the console alike."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from volition.basics.errors import VolitionError
from volition.basics.files import require_distinct
from volition.basics.values import Plain, to_plain
from volition.calibration.runs import Progress, Request, no_progress, read_run
from volition.drivers.files.recorder import recorded_notes
from volition.drivers.intake.reading import Reading
from volition.live.publishing import MarkerPublisher
from volition.live.rig import Rig, Setup
from volition.live.session import PreparedRun, Session
from volition.paradigms.calibrating import Fitted, SelfTaughtSaver
from volition.paradigms.record import RunOptions
from volition.paradigms.table import AnyParadigm, named, of_model
from volition.signals.decoding import Result
from volition.store.documents import was_damaged
from volition.store.home import Person
from volition.store.inferred_labels import labels_path
from volition.store.model_folder import StoredModel, default_model, models_of, open_model, usual_model
from volition.store.models import Model
from volition.store.profiles import Profile, profile_path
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
    stored = open_model(path) if path else model_for(setup.subject, paradigm.name, options.stimulation, setup.simulated)
    require_distinct(stored.path, setup.record, *options.outputs)
    if stored.model.paradigm != paradigm.name:
        raise VolitionError(
            f"This model is for the {stored.model.paradigm} paradigm, not {paradigm.name}. "
            f"Make one with `volition calibrate --paradigm {paradigm.name}`."
        )
    require_stimulation(stored.model, options.stimulation)
    return Plan(paradigm, options, stored)


def model_for(person: Person, name: str, stimulation: str | None, simulated: bool = True) -> StoredModel:
    """The person's default model of a paradigm, or with ``stimulation``, the first in preference of those for it."""
    if stimulation is None:
        return default_model(person, name, simulated)
    wanted = named(name, stimulation)
    usual = None if wanted is named(name) else stimulation
    for each in models_of(person, name, simulated):
        if each.model.options.stimulation == usual:
            return each
    default_model(person, name, simulated)  # If there is none at all, this raises and says why.
    raise VolitionError(
        f"There is no {stimulation} model for {person.name!r}. Give --model, or run `volition calibrate` with that "
        "--stimulation."
    )


def require_stimulation(model: Model, stimulation: str | None) -> None:
    if stimulation and named(model.paradigm, stimulation) is not (own := of_model(model)):
        raise VolitionError(f"This model is for the {own.stimulation} stimulation. Change --model or --stimulation.")


def plan_uncalibrated(paradigm: AnyParadigm, options: RunOptions, saver: SelfTaughtSaver, setup: Setup) -> Plan:
    require_distinct(saver.destination.path, setup.record, *options.outputs)
    saver.check(named(paradigm.name, options.stimulation))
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
    live.session.health.warn(*plan.paradigm.cautions(model, plan.options))
    return live


def outcome_of(session: Session, plan: Plan, setup: Setup, progress: Progress = no_progress) -> Outcome:
    """The result of a finished run.

    After a run with no calibration, this also fits and saves a model, which takes seconds.
    """
    assert session.decoder
    warnings = dict.fromkeys([*session.health.summary(), *session.decoder.warnings()])
    path, recording = plan.stored.path if plan.stored else None, session.recorder.path
    written = {
        "model": path,
        "recording": None if session.recorder.is_empty else recording,
        "report": None,
        "started_from": path,
    }
    outcome = Outcome(session.decoder.result(), setup.simulated, tuple(warnings), {**written, **session.written})
    if not plan.saver:
        return outcome
    read = partial(read_run, recording, Reading())
    if session.recorder.is_empty:
        return outcome.with_model(None, ["No model was saved, because there is no recording to fit one to."])
    labels = labels_path(setup.subject, recording)
    return outcome.with_model(*plan.saver.keep(plan.paradigm, session.decoder, read, progress, labels))


def remember_run(setup: Setup, paradigm: AnyParadigm, options: RunOptions) -> None:
    """Store the source and paradigm of a command-line run, for ``resume``. A source chosen earlier is not replaced."""
    profile, settings = Profile.salvage(setup.subject)[0], setup.settings
    if not profile.source:
        profile = replace(profile, source=setup.source, simulate_user=setup.simulate_user, screen=setup.screen or 0)
        profile = replace(profile, serial_port=settings.serial_port, serial_number=settings.serial_number)
        replace(
            profile, board_options=list(settings.board_options), paradigm=paradigm.name, language=options.code
        ).save()
    replace(Settings.salvage()[0], last_person=profile.name).save()


def usable_profile(person: Person) -> tuple[Profile, list[str]]:
    """The person's profile, and any warnings. If damage has cost it its source, their other files supply one."""
    profile, warnings = Profile.salvage(person)
    if profile.source or not (warnings or was_damaged(profile_path(person))):
        return profile, warnings
    if restored := _as_last_recorded(person, profile):
        return restored, [*warnings, "The source and the language are those of the last recording. Check them."]
    if restored := _as_calibrated(person, profile):
        return restored, [*warnings, "The source is that of the default model. Check it, and the language."]
    return profile, warnings


def _as_last_recorded(person: Person, profile: Profile) -> Profile | None:
    """A recording of the real person is preferred to a newer one of a simulated person."""
    found = [notes for path in person.files("recordings", "*.xdf") if (notes := recorded_notes(path))]
    found = [notes for notes in found if notes.source and notes.paradigm]
    if not (found := [notes for notes in found if not notes.simulated] or found):
        return None
    last, languages = found[0], ((notes.decoding or {}).get("language") for notes in found)
    return replace(
        profile,
        source=last.source or "",
        simulate_user=last.simulated and last.source != "synthetic",
        paradigm=profile.paradigm or last.paradigm or "",
        language=next((each for each in languages if isinstance(each, str) and each != "none"), profile.language),
    )


def _as_calibrated(person: Person, profile: Profile) -> Profile | None:
    """A model knows only the name of its stream, which is a board's name or else that of an LSL stream."""
    from volition.drivers.boards import board_names

    if not (models := models_of(person, simulated=False) or models_of(person)):
        return None
    model = models[0].model
    stream = model.options.source or ""
    if model.findings.simulated:
        source = "synthetic"
    elif stream in board_names():
        source = f"brainflow:{stream}"
    elif stream and not Path(stream).suffix:
        source = f"lsl:{stream}"
    else:  # It was fitted to another program's file.
        source = "lsl"
    return replace(profile, source=source, paradigm=profile.paradigm or model.paradigm)
