"""Other people's recordings, matched to this person's channels by name."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from volition.basics.errors import VolitionError, abridge
from volition.calibration.imagery.centring import centring_whitener
from volition.calibration.imagery.trials import Trials, cut_trials, labelled_cues, trial_length
from volition.calibration.runs import Progress, Run, choose_frontend, read_run
from volition.drivers.files.readers import people_in
from volition.drivers.intake.reading import Reading
from volition.imagery.scorers import band_covariances
from volition.signals.arrays import Floats
from volition.signals.covariance import tangent
from volition.signals.electrodes import identity
from volition.signals.engine import Frontend

MU_HZ = np.array([8.0, 14.0])


@dataclass(frozen=True)
class Other:
    """``rows`` says which of this person's channels each of the other's is."""

    trials: Trials
    rows: list[int]
    mean_spectra: dict[tuple[float, ...], Floats] = field(default_factory=dict)  # By band, kept between folds.

    @cached_property
    def mu_power(self) -> Floats:
        """Trials x channels: log mu power after re-centring, which removes most of what is personal."""
        matrices = band_covariances(self.trials.epochs, self.trials.frontend.rate_hz, MU_HZ)
        return np.einsum("tcc->tc", tangent(matrices, centring_whitener(matrices)))


def read_others(
    folder: Path, own: Sequence[Run], frontend: Frontend, reading: Reading, progress: Progress
) -> tuple[list[Other], list[str]]:
    """The people who can help, and why any other cannot."""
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
            others.append(match_other(runs, frontend))
        except VolitionError as error:
            notes.append(f"Transfer leaves out {name}: {error}")
    if not others:
        raise VolitionError(f"Nobody in {folder} can be used. {notes[0]}")
    return others, notes


def match_other(runs: Sequence[Run], frontend: Frontend) -> Other:
    runs = [run for run in runs if labelled_cues(run)]
    if not runs:
        raise VolitionError("There are no labelled trials; name their markers with --events.")
    theirs, _ = choose_frontend(runs, frontend.band)
    usable = {identity(name) for name in theirs.channels}
    rows = [row for row, name in enumerate(frontend.channels) if identity(name) in usable]
    if len(rows) < 2:
        raise VolitionError(
            f"Their channels ({abridge(theirs.channels, 4)}) are not this person's ({abridge(frontend.channels, 4)}); "
            "name them alike with --channels."
        )
    shared = replace(theirs, channels=tuple(frontend.channels[row] for row in rows))
    trials = cut_trials(runs, shared, trial_length(runs))
    if len(trials.classes) < 2:
        raise VolitionError("There are sound trials of fewer than two classes.")
    return Other(trials, rows)
