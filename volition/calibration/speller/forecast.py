"""A yardstick for comparing calibrations: accuracy and flashes on a plain 6×6 matrix, by resampling held-out scores.

Each key sums the Gaussian log likelihood ratio of its flashes, effect · (score − mean − effect / 2) / sd². This is for
the report alone. The speed that a person can expect comes from ``speller/rehearsal.py``, which runs the live rules.
"""

from dataclasses import dataclass
from itertools import chain, islice

import numpy as np

from volition.signals.arrays import Array, Floats
from volition.speller.decoding.likelihood import ScoreModel
from volition.speller.selector import MOST_REPETITIONS
from volition.speller.stimulation.orders import rows_and_columns

_SELECTIONS = 300


@dataclass(frozen=True)
class Forecast:
    """For a 6×6 matrix with no language prior."""

    accuracy: float
    flashes: float
    accuracy_by_repetitions: list[float]


def forecast(scores: Floats, is_target: Array, model: ScoreModel, confidence: float = 0.95) -> Forecast:
    rng = np.random.default_rng(0)
    groups = list(chain.from_iterable(islice(rows_and_columns((6, 6), rng), MOST_REPETITIONS)))
    lit = np.zeros((len(groups), 36), np.float32)
    for row, group in zip(lit, groups, strict=True):
        row[list(group)] = 1
    targets = np.arange(_SELECTIONS) % 36
    size = (_SELECTIONS, len(groups))
    drawn = np.where(lit.T[targets] > 0, rng.choice(scores[is_target], size), rng.choice(scores[~is_target], size))
    steps = (
        (model.clip(drawn) - model.non_target_mean - model.target_effect / 2)
        * max(model.target_effect, 1e-6)
        / model.sd**2
    )
    logs = np.cumsum(steps.astype(np.float32)[..., None] * lit, axis=1)
    sure = np.exp(logs - logs.max(axis=2, keepdims=True)).sum(axis=2) <= 1 / confidence
    sure[:, -1] = True
    right, stops = logs.argmax(axis=2) == targets[:, None], sure.argmax(axis=1)
    return Forecast(
        float(right[np.arange(_SELECTIONS), stops].mean()),
        float(stops.mean() + 1),
        right[:, 11::12].mean(axis=0).tolist(),
    )
