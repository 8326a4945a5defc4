"""During a live calibration: an interim model for feedback, and the rule for stopping early."""

import numpy as np

from volition.basics.errors import VolitionError
from volition.calibration.imagery.fitter import WINDOW_S, check_classes, fit_scorers, fit_trials, imagery_preprocessing
from volition.calibration.imagery.trials import Trials, cut_trials, cut_windows, trial_length
from volition.calibration.learning_curve import adds_little
from volition.calibration.runs import Request, Run, no_progress, stratified_folds
from volition.imagery.parameters import total_scores
from volition.store.models import Model

FEWEST_EACH, MOST_EACH = 8, 20  # Trials of each class.
_LEAST_D_PRIME, _AMPLE_D_PRIME = 1.5, 3.5


def interim_model(run: Run, fewest: int) -> Model | None:
    if not (trials := _trials(run, fewest)):
        return None
    trial_s = trial_length([run])
    windows = cut_windows([run], trials.preprocessing, min(WINDOW_S, trial_s))
    return fit_trials(trials, windows, trial_s, Request(), (), no_progress)


def learning_curve_is_flat(run: Run) -> bool:
    """Whether two more trials of each class would add little."""
    if not (trials := _trials(run, FEWEST_EACH)):
        return False
    whole, half = (_d_prime(trials, share) for share in (1.0, 0.5))
    each = len(trials.labels) / len(trials.classes)
    return whole >= _AMPLE_D_PRIME or (whole >= _LEAST_D_PRIME and adds_little(whole, half, each))


def _trials(run: Run, fewest: int) -> Trials | None:
    try:
        trials = cut_trials([run], imagery_preprocessing([run], Request())[0], trial_length([run]))
        check_classes(trials, fewest)
    except VolitionError:
        return None
    return trials


def _d_prime(trials: Trials, share: float) -> float:
    """The worst class's d′ on held-out trials, when fitting on only ``share`` of the training trials.

    d′ = (mean of the class − mean of the rest) / √((their variances' sum) / 2)
    """
    truth = np.searchsorted(trials.classes, trials.labels)
    scores = np.zeros((len(truth), len(trials.classes)))
    for test in stratified_folds(truth):
        by_class = (np.flatnonzero(~test & (truth == index)) for index in np.unique(truth))
        train = np.concatenate([members[: max(2, round(share * len(members)))] for members in by_class])
        scorers = fit_scorers(trials[train], Request(), ())
        scores[test] = total_scores(scorers, trials.epochs[test], trials.preprocessing.rate_hz)
    pairs = ((column[truth == index], column[truth != index]) for index, column in enumerate(scores.T))
    return min(float((own.mean() - rest.mean()) / np.sqrt((own.var() + rest.var()) / 2 + 1e-12)) for own, rest in pairs)
