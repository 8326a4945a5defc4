"""Adaptation: following a person's ERP as it changes, from the selections that they let stand.

This is adaptive LDA with a running class mean (Vidaurre et al. 2011), whose labels come from the typed key. With Δ the
mean difference between targets and non-targets, d that difference in the new selection, and Σ the block-Toeplitz noise
covariance of the calibration,

    η = n / (min(N, 300) + n)        δ = η (d − Δ)        Δ ← Δ + δ        w ← w + gain · Fᵀ Σ⁻¹ (h ⊙ δ)

for n new targets after N earlier ones. Δ and d are components x bins, in the space of the spatial filters F
(components x channels), and h is a taper over the bins. The bias and the score model follow at the same rate.
"""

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
        self, parameters: SpellerParameters, key: int, confidence: float, deletes_last: bool
    ) -> SpellerParameters:
        """Take a chosen key. It is learnt from only if it was confident, and the next key does not delete it."""
        if self._pending and not deletes_last:
            parameters = self._update(parameters, *self._pending)
        self._pending = (key, self._flashes) if confidence >= _LEAST_CONFIDENCE else None
        return parameters

    def _update(self, parameters: SpellerParameters, key: int, flashes: list[_ScoredFlash]) -> SpellerParameters:
        is_target = np.array([key in each.flash.keys for each in flashes], bool)
        if is_target.all() or not is_target.any():
            return parameters
        self.updates += 1
        state, linear = parameters.adaptation, parameters.scorer.linear
        targets = min(state.targets, _REMEMBERED_TARGETS) + int(is_target.sum())
        rate = is_target.sum() / targets
        components = state.filters @ np.array([each.features for each in flashes])
        non_target = state.non_target + rate * (components[~is_target].mean(axis=0) - state.non_target)
        if self._removes_overlap:
            onsets = np.array([each.flash.time_s for each in flashes]) * components.shape[2] / parameters.epoch_s
            components = components - overlapping_erps(state.erp, onsets, is_target)
        step = rate * (components[is_target].mean(axis=0) - components[~is_target].mean(axis=0) - state.erp)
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
            score_model=_updated_score_model(parameters.score_model, scores, is_target, rate),
            adaptation=replace(state, erp=state.erp + step, non_target=non_target, targets=targets),
        )


def overlapping_erps(erp: Floats, onsets: Floats, is_target: Array) -> Floats:
    """Flashes x components x bins: what the ERPs of other targets add to each epoch. ``onsets`` are in bins."""
    added, bins = np.zeros((len(onsets), *erp.shape)), np.arange(erp.shape[1])
    for target in np.flatnonzero(is_target):
        lags = onsets - onsets[target]
        near = (abs(lags) < len(bins)) & (np.arange(len(lags)) != target)
        for row, wave in enumerate(erp):
            added[near, row] += np.interp(lags[near, None] + bins, bins, wave, left=0, right=0)
    return added


def _updated_score_model(model: ScoreModel, scores: Floats, is_target: Array, rate: float) -> ScoreModel:
    scores = model.clip(scores)
    mean = model.non_target_mean + rate * (scores[~is_target].mean() - model.non_target_mean)
    effect = max(model.target_effect + rate * (scores[is_target].mean() - mean - model.target_effect), 1e-6)
    refractory_effect = model.refractory_effect * effect / max(model.target_effect, 1e-6)
    variance = model.sd**2 + rate * (np.mean((scores - mean - effect * is_target) ** 2) - model.sd**2)
    return ScoreModel(float(mean), float(effect), float(refractory_effect), float(np.sqrt(variance)))
