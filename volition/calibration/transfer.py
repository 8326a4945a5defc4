"""Other people's recordings, matched to this person's channels by name."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from volition.basics.errors import VolitionError, abridge
from volition.calibration.runs import Progress, Run, choose_preprocessing, read_run
from volition.drivers.files.readers import people_in
from volition.drivers.intake.reading import Reading
from volition.signals.electrodes import identity
from volition.signals.engine import Preprocessing
from volition.signals.events import Event

Prepared = TypeVar("Prepared")


def read_source_subjects(
    folder: Path,
    own: Sequence[Run],
    reading: Reading,
    stimulus: type[Event],
    prepare: Callable[[list[Run]], Prepared],
    progress: Progress,
) -> tuple[list[Prepared], list[str]]:
    """Read the source subjects for transfer learning, one from each subfolder.

    Return the result of ``prepare`` for each usable person, and a warning for each person or file left out.
    """
    people = people_in(folder)
    others, notes = [], []
    for done, (name, paths) in enumerate(people.items()):
        progress(done / len(people))
        try:
            runs = []
            for path in paths:
                try:
                    runs.append(read_run(path, replace(reading, rate_hz=None, unit=None), name_only_unlabelled=True))
                except VolitionError as error:
                    notes.append(f"Transfer leaves out a file: {error}")
            if {run.fingerprint for run in runs} & {run.fingerprint for run in own}:
                raise VolitionError("These are the person's own recordings.")
            _require_kind(runs, stimulus)
            others.append(prepare(runs))
        except VolitionError as error:
            notes.append(f"Transfer leaves out {name}: {error}")
    if not others:
        raise VolitionError(f"Nobody in {folder} can be used. {notes[0]}")
    return others, notes


def _require_kind(runs: Sequence[Run], stimulus: type[Event]) -> None:
    events = [event for run in runs for event in run.events]
    if not runs or any(isinstance(event, stimulus) for event in events):
        return
    if events:
        raise VolitionError("Their recordings are of another paradigm. Choose another folder with --transfer.")
    raise VolitionError(
        "No stimulus is known in their recordings. Choose another folder with --transfer, or name their markers with "
        "--events."
    )


def shared_channels(runs: Sequence[Run], preprocessing: Preprocessing) -> tuple[Preprocessing, list[int]]:
    """The other person's preprocessing, and which of this person's channels each of its own is."""
    theirs, _ = choose_preprocessing(runs, preprocessing.band)
    usable = {identity(name) for name in theirs.channels}
    rows = [row for row, name in enumerate(preprocessing.channels) if identity(name) in usable]
    if len(rows) < 2:
        ours = abridge(preprocessing.channels, 4)
        raise VolitionError(
            f"Their channels ({abridge(theirs.channels, 4)}) are not this person's ({ours}); "
            "name them alike with --channels."
        )
    return replace(theirs, channels=tuple(preprocessing.channels[row] for row in rows), covariance=None), rows
