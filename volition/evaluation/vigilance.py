"""Testing a vigilance method, through the live engine."""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from volition.basics.errors import VolitionError
from volition.calibration.runs import Request, Run, decode
from volition.calibration.vigilance.fitter import calibrate_vigilance, label_of
from volition.evaluation.comparison import Comparison, Figures, Task, auc_of
from volition.evaluation.splits import Split
from volition.signals.events import VigilanceLabel
from volition.signals.packing import unpack
from volition.vigilance.decoder import MovingAverage, VigilanceDecoder, VigilanceParameters, VigilanceSettings

_STRETCH_S = 10


def _labelled(runs: list[Run]) -> list[Run]:
    """Attach each run's drowsiness labels. Two runs with none are taken as alert and drowsy, in order of name."""
    is_pair = len(runs) == 2 and not any(_levels(run) or run.recording.traces for run in runs)
    labelled = []
    for number, run in enumerate(runs):
        stamps_s = run.recording.eeg.stamps_s[:: round(run.recording.info.rate_hz)]
        if is_pair:
            labelled.append(replace(run, events=tuple(VigilanceLabel(time_s, number) for time_s in stamps_s.tolist())))
            continue
        with suppress(VolitionError):  # Such a run is reported later as having no labels.
            trace = label_of(run, None)[0]
            run = replace(run, events=tuple(map(VigilanceLabel, trace.stamps_s.tolist(), trace.values.tolist())))
        labelled.append(run)
    return labelled


def _levels(run: Run) -> list[VigilanceLabel]:
    return [event for event in run.events if isinstance(event, VigilanceLabel)]


def _by_halves_of_each(runs: Sequence[Run], by_character: bool) -> list[Split]:
    first, second = ([_half(run, is_second) for run in runs] for is_second in (False, True))
    return [(first, second), (second, first)]


def _half(run: Run, is_second: bool) -> Run:
    eeg, middle = run.recording.eeg, len(run.recording.eeg) // 2
    events = tuple(each for each in _levels(run) if (each.time_s >= eeg.stamps_s[middle]) == is_second)
    return replace(
        run, events=events, recording=replace(run.recording, eeg=eeg[middle:] if is_second else eeg[:middle])
    )


def _measure(task: Task, train: list[Run], test: list[Run], whole: bool) -> Figures:
    started = time.process_time()
    model = calibrate_vigilance(
        train, Request(method=task.method, reading=task.reading, parameters=dict(task.parameters))
    )
    fit_seconds, parameters = time.process_time() - started, unpack(VigilanceParameters, model.arrays, "trace")
    pairs = []
    for run in filter(_levels, test):
        decoder = VigilanceDecoder(run.recording.info, model.preprocessing, parameters, VigilanceSettings())
        decode(run, decoder)
        times_s, values = np.array([(each.time_s - decoder.engine.start_s, each.value) for each in _levels(run)]).T
        average = MovingAverage(parameters.smoothing_s)
        pairs += [
            (average.add(each.time, np.interp(each.time - 1, times_s, values)), each.drowsiness)
            for each in decoder.estimates
        ]
    if not pairs:
        return Figures()
    labels, estimates = np.array(pairs).T
    is_drowsy = labels > (labels.min() + labels.max()) / 2
    accuracy = float(np.mean(is_drowsy == (estimates > 0.5)))
    return Figures(auc_of(is_drowsy, estimates), accuracy, None, float(np.mean(parameters.weights != 0)), fit_seconds)


def _class_counts(runs: Sequence[Run]) -> list[int]:
    """Estimates are smoothed, so only those that lie far apart count as separate examples."""
    levels = [list({each.time_s // _STRETCH_S: each.value for each in _levels(run)}.values()) for run in runs]
    values = np.concatenate(levels)
    return np.bincount(values > (values.min() + values.max()) / 2, minlength=2).tolist()


COMPARISON = Comparison(
    VigilanceLabel,
    "length",
    "auc",
    ("sparse-pca", "pca"),
    (),
    _by_halves_of_each,
    _measure,
    _class_counts,
    f"stretches of {_STRETCH_S} s",
    label=_labelled,
)
