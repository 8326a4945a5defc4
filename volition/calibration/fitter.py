"""The interface of a paradigm's calibration, the steps that all paradigms share, and the verdict for the user."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from volition.basics.errors import VolitionError
from volition.basics.values import to_plain
from volition.calibration.confounds import Confound
from volition.calibration.methods import Method
from volition.calibration.pictures.picture import Picture
from volition.calibration.runs import Progress, Request, Run, no_progress
from volition.drivers.intake.choice import as_choice
from volition.signals.arrays import Array, Floats
from volition.signals.channels import Device
from volition.store.models import Findings, Model


@dataclass(frozen=True)
class Verdict:
    headline: str
    text: str


@dataclass(frozen=True)
class Confounded:
    """The part of a model's measures that names the artefacts which went with the class, if any did."""

    confounds: tuple[str, ...] = ()


def verdict_of(findings: Findings, measured: str, headline: str, before: str = "", after: str = "") -> Verdict:
    """Word a calibration's result. ``measured`` is its main figure, as a clause.

    ``headline``, ``before`` and ``after`` are used only if the calibration was complete, better than chance, and free
    of confounds.
    """
    measured += ", with labels that were inferred during use" if findings.self_taught else ""
    measured += " (simulated)." if findings.simulated else "."
    if not findings.better_than_chance:
        advice = "This model is no better than chance. Check the electrodes, and calibrate again."
        return Verdict("This calibration did not work", f"{measured} {advice}")
    if causes := findings.measured(Confounded).confounds:
        advice = (
            f"This figure may come from {' and '.join(causes)} instead of the brain, so the model may fail in use. "
            "Do as the warning says, and calibrate again."
        )
        return Verdict("Doubtful: calibrate again", f"{measured} {advice}")
    if findings.cut_short:
        advice = "The calibration was cut short, so this figure is uncertain. Calibrate again, to its end."
        return Verdict("Cut short: calibrate again", f"{measured} {advice}")
    return Verdict(headline, f"{before} {measured} {after}".strip())


def grade(is_good: bool) -> str:
    return "Good: ready to use" if is_good else "Weak: expect mistakes"


Epochs = tuple[Floats, Array, Array]  # With their labels, and the groups to hold out together.


@dataclass(frozen=True)
class Fitter:
    table: Mapping[str, Method[object]]  # By key, with the default first.
    fit: Callable[[Sequence[Run], Request, Progress], Model]
    verdict: Callable[[Model], Verdict]
    make_pictures: Callable[[Model], Iterator[Picture]]  # From the model alone.
    flags: tuple[str, ...] = ()  # Those of ``Request.special_flags`` that it takes.
    check_flags: Callable[[Request], object] = lambda request: None
    needs_stimuli: Callable[[Request], bool] = lambda request: True
    transfer_methods: tuple[str, ...] = ()  # ``fit`` is offered other people only with these.
    epochs: Callable[[Sequence[Run]], Epochs] | None = None
    confounds: Callable[[Model, Sequence[Run]], Sequence[Confound]] = lambda model, runs: ()
    subject: str | None = None  # What messages say that it is for, unless that is a whole paradigm.

    @property
    def methods(self) -> tuple[str, ...]:
        return tuple(self.table)

    def pictures(self, model: Model) -> list[Picture]:
        try:
            return list(self.make_pictures(model))
        except (LookupError, ValueError) as error:
            raise VolitionError("The model is damaged, so it cannot be drawn. Calibrate again.") from error

    def check(self, request: Request) -> None:
        """Fail now, rather than after a live calibration."""
        what = self.subject or f"the {request.paradigm} paradigm"
        if request.method not in self.methods:
            known = ", ".join(self.methods)
            raise VolitionError(f"{request.method!r} is not a method for {what}. Use {known}.")
        self.table[request.method].values(request.parameters)
        if foreign := sorted(request.special_flags - set(self.flags)):
            raise VolitionError(f"{foreign[0]} is not for {what}. Leave it out.")
        if request.transfer and not request.transfer.is_dir():
            raise VolitionError(
                f"There is no folder {request.transfer}. Give --transfer one with a subfolder per person."
            )
        self.check_flags(request)

    def calibrate(self, runs: Sequence[Run], request: Request, progress: Progress = no_progress) -> Model:
        self.check(request)
        for index, run in enumerate(runs):
            run.require_unlike(runs[:index])
        notes = []
        if request.transfer and request.method not in self.transfer_methods:
            notes = [f"{request.method} makes no use of --transfer. It is for {' and '.join(self.transfer_methods)}."]
            request = replace(request, transfer=None)
        method = self.table[request.method]
        changed = method.changed(request.parameters)
        for each in method.parameters:
            if each.needs_transfer and each.name in changed and not request.transfer:
                notes.append(f"{each.name} has no effect without --transfer.")
        model = self.fit(runs, request, progress)
        model = replace(model, options=replace(model.options, parameters=method.values(request.parameters)))
        return _with_origin(_with_confounds(model, self.confounds(model, runs)), runs, request, notes)


def _with_confounds(model: Model, confounds: Sequence[Confound]) -> Model:
    if not confounds:
        return model
    findings = replace(
        model.findings,
        warnings=(*(each.warning for each in confounds), *model.findings.warnings),
        measures={**model.findings.measures, **to_plain(Confounded(tuple(each.cause for each in confounds)))},
    )
    return replace(model, findings=findings)


def _with_origin(model: Model, runs: Sequence[Run], request: Request, notes: Sequence[str]) -> Model:
    """Add to a model the recordings and options that it was calibrated from, and their warnings."""
    first, reading = runs[0].recording, request.reading
    options = replace(
        model.options,
        recordings=tuple(run.fingerprint.hex()[:16] for run in runs),
        recording_names=tuple(run.short_path for run in runs),
        source=runs[0].source,
        delay_s=first.settings.delay_s,
        channels=reading.channels,
        pins=as_choice(first.info, model.preprocessing.channels) if first.info.device is Device.OPENBCI else None,
        events=reading.events or first.settings.events,
        unit=reading.unit,
        rate_hz=reading.rate_hz,
        transfer=True if request.transfer else None,
    )
    findings = replace(
        model.findings,
        simulated=any(run.recording.settings.simulated for run in runs),
        cut_short=all(run.recording.is_cut_short for run in runs) or None,
        warnings=(*(run.about(note) for run in runs for note in run.warnings), *model.findings.warnings, *notes),
    )
    return replace(model, options=options, findings=findings)
