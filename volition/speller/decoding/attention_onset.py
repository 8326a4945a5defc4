"""The posterior of each key when attention begins at an unknown stimulus, because the person must first find the key.

This is the forward algorithm of a hidden Markov model. The person is searching, or attends key k, or attends no key
for the whole selection (the no-control state). With F(n) the prior probability that the key is found by stimulus n,

    hazard(n) = (F(n) − F(n − 1)) / (1 − F(n − 1))
    key_k(n) = (key_k(n − 1) + searching(n − 1) · hazard(n) · prior_k) · p(xₙ | key k)
    searching(n) = searching(n − 1) · (1 − hazard(n)) · p(xₙ | searching)

So a stimulus that comes before the person has found their key is no evidence against it. Somebody who is still
searching wants key k with its prior probability. Any kind of stimulation can give the likelihoods p.
"""

import math

import numpy as np

from volition.signals.arrays import Floats

SEARCHING, NO_CONTROL = -2, -1  # Their rows, after those of the keys.
MOST_ONSETS = 2000  # Another program's selection may never end, so only its first stimuli are kept.


class OnsetPosterior:
    """One selection. Arrays of log likelihoods are (keys + 2) x nodes.

    The nodes are values of whatever is integrated out, such as the response's gain, and ``weights`` are their priors.
    """

    def __init__(self, prior: Floats, no_control_prior: float, weights: Floats) -> None:
        self._prior, self._weights = prior, weights
        self._log_prior = np.log(prior + 1e-300)[:, None]
        self._log_joint = np.full((len(prior) + 2, len(weights)), -np.inf)
        self._log_joint[SEARCHING:] = np.log(np.array([[1 - no_control_prior], [no_control_prior]]) + 1e-300)
        self._found = 0.0
        self._history: list[Floats] = []

    def add(self, log_likelihoods: Floats | None, found: float = 1.0) -> None:
        """Take a stimulus, with ``None`` if its EEG was rejected. ``found`` is F(n)."""
        joint = self._log_joint
        if found > self._found:
            hazard, self._found = (found - self._found) / (1 - self._found), found
            joint[:SEARCHING] = np.logaddexp(joint[:SEARCHING], joint[SEARCHING] + math.log(hazard) + self._log_prior)
            joint[SEARCHING] += math.log1p(-hazard) if hazard < 1 else -np.inf
        if log_likelihoods is None:
            log_likelihoods = np.zeros_like(joint)
        joint += log_likelihoods
        if len(self._history) < MOST_ONSETS:
            self._history.append(log_likelihoods)

    def posterior(self) -> tuple[Floats, float]:
        """The probability that each key is wanted, and that of the no-control state. Together they make 1."""
        joint = np.exp(self._log_joint - self._log_joint.max()) @ self._weights
        joint /= joint.sum()
        return joint[:SEARCHING] + joint[SEARCHING] * self._prior, float(joint[NO_CONTROL])

    def onset_likelihoods(self, key: int) -> Floats:
        """For each stimulus, the likelihood that it was the first to come while ``key`` was attended. The most is 1."""
        gains = np.array([each[key] - each[SEARCHING] for each in self._history])
        searching = np.sum([each[SEARCHING] for each in self._history], axis=0)
        logs = np.cumsum(gains[::-1], axis=0)[::-1] + searching
        likelihoods = np.exp(logs - logs.max()) @ self._weights
        return likelihoods / likelihoods.max()
