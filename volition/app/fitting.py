"""Fitting a model and writing it down, for the command line and the console alike."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

from volition.basics.errors import VolitionError, abridge
from volition.basics.files import write_atomically
from volition.calibration.runs import Progress, Request, read_run
from volition.store.home import Person
from volition.store.models import Model, save_model


@dataclass(frozen=True)
class Destination:
    subject: Person
    path: Path | None = None
    overwrite: bool = False
    report: bool = True


@dataclass(frozen=True)
class Fitted:
    model: Model
    path: Path
    report: Path | None
    warnings: list[str]

    @property
    def fields(self) -> dict[str, Any]:
        model, report = self.model, self.report and str(self.report)
        findings = {key: value for key, value in model.findings.items() if key != "held_out"}
        written = {"model": str(self.path), "recording": None, "report": report}
        return {**written, "paradigm": model.paradigm, "method": model.method, **findings, "warnings": self.warnings}


def fit_and_save(paths: Sequence[Path], request: Request, destination: Destination, progress: Progress) -> Fitted:
    from volition.calibration.fitting import calibrate  # scikit-learn is slow to load, and use does not need it.

    runs = [read_run(each, request.reading) for each in paths]
    model = calibrate(runs, request, lambda done: progress(0.9 * done))
    progress(0.9)
    path = destination.path or destination.subject.new_model_path(model.paradigm, model.findings["simulated"])
    save_model(model, path, destination.overwrite)
    warnings = list(model.findings["warnings"])
    if dropped := model.findings["dropped_channels"]:
        warnings.append(f"Dropped channels: {abridge([f'{name} ({why})' for name, why in dropped.items()], 64)}.")
    report = None
    if destination.report:
        from volition.calibration.report import render_report

        names = (path.with_name(f"{path.stem}{f'-{number}' * (number > 1)}.html") for number in count(1))
        report = next(each for each in names if each != path and (destination.overwrite or not each.exists()))
        try:
            write_atomically(
                report, render_report(model, runs, destination.subject.name).encode("utf-8", "replace"), True
            )
        except VolitionError as error:
            report = None
            warnings.append(str(error))
    return Fitted(model, path, report, warnings)
