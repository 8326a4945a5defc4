"""From windows, (...) x channels x samples of any length, to one score per class. A model sums its scorers."""

from dataclasses import dataclass

import numpy as np

from volition.signals.arrays import Floats
from volition.signals.covariance import covariances, tangent
from volition.signals.spectra import band_limited, log_spectra

LOADING = 0.01


def band_covariances(windows: Floats, rate_hz: float, band_hz: Floats) -> Floats:
    return covariances(band_limited(windows, rate_hz, band_hz), LOADING)


def variances(windows: Floats, rate_hz: float, band_hz: Floats, filters: Floats) -> Floats:
    return np.mean(band_limited(filters @ windows, rate_hz, band_hz) ** 2, axis=-1) + 1e-30


@dataclass(frozen=True)
class TangentScorer:
    """Linear in the re-centred log covariance. ``weights`` is channels x channels x classes."""

    band_hz: Floats
    whitener: Floats
    weights: Floats
    bias: Floats

    def __call__(self, windows: Floats, rate_hz: float) -> Floats:
        logs = tangent(band_covariances(windows, rate_hz, self.band_hz), self.whitener)
        return np.tensordot(logs, self.weights, 2) + self.bias


@dataclass(frozen=True)
class FilterScorer:
    """Linear in the log variances of spatial filters. ``weights`` is filters x classes."""

    band_hz: Floats
    filters: Floats
    weights: Floats
    bias: Floats

    def __call__(self, windows: Floats, rate_hz: float) -> Floats:
        return np.log(variances(windows, rate_hz, self.band_hz, self.filters)) @ self.weights + self.bias


@dataclass(frozen=True)
class KernelScorer:
    """An RBF machine on the variances of spatial filters. ``weights`` is support vectors x classes."""

    band_hz: Floats
    filters: Floats
    support: Floats
    gamma: float
    weights: Floats
    bias: Floats

    def __call__(self, windows: Floats, rate_hz: float) -> Floats:
        features = variances(windows, rate_hz, self.band_hz, self.filters)
        return (
            np.exp(-self.gamma * ((features[..., None, :] - self.support) ** 2).sum(axis=-1)) @ self.weights + self.bias
        )


@dataclass(frozen=True)
class SpectrumScorer:
    """Linear in the log spectra of the whitened channels. ``weights`` is channels x 1 Hz bins x classes."""

    band_hz: Floats
    whitener: Floats
    weights: Floats
    bias: Floats

    def __call__(self, windows: Floats, rate_hz: float) -> Floats:
        return np.tensordot(log_spectra(self.whitener @ windows, rate_hz, *self.band_hz), self.weights, 2) + self.bias


Scorer = TangentScorer | FilterScorer | KernelScorer | SpectrumScorer
KINDS: dict[str, type[Scorer]] = {
    "tangent": TangentScorer,
    "filter": FilterScorer,
    "kernel": KernelScorer,
    "spectrum": SpectrumScorer,
}


def total_scores(scorers: tuple[Scorer, ...], windows: Floats, rate_hz: float) -> Floats:
    scores = np.sum([scorer(windows, rate_hz) for scorer in scorers], axis=0)
    return scores - scores.mean(axis=-1, keepdims=True)
