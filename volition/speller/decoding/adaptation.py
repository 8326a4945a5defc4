"""Following a person's response as it changes, from the selections that they let stand."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg

from volition.signals.arrays import Array, Floats
from volition.signals.events import Flash
from volition.speller.decoding.likelihood import ScoreModel
from volition.speller.decoding.model import LinearScorer, SpellerParameters
from volition.speller.decoding.toeplitz import erp_window, full_covariance
from volition.speller.selector import Choice

_MOST_TARGETS = 300  # Older flashes fade, with about this memory.
_LEARNING_CONFIDENCE = 0.9
_MOST_KEPT_FLASHES = 1000


@dataclass(frozen=True)
class _Seen:
    flash: Flash
    features: Floats
    score: float


class Adapter:
    """Moves the mean response towards each new one, and the weights by what LDA makes of that move.

    The adaptive order lights a likely key every other beat, so each epoch also holds its neighbours' responses. With
    ``separate``, these are taken out first; otherwise the weights would learn the order's rhythm.
    """

    def __init__(self, parameters: SpellerParameters, separate: bool = False) -> None:
        self._separate = separate
        self._factor = linalg.cho_factor(full_covariance(parameters.memory.lags))
        self.updates = 0
        self._seen: list[_Seen] = []
        self._lesson: tuple[int, list[_Seen]] | None = None

    def begin(self) -> None:
        self._seen = []

    def see(self, flash: Flash, features: Floats, score: float) -> None:
        if len(self._seen) < _MOST_KEPT_FLASHES:
            self._seen.append(_Seen(flash, features, score))

    def learn(self, parameters: SpellerParameters, choice: Choice) -> SpellerParameters:
        """A selection teaches only once the next one has shown that it was not taken back."""
        if self._lesson and not choice.corrects:
            parameters = self._update(parameters, *self._lesson)
        self._lesson = (choice.key, self._seen) if choice.confidence >= _LEARNING_CONFIDENCE else None
        return parameters

    def _update(self, parameters: SpellerParameters, chosen: int, seen: list[_Seen]) -> SpellerParameters:
        """Learn from one selection's flashes. Their scores are those that they had before, and so are held out."""
        is_target = np.array([chosen in each.flash.keys for each in seen], bool)
        scores = np.array([each.score for each in seen])
        if is_target.all() or not is_target.any():
            return parameters
        self.updates += 1
        memory, linear = parameters.memory, parameters.scorer.linear
        targets = min(memory.targets, _MOST_TARGETS) + int(is_target.sum())
        rate = is_target.sum() / targets
        components = memory.filters @ np.array([each.features for each in seen])
        background = memory.background + rate * (components[~is_target].mean(axis=0) - memory.background)
        if self._separate:
            onsets = np.array([each.flash.time_s for each in seen]) * components.shape[2] / parameters.epoch_s
            components = components - overlap(memory.response, onsets, is_target)
        move = rate * (components[is_target].mean(axis=0) - components[~is_target].mean(axis=0) - memory.response)
        change = memory.gain * linalg.cho_solve(self._factor, (move * erp_window(move.shape[1])).ravel()).reshape(
            move.shape
        )
        linear = LinearScorer(
            linear.weights + memory.filters.T @ change, linear.bias - float((change * background).sum())
        )
        return replace(
            parameters,
            scorer=replace(parameters.scorer, linear=linear),
            score_model=_follow(parameters.score_model, scores, is_target, rate),
            memory=replace(memory, response=memory.response + move, background=background, targets=targets),
        )


def overlap(response: Floats, onsets: Floats, is_target: Array) -> Floats:
    """Flashes x components x bins: what the responses to other targets add to each epoch. ``onsets`` are in bins."""
    added, bins = np.zeros((len(onsets), *response.shape)), np.arange(response.shape[1])
    for target in np.flatnonzero(is_target):
        lags = onsets - onsets[target]
        near = (abs(lags) < len(bins)) & (np.arange(len(lags)) != target)
        for row, wave in enumerate(response):
            added[near, row] += np.interp(lags[near, None] + bins, bins, wave, left=0, right=0)
    return added


def _follow(model: ScoreModel, scores: Floats, is_target: Array, rate: float) -> ScoreModel:
    scores = model.clip(scores)
    level = model.level + rate * (scores[~is_target].mean() - model.level)
    lift = max(model.lift + rate * (scores[is_target].mean() - level - model.lift), 1e-6)
    variance = model.sd**2 + rate * (np.mean((scores - level - lift * is_target) ** 2) - model.sd**2)
    return ScoreModel(
        float(level), float(lift), float(model.quick_lift * lift / max(model.lift, 1e-6)), float(np.sqrt(variance))
    )
