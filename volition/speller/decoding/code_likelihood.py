"""The likelihood model of c-VEP: from a step's innovations to the posterior of each key, and of the no-control state.

With u the innovations, m_k the response that key k's frames predict, σ² the recent noise and β the tempering,

    log p(u | looking at k) / p(u | looking at no key) = β Σ (u · m_k − m_k² / 2) / σ²

The response follows the eyes, so a person who is still searching responds in full to whichever key they glance at.
Their gaze is a Markov chain over the keys and elsewhere, and its forward algorithm gives the likelihood of the
searching state of ``attention_onset.py``. So a key is chosen only once it has been looked at for longer than a glance.
Somebody in the no-control state either looks elsewhere throughout, or glances about in the same way.

The EEG may come earlier or later than in calibration, or be inverted. Each such case is a node that is integrated out,
and the nodes' weights are learnt from the selections.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from volition.signals.arrays import Floats
from volition.speller.decoding.attention_onset import NO_CONTROL, SEARCHING, OnsetPosterior
from volition.speller.decoding.code_model import OFFSET, CodeParameters, NoiseTracker, flash_edges
from volition.speller.decoding.code_steps import GRID_HZ, STEP_S, STEP_SAMPLES, CodeStep
from volition.speller.decoding.likelihood import ScoreModel

# The scores that the rest and call screens get, each of which gathers enough steps to have this effect.
SWITCH_SCORES = ScoreModel(0.0, 2.0, 2.0, 1.0)

_DELAYS = range(-9, 19)  # In samples of the grid: from 75 ms earlier than in calibration to 150 ms later.
_OTHER_DELAY, _INVERSION, _NEXT_DELAY = 0.02, 0.002, 0.03  # Prior probabilities.
_NODE_MEMORY = 0.95
_GLANCE_ENDS = STEP_S / 0.35  # The probability of that in a step.
_GLANCE_ELSEWHERE, _GLANCE_AT_LIKELY_KEY, _GLANCE_AT_OFFER, _GLANCE_AT_ANY_KEY = 0.2, 0.3, 0.3, 0.2
_GLANCING_IF_NO_CONTROL = 0.1


@dataclass(frozen=True)
class Match:
    """A step's tempered Σ u · m / σ² and Σ m² / σ², each as keys x delays."""

    correlation: Floats
    energy: Floats


class Matcher:
    """Predicts each key's response from its frames, at each of the ``delays``, and compares the innovations with it."""

    def __init__(self, parameters: CodeParameters, delays: range = range(1)) -> None:
        self._parameters, self._noise = parameters, NoiseTracker()
        lags = parameters.responses.shape[2]
        # Responses are predicted for some samples beyond the step on both sides, and each delay takes its own stretch.
        times = np.arange(-delays[-1], STEP_SAMPLES - delays[0])
        self._stretches = np.arange(STEP_SAMPLES) + (delays[-1] - np.array(delays))[:, None]
        self._sums = np.zeros((len(times), len(delays)))
        self._sums[self._stretches, np.arange(len(delays))[:, None]] = 1
        lag = times - np.arange(1 - lags - delays[-1], STEP_SAMPLES)[:, None]
        kernel = parameters.responses[:, : OFFSET + 1, lag.clip(0, lags - 1)] * ((lag >= 0) & (lag < lags))
        self._kernel = kernel.transpose(1, 2, 0, 3).reshape(2 * len(lag), -1)
        self._edges, self._last, self._count = np.zeros((0, 2, len(lag))), np.zeros((0, 1)), 0

    def match(self, step: CodeStep, innovations: Floats | None, delay: int = 0, sign: int = 1) -> Match | None:
        """Every step must come here, also one whose EEG was rejected. The last two arguments are the likeliest node."""
        keys = len(step.brightness)
        if step.is_first:
            self._edges, self._last, self._count = np.zeros((keys, *self._edges.shape[1:])), np.zeros((keys, 1)), 0
        edges = flash_edges(step.brightness, self._last)
        self._edges = np.concatenate([self._edges[..., STEP_SAMPLES:], edges], axis=2)
        first, self._last, self._count = self._count, step.brightness[:, -1:], self._count + STEP_SAMPLES
        if innovations is None:
            return None
        if first - delay < self._parameters.responses.shape[2]:  # The start shows whichever key is looked at.
            innovations = innovations - sign * self._parameters.start_response(first - delay)
        weights = self._parameters.tempering * self._noise.weights(innovations)
        expected = self._edges.reshape(keys, -1) @ self._kernel
        placed = np.zeros((len(weights), *self._sums.shape))
        placed[:, self._stretches, np.arange(len(self._stretches))[:, None]] = (innovations * weights[:, None])[:, None]
        energy = weights @ (expected**2).reshape(keys, len(weights), -1) @ self._sums
        return Match(expected @ placed.reshape(expected.shape[1], -1), energy)


class CodeLikelihood:
    """It lasts for a whole run. The nodes are the delays, first upright and then inverted."""

    def __init__(self, parameters: CodeParameters) -> None:
        self._matcher = Matcher(parameters, _DELAYS)
        usual = np.outer([1 - _INVERSION, _INVERSION], np.full(len(_DELAYS), _OTHER_DELAY / len(_DELAYS)))
        usual[:, _DELAYS.index(0)] = (1 - _OTHER_DELAY) * np.array([1 - _INVERSION, _INVERSION])
        self._weights = self._usual_weights = _blurred(usual.ravel())
        self._node = _DELAYS.index(0)  # The likeliest.
        self.is_settled = True  # The last two selections agree on it, so it is not the work of one mistake.
        self._evidence: CodeEvidence | None = None

    @property
    def delay_s(self) -> float:
        """How much later the EEG seems to come than in calibration."""
        return _DELAYS[self._node % len(_DELAYS)] / GRID_HZ

    @property
    def is_inverted(self) -> bool:
        return self._node >= len(_DELAYS)

    def known_scores(self) -> ScoreModel:
        return SWITCH_SCORES

    def begin(self, prior: Floats, no_control_prior: float, offer_keys: Collection[int] = ()) -> "CodeEvidence":
        self._evidence = CodeEvidence(prior, no_control_prior, offer_keys, self._weights)
        return self._evidence

    def observe(self, step: CodeStep, innovations: Floats | None) -> Match | None:
        """Give the evidence its next step. The match that is returned is at the likeliest node alone."""
        column, sign = self._node % len(_DELAYS), -1 if self.is_inverted else 1
        if (match := self._matcher.match(step, innovations, _DELAYS[column], sign)) is None:
            return None
        if self._evidence:
            half = match.energy / 2
            self._evidence.next_step = np.concatenate([match.correlation - half, -match.correlation - half], axis=1)
        return Match(sign * match.correlation[:, column], match.energy[:, column])

    def learn(self, key: int) -> None:
        """Take the key that the newest selection chose."""
        assert self._evidence
        likelihoods = self._evidence.node_likelihoods(key)
        posterior = self._weights * likelihoods
        self._weights = _NODE_MEMORY * _blurred(posterior / posterior.sum()) + (1 - _NODE_MEMORY) * self._usual_weights
        before, self._node = self._node, int(self._weights.argmax())
        self.is_settled = abs(self._node - before) <= 1 and bool(likelihoods[self._node] > 0.1)


class CodeEvidence:
    """One selection. ``next_step`` holds the log likelihoods, as keys x nodes, of the step that ``add`` takes next."""

    model = SWITCH_SCORES

    def __init__(self, prior: Floats, no_control_prior: float, offer_keys: Collection[int], weights: Floats) -> None:
        self._onsets = OnsetPosterior(prior, no_control_prior, weights)
        glances = np.append(_GLANCE_AT_LIKELY_KEY * prior + _GLANCE_AT_ANY_KEY / len(prior), _GLANCE_ELSEWHERE)
        glances[list(offer_keys)] += _GLANCE_AT_OFFER / max(len(offer_keys), 1)
        self._glances = self._gaze = glances[:, None] / glances.sum()
        self._if_glancing, self._if_no_control = np.zeros(len(weights)), np.zeros(len(weights))
        self.next_step, self._since_onset = np.zeros((2, len(prior), len(weights)))

    def add(self, keys: tuple[int, ...], score: float | None, found: float = 1.0) -> None:
        self._gaze = (1 - _GLANCE_ENDS) * self._gaze + _GLANCE_ENDS * self._glances
        self._onsets.add(None if score is None else self._log_likelihoods(), found)

    def posterior(self) -> tuple[Floats, float]:
        return self._onsets.posterior()

    def onset_likelihoods(self, key: int) -> Floats:
        return self._onsets.onset_likelihoods(key)

    def node_likelihoods(self, key: int) -> Floats:
        return np.exp(self._since_onset[key] - self._since_onset[key].max())

    def _log_likelihoods(self) -> Floats:
        logs = np.zeros((len(self.next_step) + 2, self.next_step.shape[1]))
        logs[:SEARCHING] = self.next_step
        self._since_onset = np.maximum(self._since_onset, 0) + self.next_step
        most = logs.max(axis=0)
        joint = self._gaze * np.exp(logs[:-1] - most)  # Its last row is a gaze at no key, whose log likelihood is 0.
        total = joint.sum(axis=0)
        self._gaze, logs[SEARCHING] = joint / total, np.log(total) + most
        self._if_glancing = self._if_glancing + logs[SEARCHING]
        so_far = np.logaddexp(
            math.log1p(-_GLANCING_IF_NO_CONTROL), math.log(_GLANCING_IF_NO_CONTROL) + self._if_glancing
        )
        logs[NO_CONTROL], self._if_no_control = so_far - self._if_no_control, so_far
        return logs


def _blurred(weights: Floats) -> Floats:
    """The delay drifts a little from one selection to the next."""
    return np.convolve(weights, [_NEXT_DELAY, 1 - 2 * _NEXT_DELAY, _NEXT_DELAY], "same")
