"""Calibration for any paradigm."""

from collections.abc import Sequence
from dataclasses import replace

from volition.calibration import speller
from volition.calibration.model import Model
from volition.calibration.runs import Progress, Reading, Run, no_progress
from volition.signals.errors import VolitionError, abridge
from volition.signals.events import Flash

METHODS = {"speller": tuple(speller.METHODS)}


def check_method(paradigm: str, method: str) -> None:
    if paradigm not in METHODS:
        raise VolitionError(f"{paradigm!r} is not a paradigm. Use {', '.join(METHODS)}.")
    if method not in METHODS[paradigm]:
        raise VolitionError(
            f"{method!r} is not a method for the {paradigm} paradigm. Use {', '.join(METHODS[paradigm])}."
        )


def recognise_paradigm(runs: Sequence[Run]) -> str:
    if any(isinstance(event, Flash) for run in runs for event in run.events):
        return "speller"
    found = abridge(sorted(runs[0].unknown_markers))
    raise VolitionError(
        f"{runs[0].name} has no markers that Volition knows{f' (it has {found})' if found else ''}. "
        "Calibrate from a copy-spelling run."
    )


def calibrate(
    runs: Sequence[Run], paradigm: str | None, method: str, reading: Reading, progress: Progress = no_progress
) -> Model:
    paradigm = paradigm or recognise_paradigm(runs)
    check_method(paradigm, method)
    model = speller.calibrate_speller(runs, method, progress)
    simulated = any(run.recording.settings.get("simulated") for run in runs)
    notes = [f"{run.name}: {note}" for run in runs for note in run.recording.warnings]
    findings = {**model.findings, "simulated": simulated, "warnings": notes + model.findings["warnings"]}
    return replace(model, options={**model.options, "channels": reading.channels}, findings=findings)
