"""Fitting one method to one person and testing it, through the live engine."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.metrics import roc_auc_score
from threadpoolctl import threadpool_limits

from volition.basics.errors import VolitionError
from volition.calibration.imagery import fitter as imagery
from volition.calibration.imagery.transfer import Other, match_other
from volition.calibration.imagery.trials import cut_trials, cut_windows, trial_length
from volition.calibration.runs import (
    Reading,
    Request,
    Run,
    choose_frontend,
    decode,
    no_progress,
    read_run,
    unknown_markers,
)
from volition.calibration.speller import fitter as speller
from volition.calibration.speller import methods as speller_methods
from volition.evaluation.splits import is_labelled, shortened, split_runs
from volition.imagery.decoder import ImageryDecoder, ImagerySettings
from volition.imagery.parameters import ImageryParameters
from volition.signals.arrays import Array
from volition.signals.engine import Frontend
from volition.signals.events import Cue, Flash
from volition.speller.decoder import SpellerDecoder, SpellerSettings
from volition.speller.forecast import bits_per_selection
from volition.speller.parameters import SpellerParameters
from volition.speller.scorer import BAND

TRANSFER = "+transfer"
METRICS = ("auc", "accuracy", "bits_per_minute", "nonzero_weights", "fit_seconds")
Measured = dict[str, float]


@dataclass(frozen=True)
class Task:
    person: str
    paths: tuple[Path, ...]
    paradigm: str
    method: str
    reading: Reading
    sizes: tuple[int, ...]
    by_character: bool = False
    band: str | None = None
    others: tuple[tuple[Path, ...], ...] = ()


def run_task(task: Task) -> dict[str, Any]:
    """``rows`` has the means over folds for each calibration size, where ``None`` is all there is."""
    runs, problems = _read(task.paths, task.paradigm, task.reading)
    rows = []
    with threadpool_limits(1):  # So that the figures do not depend on the machine's cores.
        for size in (None, *task.sizes) if runs else ():
            try:
                if row := _measure(task, runs, size):
                    rows.append({"person": task.person, "method": task.method, "size": size, **row})
            except VolitionError as error:
                problems.append(f"{task.person}, {task.method}{f' from {size}' if size else ''}: {error}")
                if size is None:
                    break
    return {"rows": rows, "problems": problems}


def _read(paths: Sequence[Path], paradigm: str, reading: Reading) -> tuple[list[Run], list[str]]:
    runs: list[Run] = []
    problems = []
    for path in paths:
        try:
            run = read_run(path, reading)
            if not any(is_labelled(e) and isinstance(e, Flash if paradigm == "speller" else Cue) for e in run.events):
                raise (
                    unknown_markers(run, paradigm)
                    if not run.events
                    else VolitionError(f"{path} has no {paradigm} labels.")
                )
            run.require_aligned()
            run.require_unlike(runs)
            runs.append(run)
        except VolitionError as error:
            problems.append(str(error))
    return runs, problems


def _measure(task: Task, runs: list[Run], size: int | None) -> Measured | None:
    folds = []
    for train, test in split_runs(runs, task.paradigm, task.by_character):
        if (used := shortened(train, size) if size else train) is None:
            return None
        folds.append((_speller if task.paradigm == "speller" else _imagery)(task, used, test, size is None))
    known = {name: [fold[name] for fold in folds if name in fold] for name in METRICS}
    return {name: float(np.mean(values)) for name, values in known.items() if values}


def _auc(truth: Array, scores: Array) -> Measured:
    return {"auc": float(roc_auc_score(truth, scores))} if 0 < np.sum(truth) < len(truth) else {}


def _speller(task: Task, train: list[Run], test: list[Run], whole: bool) -> Measured:
    frontend, _ = choose_frontend(train, BAND)
    flashes = speller.labelled_flashes(train, frontend)
    started = time.process_time()
    scorer = speller_methods.METHODS[task.method](flashes.features, flashes.is_target)
    measured = {
        "fit_seconds": time.process_time() - started,
        "nonzero_weights": float(np.mean(scorer.linear.weights != 0)),
    }
    unseen = speller.labelled_flashes(test, frontend, scales=flashes.scales)
    measured |= _auc(unseen.is_target, scorer(unseen.features))
    if not whole:  # Stopping needs cross-validation, which costs five more fits.
        return measured
    parameters = SpellerParameters.from_arrays(speller.calibrate_speller(train, Request(method=task.method)).arrays)
    chosen = []
    for run in test:
        decoder = SpellerDecoder(run.recording.info, frontend, parameters, SpellerSettings())
        decode(run, decoder)
        chosen += [each for each in decoder.selections if each.target is not None]
    if chosen:
        accuracy = float(np.mean([each.key == each.target for each in chosen]))
        seconds = (
            float(np.mean([each.flashes for each in chosen])) * speller.flash_interval(test)
            + speller.BETWEEN_SELECTIONS_S
        )
        bits = bits_per_selection(decoder.typist.layout.key_count, accuracy)
        measured |= {"accuracy": accuracy, "bits_per_minute": 60 * bits / seconds}
    return measured


@lru_cache(maxsize=256)
def _other(paths: tuple[Path, ...], frontend: Frontend, reading: Reading) -> Other | None:
    try:
        return match_other(_read(paths, "imagery", reading)[0], frontend)
    except VolitionError:
        return None


def _imagery(task: Task, train: list[Run], test: list[Run], whole: bool) -> Measured:
    request = Request(method=task.method.removesuffix(TRANSFER), band=task.band)
    frontend, _ = imagery.imagery_frontend(train, request)
    others = [other for paths in task.others if (other := _other(paths, frontend, task.reading))]
    trial_s = trial_length(train)
    trials, windows = cut_trials(train, frontend, trial_s), cut_windows(train, frontend, min(imagery.WINDOW_S, trial_s))
    imagery.check_classes(trials, fewest=2)
    started = time.process_time()
    model = imagery.fit_trials(trials, windows, trial_s, request, others, no_progress, judge=False)
    measured = {"fit_seconds": time.process_time() - started}
    parameters = ImageryParameters.from_arrays(model.arrays, trials.classes)
    weights = [getattr(scorer, "filters", scorer.weights).ravel() for scorer in parameters.scorers]
    judged = []
    for run in test:
        decoder = ImageryDecoder(run.recording.info, frontend, parameters, ImagerySettings(trials_only=True))
        decode(run, decoder)
        judged += [trial for trial in decoder.trials if trial.predicted and trial.label in trials.classes]
    if not judged:
        return {}
    accuracy = float(np.mean([trial.predicted == trial.label for trial in judged]))
    spacings_s = np.concatenate([np.diff([e.time_s for e in run.events if isinstance(e, Cue)]) for run in train])
    bits = bits_per_selection(len(trials.classes), accuracy)
    measured |= {"accuracy": accuracy, "nonzero_weights": float(np.mean(np.concatenate(weights) != 0))}
    measured |= {"bits_per_minute": 60 * bits / float(np.median(spacings_s))} if len(spacings_s) else {}
    if len(trials.classes) == 2:
        first = trials.classes[0]
        signed = [(trial.probability or 0) * (1 if trial.predicted == first else -1) for trial in judged]
        measured |= _auc(np.array([trial.label == first for trial in judged]), np.array(signed))
    return measured
