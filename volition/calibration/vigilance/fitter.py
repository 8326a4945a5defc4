"""Fitting a vigilance model, from alert and drowsy stretches or from a continuous label."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from volition.basics.errors import VolitionError, abridge
from volition.basics.values import to_plain
from volition.calibration.chance import correlation_beats_chance
from volition.calibration.details import with_details
from volition.calibration.fitter import Fitter
from volition.calibration.runs import Progress, Request, Run, choose_preprocessing, no_progress, stratified_folds
from volition.calibration.vigilance.measures import VigilanceMeasures, held_out_step, verdict
from volition.calibration.vigilance.methods import METHODS
from volition.calibration.vigilance.pictures import Components, pictures
from volition.drivers.files.labels import read_labels
from volition.drivers.files.recording import Trace
from volition.signals.arrays import Array, Floats
from volition.signals.electrodes import position
from volition.signals.engine import Preprocessing
from volition.signals.events import VigilanceLabel
from volition.signals.filters import Band
from volition.signals.packing import pack
from volition.signals.windows import Window
from volition.store.models import Findings, Model
from volition.vigilance import NAME
from volition.vigilance.decoder import BIN_HZ, MovingAverage, VigilanceParameters, sliding_windows, spectral_features

_FEWEST_WINDOWS = 10
_MOST_CHANNELS = 8
_LEAST_CORRELATION = 0.3  # A weaker one is of no use, however certain a long recording makes it.


@dataclass(frozen=True)
class Labelled:
    """``features`` is windows x channels x bins."""

    features: Floats
    levels: Floats
    folds: list[Array]
    smoothing_s: float
    warnings: list[str]


def calibrate_vigilance(runs: Sequence[Run], request: Request, progress: Progress = no_progress) -> Model:
    high_hz = min(50, 0.45 * runs[0].recording.info.rate_hz)
    preprocessing, dropped = choose_preprocessing(runs, Band(1, max(high_hz, 12)))
    preprocessing = preprocessing if request.reading.channels else _posterior(preprocessing)
    high_hz = (high_hz - 4) // BIN_HZ * BIN_HZ  # Clear of the mains.
    spectra = [_spectra(run, preprocessing, high_hz) for run in runs]
    has_levels = any(isinstance(event, VigilanceLabel) for run in runs for event in run.events)
    is_two_states = len(runs) == 2 and not (request.labels or has_levels)
    data = _two_states(spectra, request) if is_two_states else _continuous(runs, spectra, request)
    fit = partial(METHODS[request.method], **request.parameters)
    held_out = np.zeros(len(data.levels))
    for done, test in enumerate(data.folds):
        progress(done / (len(data.folds) + 1))
        fold = fit(data.features[~test], data.levels[~test])
        held_out[test] = np.clip(np.tensordot(data.features[test], fold.weights, 2) + fold.bias, -1, 2)
    correlation = float(np.corrcoef(held_out, data.levels)[0, 1]) if held_out.std() > 1e-9 else 0.0
    regression = fit(data.features, data.levels)
    parameters = VigilanceParameters(regression.weights, regression.bias, high_hz, data.smoothing_s)
    measures = VigilanceMeasures(
        correlation,
        len(held_out),
        int(np.count_nonzero(np.diff(data.levels > (data.levels.min() + data.levels.max()) / 2))),
        data.smoothing_s,
        np.round([data.levels, held_out], 3)[:, :: held_out_step(len(held_out))].tolist(),
    )
    findings = Findings(
        better_than_chance=correlation > _LEAST_CORRELATION and correlation_beats_chance(held_out, data.levels),
        dropped_channels=dropped,
        warnings=tuple(data.warnings),
        measures=to_plain(measures),
    )
    model = Model(NAME, request.method, preprocessing, pack(parameters, "trace"), findings=findings)
    return with_details(model, Components(regression.loadings, regression.coefficients))


def _posterior(preprocessing: Preprocessing) -> Preprocessing:
    """As in the paper, use the back of the head, where the names tell which channels those are."""
    places = {name: place for name in preprocessing.channels if (place := position(name)) and place[1] < -0.3}
    nearest = sorted(places, key=lambda name: np.hypot(places[name][0], places[name][1] + 0.6))[:_MOST_CHANNELS]
    if len(nearest) < 3:
        return preprocessing
    return replace(preprocessing, channels=tuple(name for name in preprocessing.channels if name in nearest))


def _spectra(run: Run, preprocessing: Preprocessing, high_hz: float) -> tuple[Floats, Floats]:
    """Each window's time and features."""
    found = [
        (window.time_s, spectral_features(window.samples, preprocessing.rate_hz, high_hz))
        for window in sliding_windows(run.recording.info, preprocessing)[1].push(run.recording.eeg)
        if isinstance(window, Window) and window.samples is not None
    ]
    if len(found) < _FEWEST_WINDOWS:
        raise VolitionError(
            f"{run.name} has under {_FEWEST_WINDOWS + 1} seconds of sound EEG. Record a minute or more."
        )
    return np.array([time_s for time_s, _ in found]), np.array([features for _, features in found])


def _smoothing_s(request: Request, windows: int) -> float:
    """The moving average's length: a thirtieth of the calibration, from 8 s up to the paper's two minutes."""
    return float(np.clip(windows / 30, 8, 120)) if request.smoothing_s is None else request.smoothing_s


def _two_states(spectra: list[tuple[Floats, Floats]], request: Request) -> Labelled:
    """Label the first recording's windows alert (0), and the second's drowsy (1)."""
    levels = np.concatenate([np.full(len(times_s), level, float) for level, (times_s, _) in enumerate(spectra)])
    features = np.concatenate([features for _, features in spectra])
    return Labelled(features, levels, stratified_folds(levels), _smoothing_s(request, len(levels)), [])


def _continuous(runs: Sequence[Run], spectra: list[tuple[Floats, Floats]], request: Request) -> Labelled:
    smoothing_s = _smoothing_s(request, sum(len(times_s) for times_s, _ in spectra))
    if len(runs) > 1 and request.labels and Path(request.labels).is_file():
        raise VolitionError("One file of labels belongs to one recording. Give only that recording.")
    features, levels, warnings = [], [], []
    for run, (times_s, unsmoothed) in zip(runs, spectra, strict=True):
        trace, notes = label_of(run, request.labels)
        warnings += notes
        covered = (
            (times_s >= trace.stamps_s[0]) & (times_s <= trace.stamps_s[-1] + 2)
            if len(trace.values)
            else np.zeros(len(times_s), bool)
        )
        if covered.sum() < 2 * _FEWEST_WINDOWS:
            raise VolitionError(
                f"The labels cover under 20 s of {run.name}. Give their times in seconds from its start."
            )
        # Both are smoothed alike, which turns the task's hits and misses into the paper's local error rate.
        feature_average, level_average = MovingAverage(smoothing_s), MovingAverage(smoothing_s)
        for time_s, each in zip(times_s[covered], unsmoothed[covered], strict=True):
            features.append(feature_average.add(time_s, each))
            levels.append(level_average.add(time_s, np.interp(time_s - 1, trace.stamps_s, trace.values)))
    scaled, low, high = np.array(levels), min(levels), max(levels)
    if high - low <= 1e-6 * max(1, abs(high)):
        raise VolitionError(
            "The label never changes, so there is nothing to learn. Record until the person gets drowsy."
        )
    if low < -1e-6 or high > 1 + 1e-6:
        scaled = (scaled - low) / (high - low)
        warnings.append(f"The smoothed label runs from {low:.3g} to {high:.3g}; these are taken as alert and drowsy.")
    return Labelled(np.array(features), scaled, stratified_folds(np.zeros(len(scaled))), smoothing_s, warnings)


def label_of(run: Run, name: str | None) -> tuple[Trace, list[str]]:
    traces = run.recording.traces
    if name and name not in traces:
        if not Path(name).is_file():
            raise VolitionError(
                f"--labels {name} is neither a file nor a stream of {run.name} "
                f"({abridge(list(traces)) or 'it has none'})."
            )
        trace, notes = read_labels(Path(name))
        start_s = float(np.nanmin(run.recording.eeg.stamps_s))
        on_its_clock = len(trace.values) and trace.stamps_s[0] >= start_s - min(60, abs(start_s) / 2) > 0
        return trace if on_its_clock else Trace(trace.stamps_s + start_s, trace.values), notes
    if not name and (levels := [event for event in run.events if isinstance(event, VigilanceLabel)]):
        return Trace(np.array([each.time_s for each in levels]), np.array([each.value for each in levels])), []
    if not name and len(traces) != 1:
        streams = f" or one of the streams {abridge(list(traces))}" if traces else ""
        raise VolitionError(
            f"{run.name} has no one label of drowsiness. Give two recordings (alert, then drowsy), "
            f"or --labels with a CSV{streams}."
        )
    chosen = name or next(iter(traces))
    return traces[chosen], [] if name else [f"The stream {chosen} is taken as the label of drowsiness."]


FITTER = Fitter(
    METHODS,
    calibrate_vigilance,
    verdict,
    pictures,
    flags=("--labels", "--smoothing"),
    needs_stimuli=lambda request: not (request.paradigm or request.labels),
)
