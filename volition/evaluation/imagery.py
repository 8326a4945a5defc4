"""Testing an imagery method, through the live engine."""

import time
from collections import Counter
from collections.abc import Sequence

import numpy as np

from volition.calibration.imagery.fitter import WINDOW_S, check_classes, fit_trials, imagery_preprocessing
from volition.calibration.imagery.methods import USE_TRANSFER
from volition.calibration.imagery.transfer import source_subject
from volition.calibration.imagery.trials import cut_trials, cut_windows, labelled_cues, trial_length
from volition.calibration.runs import Request, Run, decode, no_progress
from volition.evaluation.comparison import TRANSFER, Comparison, Figures, Task, auc_of
from volition.evaluation.measures import source_subjects
from volition.evaluation.splits import leaving_one_out
from volition.imagery.command_rates import command_rates
from volition.imagery.decoder import ImageryDecoder, ImagerySettings
from volition.imagery.parameters import ImageryParameters
from volition.signals.decoding import bits_per_selection
from volition.signals.events import Cue


def _measure(task: Task, train: list[Run], test: list[Run], whole: bool) -> Figures:
    request = Request(method=task.method.removesuffix(TRANSFER), band=task.band, parameters=dict(task.parameters))
    preprocessing, _ = imagery_preprocessing(train, request)
    others = source_subjects(task, preprocessing, source_subject)
    trial_s = trial_length(train)
    trials = cut_trials(train, preprocessing, trial_s)
    windows = cut_windows(train, preprocessing, min(WINDOW_S, trial_s))
    check_classes(trials, fewest=2)
    started = time.process_time()
    model = fit_trials(trials, windows, trial_s, request, others, no_progress, cross_validate=False)
    fit_seconds = time.process_time() - started
    if whole:  # Live control needs cross-validation, which costs several more fits, and every sliding window.
        model = fit_trials(trials, windows, trial_s, request, others, no_progress, runs=train)
    parameters = ImageryParameters.from_arrays(model.arrays, trials.classes)
    weights = [getattr(scorer, "filters", scorer.weights).ravel() for scorer in parameters.scorers]
    scored_trials, controlled = [], []
    for run in test:
        decoder = ImageryDecoder(run.recording.info, preprocessing, parameters, ImagerySettings(trials_only=not whole))
        decode(run, decoder)
        controlled.append((decoder.decisions, decoder.periods()))
        scored_trials += [trial for trial in decoder.trials if trial.predicted and trial.label in trials.classes]
    if not scored_trials:
        return Figures()
    accuracy = float(np.mean([trial.predicted == trial.label for trial in scored_trials]))
    spacings_s = np.concatenate([np.diff([e.time_s for e in run.events if isinstance(e, Cue)]) for run in train])
    bits = bits_per_selection(len(trials.classes), accuracy)
    rates = command_rates(controlled)
    first = trials.classes[0]
    signed = np.array([(trial.probability or 0) * (1 if trial.predicted == first else -1) for trial in scored_trials])
    return Figures(
        auc_of(np.array([trial.label == first for trial in scored_trials]), signed)
        if len(trials.classes) == 2
        else None,
        accuracy,
        60 * bits / float(np.median(spacings_s)) if len(spacings_s) else None,
        float(np.mean(np.concatenate(weights) != 0)),
        fit_seconds,
        rates.false_commands if rates else None,
        rates.right_commands if rates else None,
    )


def _class_counts(runs: Sequence[Run]) -> list[int]:
    counts = Counter(cue.label or "" for run in runs for cue in labelled_cues(run))
    return [counts[label] for label in sorted(counts)]


COMPARISON = Comparison(
    Cue,
    "trials",
    "accuracy",
    ("auto", "sparse-csp", "csp", "opti"),
    (10, 20, 40, 80),
    leaving_one_out,
    _measure,
    _class_counts,
    "trials",
    USE_TRANSFER,
)
