"""Following a person's response as it changes, from the selections that they let stand."""

from dataclasses import replace

import numpy as np
from scipy import linalg

from volition.signals.arrays import Array, Floats
from volition.speller.evidence import ScoreModel
from volition.speller.parameters import SpellerParameters
from volition.speller.scorer import LinearScorer
from volition.speller.selector import Choice
from volition.speller.toeplitz import full_covariance, response_window

_MOST_TARGETS = 300  # Older flashes fade, with about this memory.
_LEARNING_CONFIDENCE = 0.9
_MOST_KEPT_FLASHES = 1000

_Seen = list[tuple[Floats, float, tuple[int, ...]]]  # Each flash's features, score and keys.


class Adapter:
    """Moves the mean response towards each new one, and the weights by what LDA makes of that move."""

    def __init__(self, parameters: SpellerParameters) -> None:
        self._factor = linalg.cho_factor(full_covariance(parameters.memory.lags))
        self.updates = 0
        self._seen: _Seen = []
        self._lesson: tuple[int, _Seen] | None = None

    def begin(self) -> None:
        self._seen = []

    def see(self, features: Floats, score: float, keys: tuple[int, ...]) -> None:
        if len(self._seen) < _MOST_KEPT_FLASHES:
            self._seen.append((features, score, keys))

    def learn(self, parameters: SpellerParameters, choice: Choice) -> SpellerParameters:
        """A selection teaches only once the next one has shown that it was not taken back."""
        if self._lesson and not choice.corrects:
            chosen, seen = self._lesson
            features, scores = (np.array([each[part] for each in seen]) for part in (0, 1))
            is_target = np.array([chosen in keys for _, _, keys in seen], bool)
            parameters = self._update(parameters, features, scores, is_target)
        self._lesson = (choice.key, self._seen) if choice.confidence >= _LEARNING_CONFIDENCE else None
        return parameters

    def _update(
        self, parameters: SpellerParameters, features: Floats, scores: Floats, is_target: Array
    ) -> SpellerParameters:
        """Learn from one selection's flashes. ``scores`` are those that they had before, and so are held out."""
        if is_target.all() or not is_target.any():
            return parameters
        self.updates += 1
        memory, linear = parameters.memory, parameters.scorer.linear
        targets = min(memory.targets, _MOST_TARGETS) + int(is_target.sum())
        rate = is_target.sum() / targets
        components = memory.filters @ features
        others = components[~is_target].mean(axis=0)
        move = rate * (components[is_target].mean(axis=0) - others - memory.response)
        background = memory.background + rate * (others - memory.background)
        change = memory.gain * linalg.cho_solve(self._factor, (move * response_window(move.shape[1])).ravel()).reshape(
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


def _follow(model: ScoreModel, scores: Floats, is_target: Array, rate: float) -> ScoreModel:
    scores = model.clip(scores)
    level = model.level + rate * (scores[~is_target].mean() - model.level)
    lift = max(model.lift + rate * (scores[is_target].mean() - level - model.lift), 1e-6)
    variance = model.sd**2 + rate * (np.mean((scores - level - lift * is_target) ** 2) - model.sd**2)
    return ScoreModel(
        float(level), float(lift), float(model.quick_lift * lift / max(model.lift, 1e-6)), float(np.sqrt(variance))
    )
