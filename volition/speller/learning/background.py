"""The size and covariance of a person's EEG around flashes, which needs no labels."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from volition.signals.arrays import Floats
from volition.signals.quality import robust_sd
from volition.speller.toeplitz import full_covariance, lag_covariances

_CLIP_SD = 5.0
_FEW_FLASHES = 4.0  # With so few, as much is guessed of the covariance as is measured.


@dataclass(frozen=True)
class Background:
    scales: Floats
    energy: float
    factor: Floats

    @classmethod
    def of(cls, binned: Floats) -> "Background":
        """From flashes x channels x bins, in µV. A flat channel comes out as zeros."""
        scales = robust_sd(binned, axis=(0, 2))
        scales = np.where(scales > 1e-9 * scales.max(), scales, np.inf)[:, None]
        energy = float(np.median(np.mean(np.clip(binned / scales, -_CLIP_SD, _CLIP_SD) ** 2, axis=(1, 2)))) + 1e-12
        features = cls(scales, energy, np.empty(0)).features(binned).reshape(binned.shape)
        covariance = full_covariance(lag_covariances(features - features.mean(axis=0) * (len(binned) > 1)))
        covariance[np.diag_indices_from(covariance)] += _FEW_FLASHES / len(binned)
        return cls(scales, energy, linalg.cho_factor(covariance, check_finite=False)[0])

    def features(self, binned: Floats) -> Floats:
        """Flashes x features, with artefacts clipped and faded."""
        scaled = np.clip(binned / self.scales, -_CLIP_SD, _CLIP_SD).reshape(len(binned), -1)
        return scaled / np.maximum(np.mean(scaled**2, axis=1, keepdims=True) / self.energy, 1)

    def discriminants(self, responses: Floats) -> Floats:
        """For each row, the weights that best tell that response from this background."""
        return linalg.cho_solve((self.factor, False), responses.T, check_finite=False).T
