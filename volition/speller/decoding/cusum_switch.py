"""A self-paced switch for the rest and call screens, by Page's cumulative sum (CUSUM; Page 1954).

Each of the two keys has a sum, which is updated when it flashes and gets the score s:

    S ← max(0, S + log p(s | attended) / p(s | no control))

A key is chosen when its sum leads the other's by a threshold. A sum never falls below zero, so hours of evidence
against a key are forgotten, and waking takes as long after a night as after a minute. The mean and variance of the
scores are tracked, because sleep, talk and slow flashes all change them.
"""

import math

import numpy as np

from volition.signals.arrays import Floats
from volition.speller.decoding.likelihood import ScoreModel

# The thresholds are in log odds, and are interpolated by the person's d′. They are lower for a weak ERP, whose sum
# moves so slowly that it seldom strays far by chance.
_D_PRIMES, _THRESHOLDS, _ATTENDING_LEVELS = (0.7, 2.0), (7.0, 9.5), (0.6, 1.5)
_CONFIRMATION_SHARE = 0.75  # Of the threshold. The call key was chosen just before, which is evidence too.
_ERP_IF_TARGET, _ERP_IF_NO_CONTROL = 0.97, 0.04  # How often a flash evokes an ERP.
_FIRST_MEMORY, _LONGEST_MEMORY = 60, 300  # In flashes.
_KEY_COUNT = 2


class CusumSwitch:
    """It lasts as long as its screen, which may be many selections."""

    def __init__(self, model: ScoreModel, is_confirmation: bool = False) -> None:
        self._model, self.is_confirmation = model, is_confirmation
        self._threshold = float(np.interp(model.d_prime, _D_PRIMES, _THRESHOLDS))
        if is_confirmation:
            self._threshold *= _CONFIRMATION_SHARE
        self._attending_level = float(np.interp(model.d_prime, _D_PRIMES, _ATTENDING_LEVELS))
        self._sums = np.zeros(_KEY_COUNT)
        self._mean, self._variance, self._memory = model.non_target_mean, model.sd**2, _FIRST_MEMORY
        self.flashes = 0

    @property
    def may_be_attending(self) -> bool:
        """Whether the person may have begun to attend a key."""
        return bool(self._sums.max() > self._attending_level)

    @property
    def probabilities(self) -> Floats:
        """A stand-in for a posterior: the sums, scaled so that the threshold is odds of 1,000 to 1."""
        odds = 1000 * np.exp(np.minimum(self._sums - self._sums.min() - self._threshold, 10))
        return odds / (1 + odds.sum())

    @property
    def no_control(self) -> float:
        return 1 - float(self.probabilities.sum())

    def begin_selection(self) -> None:
        self.flashes = 0

    def add(self, keys: tuple[int, ...], score: float | None, found: float = 1.0) -> bool:
        self.flashes += 1
        if score is not None:
            may_be_attended = self.may_be_attending and self._sums.argmax() in keys
            deviation = float(self._model.clip(np.array(score))) - self._mean
            lit = list(keys)
            self._sums[lit] = np.maximum(self._sums[lit] + self._log_likelihood_ratio(deviation), 0)
            # An artefact raises both keys' scores, so only their difference counts.
            self._sums -= max(0, self._sums.min() - self._attending_level)
            if not may_be_attended:
                self._track_background(deviation)
        return self.decision() is not None

    def decision(self) -> int | None:
        return int(self._sums.argmax()) if np.ptp(self._sums) >= self._threshold else None

    def _log_likelihood_ratio(self, deviation: float) -> float:
        effect = max(self._model.target_effect, 0.05 * self._model.sd)
        ratio = math.exp(min(50, effect * (deviation - effect / 2) / max(self._variance, self._model.sd**2)))
        return math.log((1 + _ERP_IF_TARGET * (ratio - 1)) / (1 + _ERP_IF_NO_CONTROL * (ratio - 1)))

    def _track_background(self, deviation: float) -> None:
        self._memory = min(self._memory + 1, _LONGEST_MEMORY)
        self._mean += deviation / self._memory
        self._variance += (deviation**2 - self._variance) / self._memory
