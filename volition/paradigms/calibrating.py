"""Fitting a model and saving it, from recordings or from what a run with no calibration has learnt."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path

from volition.basics.errors import VolitionError, abridge
from volition.basics.files import WriteError, check_writable, write_atomically
from volition.basics.values import Plain
from volition.calibration.fitter import Fitter, Verdict
from volition.calibration.report import render_report
from volition.calibration.runs import Progress, Request, Run, no_progress, read_run
from volition.drivers.intake.reading import Reading
from volition.paradigms.table import AnyParadigm, every_paradigm, for_calibration, named
from volition.signals.decoding import Decoder
from volition.signals.events import Flash
from volition.store.home import Person, safe_name
from volition.store.inferred_labels import InferredLabels, discard_labels, waiting_labels
from volition.store.model_folder import new_model_path
from volition.store.models import Model, save_model

_NO_BETTER_THAN_CHANCE = "No model was saved, because what was learnt is no better than chance."


@dataclass(frozen=True)
class Destination:
    subject: Person
    path: Path | None = None
    overwrite: bool = False
    report: bool = True
    pictures: Path | None = None  # A folder for each picture's SVG, PNG and CSV.


@dataclass(frozen=True)
class Fitted:
    model: Model
    verdict: Verdict
    path: Path
    report: Path | None
    warnings: list[str]
    pictures: tuple[Path, ...] = ()

    def to_plain(self) -> Plain:
        model, report = self.model, str(self.report) if self.report else None
        findings = {key: value for key, value in model.findings.to_plain().items() if key != "held_out"}
        written: Plain = {"model": str(self.path), "recording": None, "report": report}
        if self.pictures:
            written["pictures"] = [str(each) for each in self.pictures]
        fitted = {"paradigm": model.paradigm, "method": model.method, "parameters": model.options.parameters or {}}
        return {**written, **fitted, **findings, "warnings": self.warnings}


def check_before_recording(request: Request) -> None:
    """Refuse a request that no paradigm could fit, when only the recording will tell which paradigm it is."""
    errors = []
    for paradigm in [each for each in every_paradigm() if request.method in each.fitter.methods] or every_paradigm():
        try:
            return paradigm.fitter.check(replace(request, paradigm=paradigm.name))
        except VolitionError as error:
            errors.append(error)
    raise errors[0]


def fit_and_save(paths: Sequence[Path], request: Request, destination: Destination, progress: Progress) -> Fitted:
    runs = [read_run(each, request.reading) for each in paths]
    try:
        paradigm = for_calibration(runs, request)
        request = replace(request, paradigm=paradigm.name)
        model = paradigm.fitter.calibrate(runs, request, lambda done: progress(0.9 * done))
    except VolitionError as error:
        if not all(run.recording.is_cut_short for run in runs):
            raise
        if any(run.events for run in runs):
            raise VolitionError(f"The calibration was stopped early, and gives no model. {error}") from error
        raise VolitionError("The calibration was stopped too early to fit a model. Calibrate again.") from error
    progress(0.9)
    return save_fitted(paradigm.fitter, model, runs, destination)


def save_fitted(fitter: Fitter, model: Model, runs: Sequence[Run], destination: Destination) -> Fitted:
    path = destination.path or new_model_path(destination.subject, model)
    save_model(model, path, destination.overwrite)
    warnings = list(model.findings.warnings)
    if dropped := model.findings.dropped_channels:
        warnings.append(f"Dropped channels: {abridge([f'{name} ({why})' for name, why in dropped.items()], 64)}.")
    report, files, pictures = None, [], []
    with _warning_on_error(warnings):  # The model is saved, and nothing that follows may hide that.
        if destination.report or destination.pictures:
            pictures = [(each, each.files()) for each in fitter.pictures(model)]
    with _warning_on_error(warnings):
        if destination.report:
            report = _save_report(
                render_report(fitter, model, runs, destination.subject.name, pictures), path, destination.overwrite
            )
    with _warning_on_error(warnings):
        if folder := destination.pictures:
            for picture, contents in pictures:
                for kind, content in contents.items():
                    file = folder / f"{path.stem}-{picture.name}.{kind}"
                    write_atomically(file, content, destination.overwrite)
                    files.append(file)
    return Fitted(model, fitter.verdict(model), path, report, warnings, tuple(files))


def _save_report(page: str, model: Path, overwrite: bool) -> Path:
    names = (model.with_name(f"{model.stem}{f'-{number}' if number > 1 else ''}.html") for number in count(1))
    report = next(each for each in names if each != model and (overwrite or not each.exists()))
    write_atomically(report, page.encode("utf-8", "replace"), overwrite=True)
    return report


@contextmanager
def _warning_on_error(warnings: list[str]) -> Iterator[None]:
    try:
        yield
    except VolitionError as error:
        warnings.append(str(error))


@dataclass(frozen=True)
class SelfTaughtSaver:
    """Fits and saves a model after a run with no calibration, from the labels that the decoder inferred."""

    request: Request
    destination: Destination

    def check(self, paradigm: AnyParadigm) -> None:
        """Refuse an unusable method or destination before the run starts."""
        paradigm.without_calibration()
        paradigm.fitter.check(replace(self.request, paradigm=paradigm.name))
        if self.destination.path:
            check_writable(self.destination.path, self.destination.overwrite)

    def keep(
        self,
        paradigm: AnyParadigm,
        decoder: Decoder,
        read: Callable[[], Run],
        progress: Progress,
        labels: Path | None = None,
    ) -> tuple[Fitted | None, list[str]]:
        """Fit and save the model, if there is one. The list holds its warnings, or the reason why none was saved.

        The file of the run's ``labels`` is removed, unless the disk refused the model, which a later start then fits.
        """
        fitted = None
        try:
            if run := paradigm.without_calibration().self_labelled(decoder, read):
                fitted = self.fit(paradigm, run, progress)
                notes = fitted.warnings if fitted else [_NO_BETTER_THAN_CHANCE]
            else:
                notes = ["No model was saved, because too little is certain of this person's response yet."]
        except VolitionError as error:  # A failure to save must not lose the typed text.
            notes = [f"No model was saved. {error}"]
            if isinstance(error, WriteError):
                return None, notes
        if labels:
            discard_labels(labels)
        return fitted, notes

    def fit(self, paradigm: AnyParadigm, run: Run, progress: Progress) -> Fitted | None:
        """Fit a model to a labelled run, and save it if it is better than chance."""
        model = paradigm.fitter.calibrate([run], replace(self.request, paradigm=paradigm.name), progress)
        if not (model.findings.better_than_chance or model.findings.is_only_a_switch):
            return None
        if paradigm.without_calibration().infers_labels:
            model = replace(model, findings=replace(model.findings, self_taught=True))
        return save_fitted(paradigm.fitter, model, [run], self.destination)


def recover_self_taught(person: Person, reading: Reading) -> list[str]:
    """Fit the models of runs with no calibration that ended before they could. The list says what came of each."""
    notes = []
    for path in waiting_labels(person):
        try:
            # Under another name, labels whose fitting crashes cannot stop every later start too.
            taken = path.replace(path.with_suffix(".fitting"))
        except OSError:
            continue
        try:
            fitted = _fit_to_labels(person, InferredLabels.load(taken), reading)
            outcome = f"It is now saved as {fitted.path.name}." if fitted else _NO_BETTER_THAN_CHANCE
        except VolitionError as error:
            outcome = f"No model could be made of it. {error}"
            if isinstance(error, WriteError):
                with suppress(OSError):
                    taken.replace(path)
        discard_labels(taken)
        notes.append(f"An earlier run ended before it had saved what it learnt. {outcome}")
    return notes


def _fit_to_labels(person: Person, inferred: InferredLabels, reading: Reading) -> Fitted | None:
    run = read_run(person.folder / inferred.recording, Reading())
    labels = dict.fromkeys(inferred.non_targets_s, False) | dict.fromkeys(inferred.targets_s, True)
    known = (each for each in run.events if not isinstance(each, Flash) or each.time_s in labels)
    events = (replace(each, is_target=labels[each.time_s]) if isinstance(each, Flash) else each for each in known)
    # It gets the date of its run, so that it does not displace a calibration that was made since.
    marks = "simulated-self-taught" if run.recording.settings.simulated else "self-taught"
    paradigm = named(inferred.paradigm)
    path = person.folder / "models" / f"{safe_name(inferred.date)}-{paradigm.name}-{marks}.npz"
    saver = SelfTaughtSaver(Request(reading=reading), Destination(person, path))
    return saver.fit(paradigm, replace(run, events=tuple(events)), no_progress)
