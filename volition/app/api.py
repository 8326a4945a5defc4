"""The public functions. Each imports what it needs when it runs, since ``volition --help`` imports this module."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from volition.basics.errors import VolitionError

if TYPE_CHECKING:
    from volition.signals.arrays import Array, Floats

PathLike = str | os.PathLike[str]


def _paths(recordings: PathLike | Iterable[PathLike]) -> list[Path]:
    paths = [Path(recordings)] if isinstance(recordings, str | os.PathLike) else [Path(each) for each in recordings]
    if not paths:
        raise VolitionError("No recording was given. Give at least one.")
    return paths


def calibrate(
    recordings: PathLike | Iterable[PathLike],
    output: PathLike,
    *,
    paradigm: str | None = None,
    method: str = "auto",
    events: str | None = None,
    channels: str | None = None,
    transfer: PathLike | None = None,
    rate: float | None = None,
    unit: str | None = None,
) -> dict[str, Any]:
    """Fit a model, write it to the new file ``output``, and return what ``volition calibrate --json`` prints."""
    from volition.basics.files import check_writable
    from volition.calibration.runs import Request, no_progress
    from volition.drivers.intake.reading import Reading
    from volition.paradigms.calibrating import Destination, fit_and_save
    from volition.store.home import Person

    check_writable(Path(output), overwrite=False)
    request = Request(
        paradigm, method, Reading(channels, None, events, rate, unit), Path(transfer) if transfer else None
    )
    return fit_and_save(
        _paths(recordings), request, Destination(Person(), Path(output), report=False), no_progress
    ).to_plain()


def replay(
    recording: PathLike,
    model: PathLike | None,
    *,
    repetitions: int | None = None,
    confidence: float | None = None,
    events: str | None = None,
    channels: str | None = None,
    rate: float | None = None,
    unit: str | None = None,
) -> dict[str, Any]:
    """Decode a recording through the live engine, and return what ``volition replay --json`` prints.

    A ``model`` of ``None`` decodes with no calibration, and saves nothing.
    """
    from volition.calibration.runs import read_run
    from volition.drivers.intake.reading import Reading
    from volition.paradigms.decoders import Overrides
    from volition.paradigms.replaying import prepare, prepare_uncalibrated
    from volition.store.models import load_model

    reading, overrides = Reading(channels, None, events, rate, unit), Overrides(repetitions, confidence)
    run = read_run(Path(recording), reading)
    if model is None:
        return prepare_uncalibrated(run, overrides).decode().to_plain()
    return prepare(run, load_model(Path(model)), reading, overrides).decode().to_plain()


def read_epochs(
    recordings: PathLike | Iterable[PathLike],
    *,
    events: str | None = None,
    channels: str | None = None,
    rate: float | None = None,
    unit: str | None = None,
) -> "tuple[Floats, Array, Array]":
    """Labelled epochs (trials x channels x samples), their labels, and the groups to hold out together.

    They are those that calibration fits on. Flashes are scaled, clipped and averaged into bins, labelled ``True``
    for a target, and grouped by character. Imagery trials are band-passed µV, labelled by class, and grouped by run.
    """
    from volition.calibration.runs import Request, read_run
    from volition.drivers.intake.reading import Reading
    from volition.paradigms.table import for_calibration

    runs = [read_run(path, Reading(channels, None, events, rate, unit)) for path in _paths(recordings)]
    paradigm = for_calibration(runs, Request())
    if paradigm.fitter.epochs is None:
        raise VolitionError(f"A {paradigm.name} recording has no epochs. Choose one with flashes or cues.")
    return paradigm.fitter.epochs(runs)
