"""Calibration for any paradigm."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from volition.basics.errors import VolitionError
from volition.calibration.imagery import fitter as imagery
from volition.calibration.imagery import methods as imagery_methods
from volition.calibration.imagery.trials import cut_trials, trial_length
from volition.calibration.runs import Progress, Request, Run, choose_frontend, no_progress, unknown_markers
from volition.calibration.speller import fitter as speller
from volition.calibration.speller import methods as speller_methods
from volition.calibration.vigilance import fitter as vigilance
from volition.drivers.intake.choice import as_choice
from volition.signals.arrays import Array, Floats
from volition.signals.channels import Device
from volition.signals.events import Cue, Flash, Level
from volition.speller.scorer import BAND
from volition.store.models import Model

METHODS = {
    "speller": tuple(speller_methods.METHODS),
    "imagery": tuple(imagery_methods.METHODS),
    "vigilance": tuple(vigilance.METHODS),
}
_FITTERS: dict[str, Callable[[Sequence[Run], Request, Progress], Model]] = {
    "speller": speller.calibrate_speller,
    "imagery": imagery.calibrate_imagery,
    "vigilance": vigilance.calibrate_vigilance,
}


def check_request(request: Request) -> None:
    paradigm, method = request.paradigm, request.method
    if paradigm not in METHODS:
        raise VolitionError(f"{paradigm!r} is not a paradigm. Use {', '.join(METHODS)}.")
    if method not in METHODS[paradigm]:
        raise VolitionError(
            f"{method!r} is not a method for the {paradigm} paradigm. Use {', '.join(METHODS[paradigm])}."
        )
    if paradigm != "imagery" and (request.transfer or request.band):
        raise VolitionError(f"--transfer and --band are for imagery, not for the {paradigm} paradigm. Leave them out.")
    if paradigm != "vigilance" and (request.labels or request.smoothing_s is not None):
        raise VolitionError("--labels and --smoothing are for calibrating vigilance. Leave them out.")
    if request.transfer and not request.transfer.is_dir():
        raise VolitionError(f"There is no folder {request.transfer}. Give --transfer one with a subfolder per person.")
    imagery.parse_band(request.band)


def recognise_paradigm(runs: Sequence[Run], request: Request) -> str:
    kinds = {type(event) for run in runs for event in run.events}
    if request.paradigm == "vigilance" or (request.paradigm is None and (request.labels or Level in kinds)):
        return "vigilance"
    found = [name for name, kind in (("speller", Flash), ("imagery", Cue)) if kind in kinds]
    if request.transfer and request.paradigm in (None, "imagery") and not found:
        if len(runs[0].unknown_markers) > 2 and not request.reading.events:
            raise unknown_markers(runs[0], "imagery")
        return "imagery"
    if not found:
        raise unknown_markers(runs[0], request.paradigm)
    if request.paradigm in METHODS and request.paradigm not in found:
        raise VolitionError(f"{runs[0].name} is a run of the {found[0]} paradigm. Leave --paradigm out.")
    return request.paradigm or found[0]


def calibrate(runs: Sequence[Run], request: Request, progress: Progress = no_progress) -> Model:
    paradigm = recognise_paradigm(runs, request)
    request = replace(request, paradigm=paradigm)
    check_request(request)
    for index, run in enumerate(runs):
        run.require_unlike(runs[:index])
    model = _FITTERS[paradigm](runs, request, progress)
    simulated = any(run.recording.settings.get("simulated") for run in runs)
    notes = [run.about(note) for run in runs for note in run.warnings]
    findings = {**model.findings, "simulated": simulated, "warnings": notes + model.findings["warnings"]}
    settings = runs[0].recording.settings
    told = {"channels": request.reading.channels, "events": request.reading.events or settings.get("events")}
    told |= {"unit": request.reading.unit, "rate_hz": request.reading.rate_hz and float(request.reading.rate_hz)}
    if (info := runs[0].recording.info).device is Device.OPENBCI:
        told["pins"] = as_choice(info, model.frontend.channels)
    told |= {"source": runs[0].source, "delay_s": settings.get("delay_s")}
    return replace(model, options={**model.options, **told}, findings=findings)


def labelled_epochs(runs: Sequence[Run]) -> tuple[Floats, Array, Array]:
    """Epochs, labels and groups, as the paradigm's methods get them."""
    if recognise_paradigm(runs, Request()) == "speller":
        flashes = speller.labelled_flashes(runs, choose_frontend(runs, BAND)[0])
        return flashes.features, flashes.is_target, flashes.characters
    trials = cut_trials(runs, imagery.imagery_frontend(runs, Request())[0], trial_length(runs))
    imagery.check_classes(trials, fewest=1)
    return trials.epochs, trials.labels, trials.runs
