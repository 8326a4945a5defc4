"""Fitting an imagery model, and cross-validating it."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from volition.basics.errors import VolitionError, abridge
from volition.basics.values import to_plain
from volition.calibration.chance import accuracy_beats_chance
from volition.calibration.confounds import Confound, confounds_of_cues, cut_wide_epochs
from volition.calibration.details import DeclaredUnit, with_details
from volition.calibration.fitter import Epochs, Fitter
from volition.calibration.imagery.averaged import prior_scorers
from volition.calibration.imagery.details import method_details
from volition.calibration.imagery.electrode_choice import electrode_choice
from volition.calibration.imagery.measures import ImageryMeasures, verdict
from volition.calibration.imagery.methods import METHODS, USE_SPARSE_CSP, USE_TRANSFER
from volition.calibration.imagery.pictures import pictures
from volition.calibration.imagery.rest import Fold, learn_rest
from volition.calibration.imagery.rhythms import RSquared, erd_course
from volition.calibration.imagery.transfer import SourceSubject, source_subject
from volition.calibration.imagery.trials import (
    USUAL_TRIAL_S,
    Trials,
    band_by_r_squared,
    cut_trials,
    cut_windows,
    held_out_folds,
    labelled_cues,
    trial_length,
    without_artefacts,
)
from volition.calibration.runs import (
    Progress,
    Request,
    Run,
    choose_preprocessing,
    no_progress,
    unknown_markers,
)
from volition.calibration.transfer import read_source_subjects
from volition.imagery import NAME
from volition.imagery.learning import first_trials
from volition.imagery.parameters import ControlParameters, ImageryParameters, Scorer, temperature_gain, total_scores
from volition.signals.arrays import Array, Floats
from volition.signals.engine import Preprocessing
from volition.signals.events import Cue
from volition.signals.filters import Band
from volition.store.models import CalibrationSetup, Findings, Model

FEWEST_TRIALS = 4
MOST_CLASSES = 4
WINDOW_S = 1.5
_DEFAULT_HZ = (8.0, 30.0)
_FEWEST_REST_WINDOWS = 10


def parse_band(band: str | None) -> tuple[float, float]:
    if band in (None, "auto"):
        return _DEFAULT_HZ
    found = re.fullmatch(r"\s*([0-9]{1,3})\s*[-–]\s*([0-9]{1,3})\s*", band or "")
    if not found or not 2 <= int(found[1]) <= int(found[2]) - 2:
        raise VolitionError(f"--band {band!r} is not a band. Write it in whole Hz, like 8-30, or write auto.")
    return float(found[1]), float(found[2])


def imagery_preprocessing(runs: Sequence[Run], request: Request) -> tuple[Preprocessing, dict[str, str]]:
    low_hz, high_hz = parse_band(request.band)
    if high_hz + 2 >= (rate_hz := runs[0].recording.info.rate_hz) / 2:
        raise VolitionError(f"At {rate_hz:g} Hz, the band must end below {rate_hz / 2 - 2:g} Hz. Give a lower --band.")
    if request.method == "opti":  # Its whitening is that of the broad-band signal.
        return choose_preprocessing(runs, Band(1, max(high_hz + 2, min(45, 0.4 * rate_hz)), 2))
    return choose_preprocessing(runs, Band(min(low_hz, 8) - 1, max(high_hz, 30) + 2, 4))


def calibrate_imagery(
    runs: Sequence[Run], request: Request, progress: Progress = no_progress, for_pictures: bool = False
) -> Model:
    if len(runs[0].unknown_markers) > 2 and not (request.reading.events or any(run.events for run in runs)):
        raise unknown_markers(runs[0], Cue)
    preprocessing, dropped = imagery_preprocessing(runs, request)
    trial_s = trial_length(runs)
    trials = cut_trials(runs, preprocessing, trial_s) if any(map(labelled_cues, runs)) else None
    if trials:
        check_classes(trials)
    elif not request.transfer or request.method != "auto":
        raise VolitionError(
            "There are no labelled trials. Record some, or start from --transfer FOLDER with --method auto."
        )
    others: list[SourceSubject] = []
    notes: list[str] = []
    if request.transfer:
        prepare = partial(source_subject, preprocessing=preprocessing)
        others, notes = read_source_subjects(
            request.transfer, runs, request.reading, Cue, prepare, lambda done: progress(done / 2)
        )
    windows = cut_windows(runs, preprocessing, min(WINDOW_S, trial_s))
    if trials:
        model = fit_trials(trials, windows, trial_s, request, others, lambda done: progress(0.5 + done / 4), runs=runs)
        if for_pictures:
            model = _with_details(model, runs, trials, request, others, lambda done: progress(0.75 + done / 4))
    else:
        model = _fit_rest(runs, preprocessing, windows, others)
    warnings = (*notes, *model.findings.warnings)
    return replace(model, findings=replace(model.findings, dropped_channels=dropped, warnings=warnings))


def _with_details(
    model: Model,
    runs: Sequence[Run],
    trials: Trials,
    request: Request,
    others: Sequence[SourceSubject],
    progress: Progress,
) -> Model:
    parameters, keywords = (
        ImageryParameters.from_arrays(model.arrays, trials.classes),
        METHODS[request.method].keywords(request.parameters),
    )
    details = [
        DeclaredUnit.of(runs),
        RSquared.of(trials),
        *method_details(request.method, keywords, trials, parameters.scorers, others),
    ]
    if erd := erd_course(runs, trials, parameters.control_parameters.trial_s, parameters.scorers[0].band_hz):
        details.append(erd)
    if request.method in USE_SPARSE_CSP:
        fit = partial(fit_scorers, request=request, others=others)
        details.append(electrode_choice(trials, parameters.scorers, fit, progress))
    return with_details(model, *details)


def check_classes(trials: Trials, fewest: int = FEWEST_TRIALS) -> None:
    counts = Counter(trials.labels.tolist())
    reasons = list(trials.warnings)
    if trials.artefacts:
        reasons.append(f"{trials.artefacts} had artefacts.")
    lost = "".join(f" {reason}" for reason in reasons)
    found = abridge([f"{count} {name}" for name, count in sorted(counts.items())]) or "none"
    if not 2 <= len(counts) <= MOST_CLASSES:
        raise VolitionError(
            f"Imagery needs trials of 2 to {MOST_CLASSES} classes, but there are {found}.{lost} "
            "Check --events, or record the other classes."
        )
    if min(counts.values()) < fewest:
        raise VolitionError(f"Too few trials: {found}, where each class needs {fewest}.{lost} Record more.")


def fit_scorers(trials: Trials, request: Request, others: Sequence[SourceSubject]) -> tuple[Scorer, ...]:
    band_hz = band_by_r_squared(trials) if request.band == "auto" else np.array(parse_band(request.band))
    return METHODS[request.method](trials, band_hz, others, **request.parameters)


def fit_trials(
    trials: Trials,
    windows: Floats,
    trial_s: float,
    request: Request,
    others: Sequence[SourceSubject],
    progress: Progress,
    cross_validate: bool = True,
    runs: Sequence[Run] = (),
) -> Model:
    """Fit the scorers, and scale their scores into log odds by cross-validation.

    Three crops of each trial, as long as the sliding window, set the gain and the boundary of continuous control.
    ``windows`` (windows x channels x samples) come from the whole recording, and set the baseline of drift correction.
    Without ``cross_validate``, the predicted classes are the same but their probabilities are not calibrated.
    Given the ``runs`` that the trials were cut from, the model also learns rest, and keeps what --learn starts from.
    """
    rate_hz, classes = trials.preprocessing.rate_hz, trials.classes
    truth = np.searchsorted(classes, trials.labels)
    length = min(round(WINDOW_S * rate_hz), trials.epochs.shape[2])
    crops = np.stack(
        [trials.epochs[..., start : start + length] for start in _crop_starts(trials.epochs.shape[2], length)], 1
    )
    scores, crop_scores = np.zeros((len(truth), len(classes))), np.zeros((*crops.shape[:2], len(classes)))
    folds = held_out_folds(trials) if cross_validate else []
    fitted_folds = []
    for done, test in enumerate(folds):
        progress(done / (len(folds) + 1))
        scorers = fit_scorers(trials[~test], request, others)
        scores[test] = total_scores(scorers, trials.epochs[test], rate_hz)
        centre = _between_classes(total_scores(scorers, crops[~test], rate_hz), truth[~test])
        crop_scores[test] = total_scores(scorers, crops[test], rate_hz) - centre
        fitted_folds.append(Fold(test, scorers, centre))
    scorers = fit_scorers(trials, request, others)
    control_parameters = ControlParameters(
        trial_s,
        length / rate_hz,
        temperature_gain(scores, truth),
        temperature_gain(crop_scores.reshape(-1, len(classes)), truth.repeat(crops.shape[1])),
        _between_classes(total_scores(scorers, crops, rate_hz), truth),
        _long_run(scorers, windows if len(windows) else crops[:, 0], trials),
        trials.artefact_microvolts,
    )
    right = int((scores.argmax(axis=1) == truth).sum())
    confusion = np.zeros((len(classes), len(classes)), int)
    np.add.at(confusion, (truth, scores.argmax(axis=1)), 1)
    parameters = ImageryParameters(tuple(classes), scorers, control_parameters)
    rest, rest_measures = learn_rest(runs, trials, fitted_folds, parameters) or (None, None)
    learnt = first_trials(trials.epochs, scores, truth, rate_hz, length / rate_hz) if runs else None
    parameters = replace(parameters, rest=rest, learnt=learnt)
    measures = replace(
        _basic_measures(parameters, others),
        accuracy=right / len(truth),
        confusion=confusion.tolist(),
        trials=len(truth),
        artefact_trials=trials.artefacts,
        rest=rest_measures,
    )
    dropped = [f"{trials.artefacts} trials were dropped for artefacts."] if trials.artefacts else []
    findings = Findings(
        better_than_chance=accuracy_beats_chance(scores, truth),
        warnings=(*trials.warnings, *dropped),
        measures=to_plain(measures),
    )
    return _model(parameters, request.method, trials.preprocessing, findings)


def _fit_rest(
    runs: Sequence[Run], preprocessing: Preprocessing, windows: Floats, others: Sequence[SourceSubject]
) -> Model:
    """A model from resting EEG alone, which re-centres the ERD contrast and other people's classifiers."""
    epochs = cut_windows(runs, preprocessing, USUAL_TRIAL_S - 0.5)
    if len(epochs) < _FEWEST_REST_WINDOWS:
        raise VolitionError("The rest recording is too short. Record at least half a minute.")
    rest = without_artefacts(Trials(preprocessing, epochs, np.zeros(len(epochs)), np.zeros(len(epochs))))
    classes = Counter(tuple(other.trials.classes) for other in others).most_common(1)[0][0][:MOST_CLASSES]
    scorers = prior_scorers(rest, classes, others)
    centre = _long_run(scorers, windows, rest)
    gain = 2.0  # Scores estimate class indicators, and near chance log odds are twice their differences.
    control_parameters = ControlParameters(
        USUAL_TRIAL_S, WINDOW_S, gain, gain, centre, centre, rest.artefact_microvolts
    )
    parameters = ImageryParameters(classes, scorers, control_parameters)
    return _model(parameters, "auto", preprocessing, Findings(measures=to_plain(_basic_measures(parameters, others))))


def _basic_measures(parameters: ImageryParameters, others: Sequence[SourceSubject]) -> ImageryMeasures:
    band_hz = parameters.scorers[0].band_hz.tolist()
    return ImageryMeasures(parameters.classes, parameters.control_parameters.trial_s, band_hz, len(others))


def _model(parameters: ImageryParameters, method: str, preprocessing: Preprocessing, findings: Findings) -> Model:
    return Model(
        NAME, method, preprocessing, parameters.to_arrays(), CalibrationSetup(classes=parameters.classes), findings
    )


def _crop_starts(total: int, length: int) -> Array:
    return np.unique(np.linspace(0, total - length, 3).astype(int))


def _between_classes(crop_scores: Floats, truth: Array) -> Floats:
    """The mean of the classes' mean scores, from trials x crops x classes."""
    return np.mean([crop_scores[truth == index].mean(axis=(0, 1)) for index in np.unique(truth)], axis=0)


def _long_run(scorers: tuple[Scorer, ...], windows: Floats, trials: Trials) -> Floats:
    """The mean score of the windows that have no artefact."""
    peaks = np.abs(windows).max(axis=(1, 2))
    clean = windows[peaks <= max(trials.artefact_microvolts, peaks.min())]
    return total_scores(scorers, clean, trials.preprocessing.rate_hz).mean(axis=0)


def _epochs(runs: Sequence[Run]) -> Epochs:
    trials = cut_trials(runs, imagery_preprocessing(runs, Request())[0], trial_length(runs))
    check_classes(trials, fewest=1)
    return trials.epochs, trials.labels, trials.runs


def _confounds(model: Model, runs: Sequence[Run]) -> list[Confound]:
    return confounds_of_cues(cut_wide_epochs(runs, model.preprocessing, Cue, trial_length(runs)))


FITTER = Fitter(
    METHODS,
    partial(calibrate_imagery, for_pictures=True),
    verdict,
    pictures,
    flags=("--transfer", "--band"),
    transfer_methods=USE_TRANSFER,
    check_flags=lambda request: parse_band(request.band),
    needs_stimuli=lambda request: not request.transfer,
    epochs=_epochs,
    confounds=_confounds,
)
