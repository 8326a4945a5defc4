"""From scores to the probability of each key."""

from dataclasses import dataclass

import numpy as np

from volition.signals.arrays import Array, Floats


@dataclass(frozen=True)
class ScoreModel:
    """How scores are spread on flashes that the classifier has not seen."""

    target_mean: float
    other_mean: float
    sd: float

    @classmethod
    def fit(cls, scores: Floats, is_target: Array) -> "ScoreModel":
        other = float(scores[~is_target].mean())
        target = max(float(scores[is_target].mean()), other)
        return cls(target, other, max(float(np.std(scores - np.where(is_target, target, other))), 1e-9))


class Evidence:
    def __init__(self, model: ScoreModel, key_count: int) -> None:
        self._model = model
        self._log_odds = np.zeros(key_count)

    def add(self, keys: tuple[int, ...], score: float) -> None:
        model = self._model
        middle = (model.target_mean + model.other_mean) / 2
        self._log_odds[list(keys)] += (score - middle) * max(model.target_mean - model.other_mean, 1e-6) / model.sd**2

    def probabilities(self) -> Floats:
        odds = np.exp(self._log_odds - self._log_odds.max())
        return odds / odds.sum()
