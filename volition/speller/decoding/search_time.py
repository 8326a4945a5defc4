"""A person's search time: how long they take to read the offers and find the next key, learnt as they type.

The search time T is log-normal, with a median m and a spread σ that are unknown. A grid holds their posterior w(m, σ).
A selection gives the likelihood L(n) that attention began with stimulus n, at the time tₙ, and then

    w(m, σ) ← w(m, σ) · Σₙ P(tₙ₋₁ < T ≤ tₙ | m, σ) · L(n)

Between selections, log m takes a small random step, so that the estimate follows a person who speeds up or tires.
The inter-selection interval is a quantile of the predicted T. It is a low one, because a stimulus that comes too early
costs little, and one that comes too late costs time.
"""

import math

import numpy as np
from scipy.special import ndtr

from volition.signals.arrays import Floats
from volition.signals.events import USUAL_SEARCH_S

SHORTEST_INTERVAL_S, LONGEST_INTERVAL_S = 0.6, 10.0

_MEDIAN_RANGE_S = (0.25, 25.0)
_LOG_MEDIANS = np.log(np.geomspace(*_MEDIAN_RANGE_S, 48))
_SPREADS, _SPREAD_PRIORS = np.array([0.3, 0.5, 0.8]), np.array([0.3, 0.5, 0.2])
_LOG_TIMES = np.linspace(np.log(0.05), np.log(120), 160)
_FIRST_SD, _STEP_SD = 0.45, 0.05  # Of log m: at the start of a run, and from one selection to the next.
_RESTART = 0.01  # The probability that the pace changes at once, as when the person turns to another task.
_OUTLIER = 0.02  # The share of selections whose search has any length, as when the person thinks or listens.
_INTERVAL_QUANTILE = 0.2
_SLOWEST = 0.01  # So that a selection can tell that the person has looked away, this share of searches is ignored.


def _normal_weights(centres: Floats, sd: float) -> Floats:
    """Centres x medians."""
    weights = np.exp(-0.5 * ((_LOG_MEDIANS - centres[:, None]) / sd) ** 2)
    return weights / weights.sum(axis=1, keepdims=True)


def _found_by(log_times: Floats) -> Floats:
    """P(T ≤ t | m, σ), as times x spreads x medians."""
    return ndtr((log_times[:, None, None] - _LOG_MEDIANS) / _SPREADS[:, None])


_FOUND, _STEP = _found_by(_LOG_TIMES), _normal_weights(_LOG_MEDIANS, _STEP_SD)


class SearchTime:
    """``usual_s`` is the median that is expected at first. Times count from when the keys and offers are shown."""

    def __init__(self, usual_s: float = USUAL_SEARCH_S) -> None:
        centre = np.log(np.clip([usual_s], *_MEDIAN_RANGE_S))
        self._use(_SPREAD_PRIORS[:, None] * _normal_weights(centre, _FIRST_SD))

    def found_by(self, time_s: float) -> float:
        """The probability that somebody who wants a key has found it."""
        return float(np.interp(math.log(max(time_s, 1e-3)), _LOG_TIMES, self._found))

    def onset_posterior(self, times_s: Floats, likelihoods: Floats) -> Floats:
        """The probability that attention began with each stimulus of a selection."""
        joint = (
            np.diff(np.interp(np.log(np.maximum(times_s, 1e-3)), _LOG_TIMES, self._found), prepend=0).clip(1e-9)
            * likelihoods
        )
        return joint / joint.sum()

    def learn(self, times_s: Floats, likelihoods: Floats) -> None:
        """Take a selection: the time of each stimulus, and the likelihood that attention began with it."""
        onsets = np.diff(_found_by(np.log(np.maximum(times_s, 1e-3))), axis=0, prepend=0).clip(0)
        evidence = np.tensordot(likelihoods, onsets, axes=1)
        weights = self._weights * ((1 - _OUTLIER) * evidence + _OUTLIER * likelihoods.mean())
        weights = (weights / weights.sum()) @ _STEP
        anew = _SPREAD_PRIORS[:, None] * _normal_weights(np.log([self.usual_s]), 2 * _FIRST_SD)
        self._use((1 - _RESTART) * weights + _RESTART * anew)

    def _use(self, weights: Floats) -> None:
        self._weights, self._found = weights, np.minimum(np.tensordot(_FOUND, weights) / (1 - _SLOWEST), 1)
        usual_s, interval_s = np.exp(np.interp([0.5, _INTERVAL_QUANTILE], self._found, _LOG_TIMES))
        self.usual_s = round(float(usual_s), 2)
        self.interval_s = round(float(np.clip(interval_s, SHORTEST_INTERVAL_S, LONGEST_INTERVAL_S)), 1)
