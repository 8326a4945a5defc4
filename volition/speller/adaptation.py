"""Following a person's response as it changes, from the selections that they let stand."""

from dataclasses import replace

import numpy as np
from scipy import linalg

from volition.signals.arrays import Array, Floats
from volition.speller.evidence import ScoreModel
from volition.speller.parameters import SpellerParameters
from volition.speller.scorer import LinearScorer
from volition.speller.toeplitz import full_covariance, response_window

_MOST_TARGETS = 300  # Older flashes fade, with about this memory.


class Adapter:
    """Moves the mean response towards each new one, and the weights by what LDA makes of that move."""

    def __init__(self, parameters: SpellerParameters) -> None:
        self._factor = linalg.cho_factor(full_covariance(parameters.memory.lags))
        self.updates = 0

    def update(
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
