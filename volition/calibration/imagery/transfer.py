"""Transfer learning: other people's trials, matched to this person's channels."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from volition.basics.errors import VolitionError
from volition.calibration.imagery.trials import Trials, cut_trials, labelled_cues, trial_length
from volition.calibration.runs import Run
from volition.calibration.transfer import shared_channels
from volition.imagery.erd import BANDS_HZ
from volition.imagery.parameters import band_covariances
from volition.imagery.recentring import centring_whitener
from volition.signals.arrays import Floats
from volition.signals.covariance import tangent
from volition.signals.engine import Preprocessing


@dataclass(frozen=True)
class SourceSubject:
    """Another person's trials. ``rows`` gives, for each of their channels, its index among this person's."""

    trials: Trials
    rows: list[int]
    mean_spectra: dict[tuple[float, ...], Floats] = field(default_factory=dict)  # By band, kept between folds.

    @cached_property
    def tangents(self) -> Floats:
        """Tangent vectors, re-centred on this subject's own mean, as bands x trials x channels x channels."""
        bands = (
            band_covariances(self.trials.epochs, self.trials.preprocessing.rate_hz, band_hz) for band_hz in BANDS_HZ
        )
        return np.array([tangent(matrices, centring_whitener(matrices)) for matrices in bands], np.float32)


def source_subject(runs: Sequence[Run], preprocessing: Preprocessing) -> SourceSubject:
    runs = [run for run in runs if labelled_cues(run)]
    if not runs:
        raise VolitionError("There are no labelled trials; name their markers with --events.")
    shared, rows = shared_channels(runs, preprocessing)
    trials = cut_trials(runs, shared, trial_length(runs))
    if len(trials.classes) < 2:
        raise VolitionError("There are sound trials of fewer than two classes.")
    return SourceSubject(trials, rows)
