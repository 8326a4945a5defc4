"""Adaptation: following a person's ERP as it changes, from the selections that they let stand.

This is adaptive LDA with a running class mean (Vidaurre et al. 2011), whose labels come from the typed key. With Δ the
mean difference between targets and non-targets, d that difference in the new selection, and Σ the block-Toeplitz noise
covariance of the calibration,

    η = n / (min(N, 300) + n)        δ = η (d − Δ)        Δ ← Δ + δ        w ← w + gain · Fᵀ Σ⁻¹ (h ⊙ δ)

for n new targets after N earlier ones. Δ and d are components x bins, in the space of the spatial filters F
(components x channels), and h is a taper over the bins. The bias and the score model follow at the same rate.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg

from volition.signals.arrays import Array, Floats
from volition.signals.events import Flash
from volition.speller.decoding.likelihood import ScoreModel
from volition.speller.decoding.model import LinearScorer, SpellerParameters
from volition.speller.decoding.toeplitz import erp_window, full_covariance

_REMEMBERED_TARGETS = 300
_LEAST_CONFIDENCE = 0.9
_MOST_FLASHES = 1000  # Of one selection.


@dataclass(frozen=True)
class _ScoredFlash:
    flash: Flash
    features: Floats
    score: float
    attended: float = 1.0  # The probability that the person had found the key by then.


class Adapter:
    """Updates the classifier and the score model from confident selections that were not deleted.

    The adaptive order lights a likely key at every other flash, so each epoch also holds its neighbours' ERPs.
    With ``removes_overlap``, these are subtracted first. Otherwise the weights would learn that order's rhythm.
    """

    def __init__(self, parameters: SpellerParameters, removes_overlap: bool = False) -> None:
        self._removes_overlap = removes_overlap
        self._cholesky = linalg.cho_factor(full_covariance(parameters.adaptation.lags))
        self.updates = 0
        self._flashes: list[_ScoredFlash] = []
        self._pending: tuple[int, list[_ScoredFlash]] | None = None  # The last selection's key and flashes.

    def begin_selection(self) -> None:
        self._flashes = []

    def add(self, flash: Flash, features: Floats, score: float) -> None:
        if len(self._flashes) < _MOST_FLASHES:
            self._flashes.append(_ScoredFlash(flash, features, score))

    def learn(
        self,
        parameters: SpellerParameters,
        key: int,
        confidence: float,
        deletes_last: bool,
        attended: Mapping[float, float] | None = None,
    ) -> SpellerParameters:
        """Take a chosen key. It is learnt from only if it was confident, and the next key does not delete it.

        ``attended`` gives, by a flash's time, the probability that the key had been found. It weights the targets.
        """
        if self._pending and not deletes_last:
            parameters = self._update(parameters, *self._pending)
        flashes = [replace(each, attended=(attended or {}).get(each.flash.time_s, 1.0)) for each in self._flashes]
        self._pending = (key, flashes) if confidence >= _LEAST_CONFIDENCE else None
        return parameters

    def _update(self, parameters: SpellerParameters, key: int, flashes: list[_ScoredFlash]) -> SpellerParameters:
        is_target = np.array([key in each.flash.keys for each in flashes], bool)
        weights = is_target * np.array([each.attended for each in flashes])
        if is_target.all() or weights.sum() < 0.5:
            return parameters
        self.updates += 1
        state, linear = parameters.adaptation, parameters.scorer.linear
        targets = min(state.targets, _REMEMBERED_TARGETS) + math.ceil(weights.sum())
        rate = weights.sum() / targets
        components = state.filters @ np.array([each.features for each in flashes])
        non_target = state.non_target + rate * (components[~is_target].mean(axis=0) - state.non_target)
        if self._removes_overlap:
            onsets = np.array([each.flash.time_s for each in flashes]) * components.shape[2] / parameters.epoch_s
            components = components - overlapping_erps(state.erp, onsets, weights)
        step = rate * (
            np.average(components, axis=0, weights=weights) - components[~is_target].mean(axis=0) - state.erp
        )
        windowed = step * erp_window(step.shape[1])
        change = state.gain * linalg.cho_solve(self._cholesky, windowed.ravel()).reshape(step.shape)
        # The bias keeps the score of the mean non-target where it was.
        linear = LinearScorer(
            linear.weights + state.filters.T @ change, linear.bias - float((change * non_target).sum())
        )
        # These scores were given before the update, so they are held out from it.
        scores = np.array([each.score for each in flashes])
        return replace(
            parameters,
            scorer=replace(parameters.scorer, linear=linear),
            score_model=_updated_score_model(parameters.score_model, scores, is_target, weights, rate),
            adaptation=replace(state, erp=state.erp + step, non_target=non_target, targets=targets),
        )


def overlapping_erps(erp: Floats, onsets: Floats, sizes: Array) -> Floats:
    """Flashes x components x bins: what the ERPs of other flashes add to each epoch.

    ``onsets`` are in bins, and ``sizes`` are 1 for a target that was attended and 0 for a non-target.
    """
    added, bins = np.zeros((len(onsets), *erp.shape)), np.arange(erp.shape[1])
    for target in np.flatnonzero(sizes):
        lags = onsets - onsets[target]
        near = (abs(lags) < len(bins)) & (np.arange(len(lags)) != target)
        for row, wave in enumerate(erp):
            added[near, row] += sizes[target] * np.interp(lags[near, None] + bins, bins, wave, left=0, right=0)
    return added


def _updated_score_model(
    model: ScoreModel, scores: Floats, is_target: Array, weights: Floats, rate: float
) -> ScoreModel:
    scores = model.clip(scores)
    mean = model.non_target_mean + rate * (scores[~is_target].mean() - model.non_target_mean)
    effect = max(model.target_effect + rate * (np.average(scores, weights=weights) - mean - model.target_effect), 1e-6)
    refractory_effect = model.refractory_effect * effect / max(model.target_effect, 1e-6)
    squares = (scores - mean - effect * is_target) ** 2
    variance = model.sd**2 + rate * (np.average(squares, weights=weights + ~is_target) - model.sd**2)
    return ScoreModel(float(mean), float(effect), float(refractory_effect), float(np.sqrt(variance)))
