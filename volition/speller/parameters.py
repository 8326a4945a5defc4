"""Everything that a speller model holds, and its form as plain arrays."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from volition.signals.arrays import Array, Floats
from volition.signals.packing import holds, pack, unpack
from volition.speller.evidence import ScoreModel
from volition.speller.scorer import CLIP_SD, EPOCH_S, LinearScorer, Scorer, ShapeScorer, binned


@dataclass(frozen=True)
class Memory:
    """What adaptation continues from, in the space of a few spatial ``filters``.

    ``response`` is the mean difference between targets and others, and is worth ``targets`` flashes. ``lags`` is the
    noise covariance, and ``gain`` brings the discriminant of the two to the scale of the scores.
    """

    filters: Floats
    lags: Floats
    response: Floats
    background: Floats
    targets: float
    gain: float


@dataclass(frozen=True)
class SpellerParameters:
    scales: Floats
    scorer: Scorer
    score_model: ScoreModel
    memory: Memory
    epoch_s: float = EPOCH_S
    clip_sd: float = CLIP_SD

    def __post_init__(self) -> None:
        if not (0.1 <= self.epoch_s <= 5 and self.clip_sd > 0 and self.score_model.sd > 0 and self.scales.min() > 0):
            raise ValueError("impossible speller parameters")

    def features(self, epochs: Floats) -> Floats:
        return binned(epochs, self.scales, self.scorer.linear.weights.shape[1], self.clip_sd)

    def to_arrays(self) -> dict[str, Array]:
        return {
            "scales": self.scales,
            "epoch_s": np.array(self.epoch_s),
            "clip_sd": np.array(self.clip_sd),
            **pack(self.scorer.linear, "linear"),
            **(pack(self.scorer.shape, "shape") if self.scorer.shape else {}),
            **pack(self.score_model, "scores"),
            **pack(self.memory, "memory"),
        }

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> "SpellerParameters":
        shape = unpack(ShapeScorer, arrays, "shape") if holds(arrays, "shape") else None
        return cls(
            arrays["scales"],
            Scorer(unpack(LinearScorer, arrays, "linear"), shape),
            unpack(ScoreModel, arrays, "scores"),
            unpack(Memory, arrays, "memory"),
            float(arrays["epoch_s"]),
            float(arrays["clip_sd"]),
        )
