"""Deciding during a live calibration that more characters would add little."""

import numpy as np

from volition.basics.errors import VolitionError
from volition.calibration.learning_curve import adds_little
from volition.calibration.runs import Run, choose_preprocessing
from volition.calibration.speller.flashes import Flashes, held_out_folds, labelled_flashes
from volition.calibration.speller.scorers import toeplitz
from volition.calibration.speller.templates import templates_for
from volition.signals.arrays import Floats
from volition.signals.events import SelectionStart
from volition.speller.decoding.likelihood import ScoreModel
from volition.speller.decoding.model import BAND
from volition.store.models import Model

FEWEST_CHARACTERS, MOST_CHARACTERS = 3, 12
_LEAST_D_PRIME, _AMPLE_D_PRIME = 0.8, 3.5


def learning_curve_is_flat(run: Run, earlier: Model | None = None) -> bool:
    """Whether two more characters would add little."""
    if sum(isinstance(event, SelectionStart) for event in run.events) < FEWEST_CHARACTERS:
        return False
    try:
        preprocessing = choose_preprocessing([run], BAND)[0]
        flashes = labelled_flashes([run], preprocessing)
    except VolitionError:
        return False
    count, templates = len(np.unique(flashes.characters)), templates_for(preprocessing, earlier)
    whole, half = (_held_out_d_prime(flashes, templates, share) for share in (1.0, 0.5))
    if count < FEWEST_CHARACTERS or whole < _LEAST_D_PRIME:
        return False
    return whole >= _AMPLE_D_PRIME or adds_little(whole, half, count)


def _held_out_d_prime(flashes: Flashes, templates: Floats, share: float) -> float:
    scores = np.zeros(len(flashes.is_target))
    for test in held_out_folds(flashes):
        kinds = (np.flatnonzero(~test & (flashes.is_target == label)) for label in (False, True))
        train = np.concatenate([members[: max(2, round(share * len(members)))] for members in kinds])
        scores[test] = toeplitz(flashes.features[train], flashes.is_target[train], templates)(flashes.features[test])
    model = ScoreModel.fit(scores, flashes.is_target)
    return model.d_prime
