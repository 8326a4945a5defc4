"""Everything that a speller model holds, and its form as plain arrays."""

from collections.abc import Mapping
from dataclasses import astuple, dataclass

import numpy as np

from volition.signals.arrays import Array, Floats
from volition.speller.evidence import ScoreModel
from volition.speller.scorer import CLIP_SD, EPOCH_S, Scorer, binned


@dataclass(frozen=True)
class SpellerParameters:
    scales: Floats
    scorer: Scorer
    score_model: ScoreModel
    epoch_s: float = EPOCH_S
    clip_sd: float = CLIP_SD

    def features(self, epochs: Floats) -> Floats:
        return binned(epochs, self.scales, self.scorer.weights.shape[1], self.clip_sd)

    def to_arrays(self) -> dict[str, Array]:
        return {
            "scales": self.scales,
            "weights": self.scorer.weights,
            "bias": np.array(self.scorer.bias),
            "score_model": np.array(astuple(self.score_model)),
            "epoch_s": np.array(self.epoch_s),
            "clip_sd": np.array(self.clip_sd),
        }

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> "SpellerParameters":
        return cls(
            arrays["scales"],
            Scorer(arrays["weights"], float(arrays["bias"])),
            ScoreModel(*arrays["score_model"].tolist()),
            float(arrays["epoch_s"]),
            float(arrays["clip_sd"]),
        )
