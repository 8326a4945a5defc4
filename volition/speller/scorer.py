"""From a flash's epoch to a score."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from volition.signals.arrays import Array, Floats
from volition.signals.covariance import covariances, tangent
from volition.signals.engine import EpochWindow
from volition.signals.events import Event, Flash
from volition.signals.filters import Band

BAND = Band(0.5, 16.0)
EPOCH_S = 0.8
BIN_COUNT = 36
CLIP_SD = 6.0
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
    """``weights`` is channels x bins. Higher scores are more like a target."""

    weights: Floats
    bias: float

    def __call__(self, features: Floats) -> Floats:
        return features.reshape(*features.shape[:-2], -1) @ self.weights.ravel() + self.bias


@dataclass(frozen=True)
class ShapeScorer:
    """Linear in the tangent space of the covariance between an epoch's xDAWN components and the typical response."""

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
    shape: ShapeScorer | None = None

    def __call__(self, features: Floats) -> Floats:
        return self.linear(features) + (self.shape(features) if self.shape else 0)
