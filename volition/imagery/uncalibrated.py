"""Steering by the textbook contrast, re-centred on the run so far."""

from collections import deque
from dataclasses import replace

import numpy as np
from pyriemann.geometry.base import invsqrtm
from pyriemann.geometry.geodesic import geodesic_riemann

from volition.basics.errors import VolitionError, abridge
from volition.imagery import erd
from volition.imagery.decoder import HISTORY_S, ImageryDecoder, ImagerySettings
from volition.imagery.parameters import ControlParameters, ImageryParameters, Scorer, band_covariances, total_scores
from volition.signals.arrays import Floats
from volition.signals.channels import StreamInfo
from volition.signals.electrodes import distances
from volition.signals.engine import Preprocessing
from volition.signals.filters import Band

REST_S = 5.0  # Before the first trial.
_BAND, _WINDOW_S, _TRIAL_S = Band(7, 32, 4), 1.5, 4.0
_MOST_CHANNELS = 21
_FEWEST_WINDOWS, _MOST_WINDOWS = 4, 360  # Two a second: the centre follows the last three minutes.
_ARTEFACT_PEAK = 3.0  # Times the usual.
_GAIN = 0.8  # Scores have a spread of 1, and the two classes' have opposite signs.


class UncalibratedDecoder(ImageryDecoder):
    """Recordings replay through this code, so its constants are part of their format."""

    def __init__(self, info: StreamInfo, settings: ImagerySettings) -> None:
        names = info.placed_names()
        nearest = np.argsort(distances(names, ("C3", "C4")), kind="stable")[:_MOST_CHANNELS]
        channels = tuple(names[row] for row in sorted(nearest))
        if (weights := erd.contrast(channels)) is None:
            raise VolitionError(
                f"Steering with no calibration needs electrodes at C3 and C4, or beside them, but there are only "
                f"{abridge(names)}. Move two there, or calibrate."
            )
        if info.rate_hz <= 2 * _BAND.high_hz + 2:
            raise VolitionError(f"{info.rate_hz:g} Hz is too slow for steering with no calibration. Calibrate instead.")
        tuning = ControlParameters(_TRIAL_S, _WINDOW_S, _GAIN, _GAIN, np.zeros(2), np.zeros(2), np.inf)
        preprocessing, parameters = (
            Preprocessing(channels, info.rate_hz, _BAND),
            ImageryParameters(erd.CLASSES, (), tuning),
        )
        super().__init__(info, preprocessing, parameters, replace(settings, adapt=False), lenient=True)
        self._weights, self._centres = weights, [np.eye(len(channels))] * len(erd.BANDS_HZ)
        self._whiteners = self._centres
        self._peaks: deque[float] = deque(maxlen=_MOST_WINDOWS // 6)
        self._count, self._variance = 0, 0.0
        self._versions: deque[tuple[int, tuple[Scorer, ...]]] = deque(maxlen=round(3 * HISTORY_S))

    def _scores(self, samples: Floats, stop: int) -> Floats | None:
        """By what was known at the last of the samples, however much more has come since."""
        scorers = next((each for since, each in reversed(self._versions) if since <= stop), None)
        return total_scores(scorers, samples, self._rate_hz) if scorers else None

    def _learn(self, samples: Floats, stop: int) -> None:
        self._peaks.append(float(np.abs(samples).max()))
        if self._peaks[-1] > _ARTEFACT_PEAK * np.median(self._peaks):
            return
        self._count += 1
        share = 1 / min(self._count, _MOST_WINDOWS)
        matrices = [band_covariances(samples, self._rate_hz, band_hz) for band_hz in erd.BANDS_HZ]
        if self._count > 1:
            score = total_scores(self._scorers(self._whiteners, 1.0), samples, self._rate_hz)[0]
            self._variance += max(share, 1 / (self._count - 1)) * (score**2 - self._variance)
            matrices = [geodesic_riemann(old, new, share) for old, new in zip(self._centres, matrices, strict=True)]
        self._centres, self._whiteners = matrices, [invsqrtm(each) for each in matrices]
        if self._count >= _FEWEST_WINDOWS:
            self._versions.append((stop, self._scorers(self._whiteners, np.sqrt(self._variance) + 1e-6)))

    def _scorers(self, whiteners: list[Floats], spread: float) -> tuple[Scorer, ...]:
        sides = np.array([1.0, -1.0]) / spread
        pairs = zip(erd.BANDS_HZ, whiteners, strict=True)
        return tuple(erd.contrast_scorer(band_hz, whitener, self._weights, sides) for band_hz, whitener in pairs)
