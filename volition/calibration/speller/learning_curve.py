"""Deciding during a live calibration that more characters would add little."""

import numpy as np

from volition.basics.errors import VolitionError
from volition.calibration.runs import Run, choose_frontend
from volition.calibration.speller.flashes import Flashes, held_out_folds, labelled_flashes
from volition.calibration.speller.methods import toeplitz
from volition.speller.evidence import ScoreModel
from volition.speller.scorer import BAND

FEWEST_CHARACTERS, MOST_CHARACTERS = 4, 12
_WORTHWHILE = 0.05
_LEAST_SEPARATION, _AMPLE_SEPARATION = 0.8, 3.5


def has_levelled_off(run: Run) -> bool:
    """Whether two more characters would save under 5% of the flashes in use.

    The flashes that a selection needs go as 1/d′², which for a linear classifier is a + b/n after n characters.
    Held-out scores from all the training flashes and from half of them give a and b.
    """
    try:
        flashes = labelled_flashes([run], choose_frontend([run], BAND)[0])
    except VolitionError:
        return False
    count = len(np.unique(flashes.characters))
    whole, half = (_separation(flashes, share) for share in (1.0, 0.5))
    if count < FEWEST_CHARACTERS or whole < _LEAST_SEPARATION:
        return False
    learnable = min(1.0, (whole / max(half, 1e-6)) ** 2 - 1)
    return whole >= _AMPLE_SEPARATION or learnable * 2 / (count + 2) < _WORTHWHILE


def _separation(flashes: Flashes, share: float) -> float:
    scores = np.zeros(len(flashes.is_target))
    for test in held_out_folds(flashes):
        kinds = (np.flatnonzero(~test & (flashes.is_target == label)) for label in (False, True))
        train = np.concatenate([members[: max(2, round(share * len(members)))] for members in kinds])
        scores[test] = toeplitz(flashes.features[train], flashes.is_target[train])(flashes.features[test])
    model = ScoreModel.fit(scores, flashes.is_target)
    return model.lift / model.sd
