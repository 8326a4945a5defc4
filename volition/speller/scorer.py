"""From a flash's epoch to a score."""

from dataclasses import dataclass

import numpy as np

from volition.signals.arrays import Array, Floats
from volition.signals.engine import Span
from volition.signals.events import Event, Flash
from volition.signals.filters import Band

BAND = Band(0.5, 12.0)
EPOCH_S = 0.8
BIN_COUNT = 26  # Of about 1/32 s each.
CLIP_SD = 6.0


def flash_span(event: Event, rate_hz: float, epoch_s: float = EPOCH_S) -> Span | None:
    return Span(0.0, round(epoch_s * rate_hz)) if isinstance(event, Flash) else None


def binned(epochs: Array, scales: Floats, bin_count: int = BIN_COUNT, clip_sd: float = CLIP_SD) -> Floats:
    """(...) x channels x bins: each channel in units of its usual size, clipped against artefacts, averaged in bins."""
    edges = np.round(np.linspace(0, epochs.shape[-1], bin_count + 1)).astype(int)
    clipped = np.clip(epochs / scales[:, None], -clip_sd, clip_sd)
    return np.add.reduceat(clipped, edges[:-1], axis=-1) / np.maximum(np.diff(edges), 1)


@dataclass(frozen=True)
class Scorer:
    """``weights`` is channels x bins. Higher scores are more like a target."""

    weights: Floats
    bias: float

    def __call__(self, features: Floats) -> Floats:
        return np.tensordot(features, self.weights, 2) + self.bias
