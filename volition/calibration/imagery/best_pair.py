"""Finding the two classes that a person's EEG tells apart best, and fitting the model to those."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from volition.basics.values import to_plain
from volition.calibration.fitter import Verdict
from volition.calibration.imagery.fitter import FITTER as PLAIN_FITTER
from volition.calibration.imagery.fitter import check_classes, fit_scorers, imagery_preprocessing
from volition.calibration.imagery.trials import Trials, cut_trials, held_out_folds, trial_length
from volition.calibration.runs import Progress, Request, Run
from volition.imagery.parameters import total_scores
from volition.imagery.rest import is_rest
from volition.signals.events import Cue
from volition.store.models import Model

BEST_PAIR = "best-pair"  # As --classes, and as a key of the recording's notes on its stimuli.
CANDIDATES, TRIALS = "left,right,feet,rest", 40
_USABLE_ACCURACY = 0.75


@dataclass(frozen=True)
class Pair:
    """On held-out trials. ``d_prime`` decides between pairs of the same accuracy."""

    classes: tuple[str, ...]
    accuracy: float
    d_prime: float

    def describe(self) -> str:
        return f"{' and '.join(self.classes)} {self.accuracy:.0%}"


@dataclass(frozen=True)
class PairMeasures:
    pairs: tuple[Pair, ...] = ()  # The chosen one first.


def ranked(pairs: Sequence[Pair]) -> list[Pair]:
    """The best first. Two movements give two commands, so a usable pair of them comes before any pair with rest."""

    def merit(pair: Pair) -> tuple[bool, float, float]:
        gives_two = pair.accuracy >= _USABLE_ACCURACY and not any(map(is_rest, pair.classes))
        return gives_two, pair.accuracy, pair.d_prime

    return sorted(pairs, key=merit, reverse=True)


def _measure(trials: Trials) -> Pair:
    """The default method compares the pairs, since it is quick, whichever method then fits the model."""
    is_second, scores = trials.labels == trials.classes[1], np.zeros(len(trials.labels))
    for test in held_out_folds(trials):
        scorers = fit_scorers(trials[~test], Request(), ())
        scores[test] = total_scores(scorers, trials.epochs[test], trials.preprocessing.rate_hz)[:, 1]
    first, second = scores[~is_second], scores[is_second]
    d_prime = (second.mean() - first.mean()) / np.sqrt((first.var() + second.var()) / 2 + 1e-12)
    return Pair(tuple(trials.classes), float(np.mean((scores > 0) == is_second)), float(d_prime))


def _only(classes: Sequence[str], run: Run) -> Run:
    """The other cues stay, with no label, or else their trials would be taken for pauses, and learnt as rest."""
    events = (
        replace(each, label=None) if isinstance(each, Cue) and each.label not in classes else each
        for each in run.events
    )
    return replace(run, events=tuple(events))


def _fit(runs: Sequence[Run], request: Request, progress: Progress) -> Model:
    if not all((run.recording.settings.stimulus or {}).get(BEST_PAIR) for run in runs):
        return PLAIN_FITTER.fit(runs, request, progress)
    trials = cut_trials(runs, imagery_preprocessing(runs, Request())[0], trial_length(runs))
    check_classes(trials)
    pairs = ranked([_measure(trials[np.isin(trials.labels, pair)]) for pair in combinations(trials.classes, 2)])
    model = PLAIN_FITTER.fit([_only(pairs[0].classes, run) for run in runs], request, progress)
    measures = model.findings.measures | to_plain(PairMeasures(tuple(pairs)))
    return replace(model, findings=replace(model.findings, measures=measures))


def _verdict(model: Model) -> Verdict:
    verdict, pairs = PLAIN_FITTER.verdict(model), model.findings.measured(PairMeasures).pairs
    if not pairs:
        return verdict
    text = (
        f"This model is for the best pair, {' and '.join(pairs[0].classes)}. {verdict.text} "
        f"The pairs were: {', '.join(each.describe() for each in pairs)}. "
        "The best of several short tests is partly luck, so expect less in use."
    )
    return replace(verdict, text=text)


FITTER = replace(PLAIN_FITTER, fit=_fit, verdict=_verdict)
