"""The public functions. Each imports what it needs when it runs, since ``volition --help`` imports this module."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from volition.basics.errors import VolitionError

if TYPE_CHECKING:
    from mne.io import BaseRaw
    from numpy.typing import ArrayLike

    from volition.calibration.pictures.picture import Picture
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
    parameters: Mapping[str, float | str | None] | None = None,
    events: str | None = None,
    channels: str | None = None,
    transfer: PathLike | None = None,
    rate: float | None = None,
    unit: str | None = None,
) -> dict[str, Any]:
    """Fit a model, write it to the new file ``output``, and return what ``volition calibrate --json`` prints.

    ``parameters`` are the method's, as ``--set`` gives them: ``{"max_nonzero": 50}``.
    """
    from volition.basics.files import check_writable
    from volition.calibration.runs import Request, no_progress
    from volition.drivers.intake.reading import Reading
    from volition.paradigms.calibrating import Destination, fit_and_save
    from volition.store.home import Person

    check_writable(Path(output), overwrite=False)
    if not isinstance(parameters, Mapping | None):
        raise VolitionError(f'parameters cannot be {parameters!r}. Give a dictionary, like {{"max_nonzero": 50}}.')
    reading, others = Reading(channels, None, events, rate, unit), Path(transfer) if transfer else None
    request = Request(paradigm, method, reading, others, parameters=parameters or {})
    return fit_and_save(
        _paths(recordings), request, Destination(Person(), Path(output), report=False), no_progress
    ).to_plain()


def pictures(model: PathLike) -> "dict[str, Picture]":
    """The pictures of a stored model, by name, in the order of its report.

    Each has a ``title`` and a ``caption``. ``save(path)`` writes an SVG, a PNG or a CSV, ``figure()`` gives a
    Matplotlib figure, and ``rows()`` gives its numbers.
    """
    from volition.paradigms.table import of_model
    from volition.store.models import load_model

    loaded = load_model(Path(model))
    return {each.name: each for each in of_model(loaded).fitter.pictures(loaded)}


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
        return prepare_uncalibrated(run, reading, overrides).decode().to_plain()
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


def read_raw(
    recording: PathLike,
    *,
    events: str | None = None,
    channels: str | None = None,
    rate: float | None = None,
    unit: str | None = None,
    keys: bool = False,
) -> "BaseRaw":
    """The EEG as MNE's ``Raw``, in volts and unfiltered, with the annotations that ``volition export`` writes."""
    from volition.drivers.intake.reading import Reading
    from volition.paradigms.exporting import convert

    return convert(Path(recording), Reading(channels, None, events, rate, unit), keys=keys).raw


class Decoder:
    """The live decoder, for a loop of your own.

    ``model`` is the path of a model, or ``None`` to decode ``paradigm`` (by default the speller) with no calibration.
    ``channels`` names the rows of the samples, which come at ``rate`` Hz. Nothing is recorded.
    """

    def __init__(
        self,
        model: PathLike | None,
        channels: Sequence[str],
        rate: float,
        *,
        paradigm: str | None = None,
        unit: str | None = None,
        events: str | None = None,
        repetitions: int | None = None,
        confidence: float | None = None,
    ) -> None:
        from volition.drivers.intake.reading import Reading
        from volition.paradigms.decoders import Overrides
        from volition.paradigms.feeding import FedDecoder
        from volition.paradigms.table import every_paradigm
        from volition.store.models import load_model

        start = (paradigm or every_paradigm()[0].name) if model is None else load_model(Path(model))
        self._fed = FedDecoder(
            start, channels, Reading(None, None, events, rate, unit), Overrides(repetitions, confidence)
        )

    def feed(
        self, samples: "ArrayLike", times: "ArrayLike | None" = None, markers: Iterable[tuple[float, object]] = ()
    ) -> list[dict[str, Any]]:
        """Take channels x samples, and return the selections, trials or estimates that they complete.

        ``markers`` are pairs of a time and a marker. Times are seconds on any one clock. Without ``times``, that
        clock is 0 at the first sample, and no sample may be missing.
        """
        return self._fed.feed(samples, times, markers)

    def finish(self) -> dict[str, Any]:
        """End the run, and return what ``volition replay --json`` would print."""
        return self._fed.finish()
