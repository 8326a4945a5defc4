"""The public functions. Each imports what it needs when it runs, so that importing the package is quick."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from volition.signals.arrays import Array, Floats

PathLike = str | os.PathLike[str]


def _paths(recordings: PathLike | Iterable[PathLike]) -> list[Path]:
    from volition.basics.errors import VolitionError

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
    from volition.app.fitting import Destination, fit_and_save
    from volition.basics.files import check_writable
    from volition.calibration.runs import Reading, Request, no_progress
    from volition.store.home import Person

    check_writable(Path(output), overwrite=False)
    request = Request(
        paradigm, method, Reading(channels, None, events, rate, unit), Path(transfer) if transfer else None
    )
    return fit_and_save(
        _paths(recordings), request, Destination(Person(), Path(output), report=False), no_progress
    ).fields


def replay(
    recording: PathLike,
    model: PathLike,
    *,
    repetitions: int | None = None,
    confidence: float | None = None,
    events: str | None = None,
    channels: str | None = None,
    rate: float | None = None,
    unit: str | None = None,
) -> dict[str, Any]:
    """Decode a recording through the live engine, and return what ``volition replay --json`` prints."""
    from volition.app.replaying import decoder_for, replay_fields
    from volition.calibration.runs import Reading, decode, read_run
    from volition.store.models import load_model

    reading = Reading(channels, None, events, rate, unit)
    overrides = {"repetitions": repetitions, "confidence": confidence}
    run, decoder, warnings = decoder_for(
        read_run(Path(recording), reading), load_model(Path(model)), reading, overrides
    )
    decode(run, decoder)
    return replay_fields(run, decoder, warnings)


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
    from volition.calibration.fitting import labelled_epochs
    from volition.calibration.runs import Reading, read_run

    return labelled_epochs([read_run(path, Reading(channels, None, events, rate, unit)) for path in _paths(recordings)])
