"""Learning rest against imagery from a calibration's pauses and rest cues, and setting the threshold of commands."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import stats
from sklearn.linear_model import Ridge

from volition.calibration.imagery.measures import RestMeasures
from volition.calibration.imagery.trials import Trials
from volition.calibration.runs import Run
from volition.imagery import erd
from volition.imagery.command_rates import Change, CommandRates, Period, command_rates, periods_of
from volition.imagery.control import SMOOTHING_S, THRESHOLD, Controller, smoothing_share
from volition.imagery.parameters import (
    ImageryParameters,
    RestDetector,
    Scorer,
    TangentScorer,
    band_covariances,
    total_scores,
)
from volition.imagery.recentring import centring_whitener
from volition.imagery.rest import SWITCH, CommandRule, RestParameters
from volition.signals.arrays import Array, Floats
from volition.signals.covariance import tangent
from volition.signals.engine import Engine
from volition.signals.events import Cue
from volition.signals.windows import SlidingWindows, Window

_BANDS_HZ = erd.BANDS_HZ[:2]  # Mu and beta.
_HOP_S, _MOST_WINDOWS = 0.5, 2000
_FEWEST_PERIODS, _FOLDS = 8, 6
_PENALTY = 0.01  # For each window, as a share of the features' total variance.
_LEVEL = 0.01
_LEAST_SEPARATION = 0.5  # d′ is measured on few windows, and one near zero would switch the rest state off.


@dataclass(frozen=True)
class Fold:
    """Scorers that were fitted without the trials of the mask ``test``, and the boundary between their classes."""

    test: Array
    scorers: tuple[Scorer, ...]
    boundary: Floats


@dataclass(frozen=True)
class _RunWindows:
    """One run's sliding windows. ``period`` indexes ``periods``, and is −1 for a window that lies in none."""

    periods: list[Period]
    times_s: Floats
    period: Array
    covariances: Floats  # Windows x bands x channels x channels.
    class_scores: Floats  # Held out.

    @property
    def states(self) -> Array:
        """1 for imagery, 0 for rest, and −1 for neither."""
        return np.array([*(each.label is not None for each in self.periods), -1])[self.period]

    def periods_in(self, state: int) -> Array:
        """The indices of the periods in this state that have a window."""
        return np.unique(self.period[self.states == state])


def learn_rest(
    runs: Sequence[Run], trials: Trials, folds: Sequence[Fold], parameters: ImageryParameters
) -> tuple[RestDetector, RestMeasures] | None:
    """A ridge regression of imagery against rest, in the tangent spaces of the mu and beta bands.

    Its scores on held-out blocks of time, with the classes' held-out scores, go through the controller of live use.
    That gives the evidence's spread at rest, and the rates of commands. ``None`` if the runs have too little rest.
    """
    cues = ([event for event in run.events if isinstance(event, Cue)] for run in runs)
    periods = [periods_of(each, parameters.control_parameters.trial_s) for each in cues]
    if sum(period.label is None for each in periods for period in each) < _FEWEST_PERIODS:
        return None
    hop_s = max(_HOP_S, sum(len(run.recording.eeg) for run in runs) / trials.preprocessing.rate_hz / _MOST_WINDOWS)
    found = [
        _windows_of(run, number, periods[number], trials, folds, parameters, hop_s) for number, run in enumerate(runs)
    ]
    windows = [each for each in found if each]
    if min(sum(len(each.periods_in(state)) for each in windows) for state in (0, 1)) < _FEWEST_PERIODS:
        return None
    states = np.concatenate([each.states for each in windows])
    scorers, held_out = _fit(np.concatenate([each.covariances for each in windows]), states)
    rest, imagery = held_out[states == 0], held_out[states == 1]
    sd = float(np.sqrt((rest.var() + imagery.var()) / 2)) + 1e-12
    shift = rest.mean() / len(scorers)
    scorers = tuple(replace(each, weights=each.weights / sd, bias=(each.bias - shift) / sd) for each in scorers)
    activities = np.split((held_out - rest.mean()) / sd, np.cumsum([len(each.times_s) for each in windows[:-1]]))
    rehearsal = _HeldOutControl(list(zip(windows, activities, strict=True)), parameters, hop_s)
    unset = RestParameters(max(float(imagery.mean() - rest.mean()) / sd, _LEAST_SEPARATION))
    spreads = [rehearsal.evidence_at_rest(unset, is_switch) for is_switch in (False, True)]
    tuned = RestParameters(
        unset.separation, *(float(measure(each)) for each in spreads for measure in (np.mean, np.std))
    )
    commands, switch = (rehearsal.rates(tuned, is_switch) for is_switch in (False, True))
    return RestDetector(scorers, tuned), RestMeasures(rehearsal.tells_rest(), commands, switch)


def _windows_of(
    run: Run,
    number: int,
    periods: list[Period],
    trials: Trials,
    folds: Sequence[Fold],
    parameters: ImageryParameters,
    hop_s: float,
) -> _RunWindows | None:
    """Each window's classes are scored by the fold that held out the last trial to begin before the window ends."""
    control, rate_hz = parameters.control_parameters, trials.preprocessing.rate_hz
    own = np.flatnonzero(trials.runs == number)
    if not (len(own) and periods and trials.onsets_s is not None):
        return None
    engine = Engine(run.recording.info, trials.preprocessing, lambda event: None)
    sliding = SlidingWindows(engine, round(control.window_s * rate_hz), round(hop_s * rate_hz))
    rows = []
    for window in sliding.push(run.recording.eeg):
        if not isinstance(window, Window) or window.samples is None:
            continue
        if np.abs(window.samples).max() <= control.artefact_microvolts:
            trial = own[max(0, int(np.count_nonzero(trials.onsets_s[own] < window.time_s)) - 1)]
            fold = next(each for each in folds if each.test[trial])
            period = next((at for at, each in enumerate(periods) if each.start_s <= window.time_s <= each.end_s), -1)
            matrices = np.array([band_covariances(window.samples, rate_hz, band_hz) for band_hz in _BANDS_HZ])
            scores = total_scores(fold.scorers, window.samples, rate_hz) - fold.boundary
            rows.append((window.time_s, period, matrices, scores))
    return _RunWindows(periods, *(np.array(column) for column in zip(*rows, strict=True))) if rows else None


def _fit(covariances: Floats, states: Array) -> tuple[tuple[TangentScorer, ...], Floats]:
    """A scorer for each band, and every window's held-out score."""
    blocks, is_labelled = np.arange(len(states)) * _FOLDS // len(states), states >= 0
    scorers, held_out = [], np.zeros(len(states))
    for band_hz, matrices in zip(_BANDS_HZ, covariances.swapaxes(0, 1), strict=True):
        whitener = centring_whitener(matrices[:: max(1, len(matrices) // 60)])
        features = tangent(matrices, whitener).reshape(len(matrices), -1)
        for block in range(_FOLDS):
            train = is_labelled & (blocks != block)
            held_out[blocks == block] += _ridge(features[train], states[train]).predict(features[blocks == block])
        ridge = _ridge(features[is_labelled], states[is_labelled])
        weights = ridge.coef_.reshape(*whitener.shape, 1)
        scorers.append(TangentScorer(band_hz, whitener, weights, np.array([ridge.intercept_])))
    return tuple(scorers), held_out


def _ridge(features: Floats, states: Array) -> Ridge:
    """Rest and imagery are weighted alike, so that a block's score does not depend on how many of each were left."""
    weights = len(states) / 2 / np.bincount(states, minlength=2)[states]
    penalty = _PENALTY * len(states) * max(float(features.var(axis=0).sum()), 1e-12)
    return Ridge(penalty).fit(features, states, weights)


@dataclass(frozen=True)
class _HeldOutControl:
    """Live control, run over the calibration's own windows with their held-out scores."""

    runs: list[tuple[_RunWindows, Floats]]  # With each window's activity score.
    parameters: ImageryParameters
    hop_s: float

    def tells_rest(self) -> bool:
        """Overlapping windows are not independent, so the test is on the mean of each trial and each pause."""
        rest, imagery = (
            [activity[each.period == at].mean() for each, activity in self.runs for at in each.periods_in(state)]
            for state in (0, 1)
        )
        return bool(stats.mannwhitneyu(imagery, rest, alternative="greater").pvalue < _LEVEL)

    def evidence_at_rest(self, rest: RestParameters, is_switch: bool) -> Floats:
        return np.concatenate([self._control(*run, rest, is_switch)[1][run[0].states == 0] for run in self.runs])

    def rates(self, rest: RestParameters, is_switch: bool) -> CommandRates | None:
        return command_rates([(self._control(*run, rest, is_switch)[0], run[0].periods) for run in self.runs])

    def _control(
        self, windows: _RunWindows, activities: Floats, rest: RestParameters, is_switch: bool
    ) -> tuple[list[Change], Floats]:
        """The changes of command, and each window's evidence."""
        classes, mean = self.parameters.classes, np.vstack([each.class_scores for each, _ in self.runs]).mean(axis=0)
        tuning = replace(self.parameters.control_parameters, decision_boundary=0 * mean, calibration_mean=mean)
        rule = CommandRule(rest, classes, smoothing_share(self.hop_s, SMOOTHING_S), self.hop_s, is_switch=is_switch)
        controller = Controller(tuning, self.hop_s, self.hop_s, SMOOTHING_S, THRESHOLD, True, rule)
        changes, evidence = [Change(-np.inf, None)], []
        for time_s, scores, activity in zip(windows.times_s, windows.class_scores, activities, strict=True):
            decision = controller.update(0, time_s, scores, True, activity).decision
            command = None if decision is None else SWITCH if is_switch else classes[decision]
            if command != changes[-1].decision:
                changes.append(Change(time_s - self.hop_s / 2, command))  # It came between this window and the last.
            evidence.append(rule.evidence)
        return changes, np.array(evidence)
