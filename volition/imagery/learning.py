"""Supervised adaptation: a classifier that goes on learning from cued trials, stacked on the calibrated one.

The calibrated scorers are never changed, so this serves every method. Beside them, a ridge regression is refitted after
each trial, in the tangent spaces of a filter bank:

    f = (log(W C W) for each band) − f̄        C is the covariance in a band, and f̄ the running mean of the features
    B = argmin Σ ωᵢ ‖yᵢ − Bᵀ fᵢ‖² + λ ‖B‖²    y is the centred class indicator, and λ the mean of ‖f‖²
    log odds = g (u c + v Bᵀ f)               c is the calibrated model's scores, less their running mean

A trial's weight ω halves with every 150 later trials, and the calibration's trials start at 0.3. u and v are fitted by
non-negative least squares on the ridge's leave-one-out predictions (stacking; Wolpert 1992, Breiman 1996), so the ridge
counts only as far as it predicts trials that it has not seen. g is found by temperature scaling.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg, optimize

from volition.imagery.parameters import ControlParameters, LearntTrials, band_covariances, temperature_gain
from volition.imagery.recentring import INITIAL_TIME_CONSTANT_S, LONGEST_TIME_CONSTANT_S, centring_whitener
from volition.signals.arrays import Array, Floats
from volition.signals.covariance import tangent

BANDS_HZ = np.array([[8.0, 12.0], [12.0, 16.0], [16.0, 20.0], [20.0, 24.0], [24.0, 30.0]])
HALF_LIFE_TRIALS, MOST_TRIALS = 150, 450
FEWEST_OF_EACH_CLASS = 3
_CALIBRATED_SD = 0.3  # The calibrated scores are scaled to this, which is usual for estimates of class indicators.
_CALIBRATION_WEIGHT = 0.3
_PRIOR_TRIALS, _HALF_WEIGHT_TRIALS = 40, 20
_MOST_WAITING = 40
_DELAY_S = 1.0  # Windows use a fit only from so long after its trial, so that chunking cannot change which they get.


@dataclass(frozen=True)
class Stack:
    """log odds = ``calibrated_gain`` · c + f @ ``weights``, where ``weights`` is features x classes."""

    calibrated_gain: float
    weights: Floats
    spread: float  # The SD of the held-out log odds, as a multiple of the SD of c.


@dataclass(frozen=True)
class LearntScores:
    """For one window: log odds = ``calibrated_gain`` · c + ``log_odds``.

    ``class_weight`` scales those to the spread that the calibrated model's had, for which the threshold was set.
    """

    calibrated_gain: float
    log_odds: Floats
    class_weight: float


class Learner:
    """``trials`` holds all that has been learnt. Until that is more than the calibration, it gives no scores."""

    def __init__(
        self,
        trials: LearntTrials | None,
        control: ControlParameters,
        class_count: int,
        rate_hz: float,
        window_step_s: float,
    ) -> None:
        self.trials, self.added = trials, 0
        self._control, self._class_count, self._rate_hz = control, class_count, rate_hz
        self._window_step_s, self._window_seconds, self._trial_seconds = window_step_s, 0.0, 0.0
        self._waiting: deque[tuple[Floats, Floats, int]] = deque(maxlen=_MOST_WAITING)
        self._stacks: deque[tuple[float, Stack]] = deque()  # Each after the sample from which windows use it.
        if trials and not trials.is_calibration.all():
            self._stacks.append((0, fit_stack(trials)))

    def window_scores(self, samples: Floats, stop: int, follow_drift: bool) -> LearntScores | None:
        while len(self._stacks) > 1 and self._stacks[1][0] <= stop:
            self._stacks.popleft()
        if not (self.trials and self._stacks) or self._stacks[0][0] > stop:
            return None
        stack, features = (
            self._stacks[0][1],
            _features(samples, self._rate_hz, self.trials.whiteners) - self.trials.window_mean,
        )
        if follow_drift:
            self._window_seconds += self._window_step_s
            step = _share(self._window_step_s, self._window_seconds) * features
            self.trials = replace(self.trials, window_mean=self.trials.window_mean + step)
        # A window holds less evidence than a trial, and its scores are noisier.
        share = np.sqrt(self._control.window_s / max(self._control.trial_s, self._control.window_s))
        class_weight = min(1.0, self._control.window_gain / (share * stack.spread + 1e-12))
        return LearntScores(share * stack.calibrated_gain, share * features @ stack.weights, class_weight)

    def judge(self, samples: Floats, scores: Floats, stop: int, follow_drift: bool, label: int | None) -> Floats | None:
        """A trial's log odds, or ``None`` if nothing has been learnt yet. Its ``label`` is learnt afterwards.

        ``scores`` are the calibrated model's, with no drift correction.
        """
        if self.trials is None:
            if label is not None:
                self._begin(samples, scores, label, stop)
            return None
        if not self._stacks and label is None:
            return None
        trials, log_odds = self.trials, None
        features = _features(samples, self._rate_hz, trials.whiteners) - trials.trial_mean
        scores = scores - trials.score_mean
        if self._stacks:
            log_odds = self._stacks[-1][1].calibrated_gain * scores + features @ self._stacks[-1][1].weights
        if follow_drift:
            self._trial_seconds += self._control.trial_s
            share = _share(self._control.trial_s, self._trial_seconds)
            self.trials = trials = replace(
                trials, trial_mean=trials.trial_mean + share * features, score_mean=trials.score_mean + share * scores
            )
        if label is not None:
            longer = replace(
                trials,
                features=np.vstack([trials.features, features], dtype=np.float32)[-MOST_TRIALS:],
                calibrated=np.vstack([trials.calibrated, scores])[-MOST_TRIALS:],
                labels=np.append(trials.labels, label)[-MOST_TRIALS:],
                is_calibration=np.append(trials.is_calibration, False)[-MOST_TRIALS:],
            )
            self._refit(longer, 1, stop)
        return log_odds

    def _begin(self, samples: Floats, scores: Floats, label: int, stop: int) -> None:
        """For a model that kept no trials of its calibration, the first few of this run take their place."""
        self._waiting.append((samples, scores, label))
        epochs, all_scores, labels = zip(*self._waiting, strict=True)
        if np.bincount(labels, minlength=self._class_count).min() >= FEWEST_OF_EACH_CLASS:
            first = first_trials(epochs, np.array(all_scores), np.array(labels), self._rate_hz, self._control.window_s)
            self._refit(replace(first, is_calibration=~first.is_calibration), len(labels), stop)
            self._waiting.clear()

    def _refit(self, trials: LearntTrials, added: int, stop: int) -> None:
        self._stacks.append((stop + _DELAY_S * self._rate_hz, fit_stack(trials)))
        self.trials, self.added = trials, self.added + added


def first_trials(
    epochs: Sequence[Floats] | Floats, scores: Floats, labels: Array, rate_hz: float, window_s: float
) -> LearntTrials:
    """A calibration's trials, with their held-out ``scores``. They fix the tangent spaces and the first means."""
    bands = np.array([[band_covariances(epoch, rate_hz, band_hz) for epoch in epochs] for band_hz in BANDS_HZ])
    whiteners = np.array([centring_whitener(matrices) for matrices in bands])
    features = np.array([_vector(tangent(matrices, whiteners)) for matrices in bands.swapaxes(0, 1)])
    windows = [_features(epoch[:, -round(window_s * rate_hz) :], rate_hz, whiteners) for epoch in epochs]
    return LearntTrials(
        whiteners,
        features.mean(axis=0),
        np.mean(windows, axis=0),
        scores.mean(axis=0),
        (features - features.mean(axis=0)).astype(np.float32),
        scores - scores.mean(axis=0),
        labels,
        np.ones(len(labels), bool),
    )


def trial_weights(is_calibration: Array) -> Floats:
    """ω, for trials with the oldest first."""
    later_trials = np.arange(len(is_calibration))[::-1]
    return 0.5 ** (later_trials / HALF_LIFE_TRIALS) * np.where(is_calibration, _CALIBRATION_WEIGHT, 1)


def fit_stack(trials: LearntTrials) -> Stack:
    count, class_count = trials.calibrated.shape
    weights = trial_weights(trials.is_calibration)
    roots = np.sqrt(weights)[:, None]
    features, targets = roots * trials.features, roots * (np.eye(class_count)[trials.labels] - 1 / class_count)
    # In the dual form, the leave-one-out residuals come with the solution (Rifkin and Lippert 2007).
    gram = features @ features.T
    inverse = linalg.inv(gram + (np.trace(gram) / weights.sum() + 1e-12) * np.eye(count))
    dual = inverse @ targets
    held_out = targets - dual / np.diag(inverse)[:, None]

    calibrated_sd = float(np.sqrt(weights @ np.mean(trials.calibrated**2, axis=1) / weights.sum())) + 1e-12
    calibrated = roots * trials.calibrated * _CALIBRATED_SD / calibrated_sd
    usual = np.array([0.5, weights.sum() / (weights.sum() + _HALF_WEIGHT_TRIALS)])
    pull = _CALIBRATED_SD * np.sqrt(_PRIOR_TRIALS * class_count)
    u, v = optimize.nnls(
        np.vstack([np.column_stack([calibrated.ravel(), held_out.ravel()]), pull * np.eye(2)]),
        np.concatenate([targets.ravel(), pull * usual]),
    )[0]
    stacked = (u * calibrated + v * held_out) / roots
    gain = temperature_gain(stacked[-HALF_LIFE_TRIALS:], trials.labels[-HALF_LIFE_TRIALS:])
    return Stack(
        gain * u * _CALIBRATED_SD / calibrated_sd,
        gain * v * features.T @ dual,
        gain * float(stacked.std()) / calibrated_sd,
    )


def _share(step_s: float, so_far_s: float) -> float:
    """The weight of the newest value in a running mean, as in ``RunningScoreMean``."""
    return step_s / min(INITIAL_TIME_CONSTANT_S + so_far_s, LONGEST_TIME_CONSTANT_S)


def _features(samples: Floats, rate_hz: float, whiteners: Floats) -> Floats:
    return _vector(tangent(np.array([band_covariances(samples, rate_hz, band_hz) for band_hz in BANDS_HZ]), whiteners))


def _vector(logs: Floats) -> Floats:
    """The upper triangles of bands x channels x channels, weighted to keep their norms."""
    rows, columns = np.triu_indices(logs.shape[-1])
    return (logs[:, rows, columns] * np.where(rows == columns, 1, np.sqrt(2))).ravel()
