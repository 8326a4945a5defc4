"""A speller model: the features of a flash's epoch, the classifiers that score them, and their stored form."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from volition.basics.values import STORED_AS
from volition.signals.arrays import Array, Floats
from volition.signals.covariance import covariances, tangent
from volition.signals.engine import EpochWindow
from volition.signals.events import Event, Flash
from volition.signals.filters import Band
from volition.signals.packing import holds, pack, unpack
from volition.signals.repair.repairer import RepairRule
from volition.speller.decoding.likelihood import ScoreModel

BAND = Band(0.5, 16.0)
EPOCH_S = 0.8
BIN_COUNT = 36
CLIP_SD = 6.0
REPAIR = RepairRule(direction_limit=6.0, gain_limit=2.5, keeps_power=False)
FEWEST_TARGETS = 15  # To calibrate from.


def flash_window(event: Event, rate_hz: float, epoch_s: float = EPOCH_S, shift_s: float = 0.0) -> EpochWindow | None:
    return EpochWindow(shift_s, round(epoch_s * rate_hz)) if isinstance(event, Flash) else None


def binned(epochs: Array, scales: Floats, bin_count: int = BIN_COUNT, clip_sd: float = CLIP_SD) -> Floats:
    """(...) x channels x bins: each channel in units of its usual size, clipped against artefacts, averaged in bins."""
    scaled = epochs / scales[:, None]
    np.maximum(np.minimum(scaled, clip_sd, out=scaled), -clip_sd, out=scaled)
    starts, widths = _bins(epochs.shape[-1], bin_count)
    return np.add.reduceat(scaled, starts, axis=-1) / widths


@lru_cache(maxsize=8)
def _bins(length: int, count: int) -> tuple[Array, Floats]:
    edges = np.arange(count + 1) * length // count
    return edges[:-1], np.maximum(np.diff(edges), 1.0)


@dataclass(frozen=True)
class LinearScorer:
    """score = Σ weights · features + bias, where both are channels x bins. Higher is more like a target."""

    weights: Floats
    bias: float

    def __call__(self, features: Floats) -> Floats:
        return features.reshape(*features.shape[:-2], -1) @ self.weights.ravel() + self.bias


@dataclass(frozen=True)
class XdawnScorer:
    """The Riemannian ERP classifier of Barachant and Congedo (2014), on xDAWN components (Rivet et al. 2009).

    The epoch's components (``filters`` x bins) are stacked under the mean ERP's, the ``prototype``. With C the
    covariance of that stack and W the ``whitener``, score = Σ weights · log(W C W) + bias.
    """

    filters: Floats
    prototype: Floats
    loading: float
    whitener: Floats
    weights: Floats
    bias: float

    def covariances(self, features: Floats) -> Floats:
        count = len(self.filters)
        stacked = np.empty((*features.shape[:-2], 2 * count, features.shape[-1]))
        stacked[..., :count, :], stacked[..., count:, :] = self.prototype, self.filters @ features
        return covariances(stacked, self.loading)

    def __call__(self, features: Floats) -> Floats:
        return LinearScorer(self.weights, self.bias)(tangent(self.covariances(features), self.whitener))


@dataclass(frozen=True)
class Scorer:
    linear: LinearScorer
    xdawn: XdawnScorer | None = None

    def __call__(self, features: Floats) -> Floats:
        return self.linear(features) + (self.xdawn(features) if self.xdawn else 0)


@dataclass(frozen=True)
class AdaptationState:
    """What adaptation continues from, in the space of a few spatial ``filters``.

    ``erp`` is the mean difference between targets and non-targets, and is worth ``targets`` flashes. ``lags`` is the
    noise covariance, and ``gain`` brings the discriminant of the two to the scale of the scores.
    """

    filters: Floats
    lags: Floats
    erp: Floats = field(metadata={STORED_AS: "response"})
    non_target: Floats = field(metadata={STORED_AS: "background"})  # The mean epoch of non-targets.
    targets: float
    gain: float


@dataclass(frozen=True)
class SpellerParameters:
    scales: Floats
    scorer: Scorer
    score_model: ScoreModel
    adaptation: AdaptationState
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
            **(pack(self.scorer.xdawn, "shape") if self.scorer.xdawn else {}),
            **pack(self.score_model, "scores"),
            **pack(self.adaptation, "memory"),
        }

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> "SpellerParameters":
        xdawn = unpack(XdawnScorer, arrays, "shape") if holds(arrays, "shape") else None
        return cls(
            arrays["scales"],
            Scorer(unpack(LinearScorer, arrays, "linear"), xdawn),
            unpack(ScoreModel, arrays, "scores"),
            unpack(AdaptationState, arrays, "memory"),
            float(arrays["epoch_s"]),
            float(arrays["clip_sd"]),
        )
