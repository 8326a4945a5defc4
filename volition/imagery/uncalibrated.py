"""Control with no calibration: the ERD contrast between C3 and C4, with online re-centring."""

from collections import deque
from dataclasses import replace

import numpy as np

from volition.basics.errors import VolitionError, abridge
from volition.imagery import erd
from volition.imagery.decoder import HISTORY_S, ImageryDecoder, ImagerySettings
from volition.imagery.parameters import ControlParameters, ImageryParameters, Scorer, band_covariances, total_scores
from volition.imagery.recentring import RunningRiemannianMean
from volition.signals.arrays import Floats
from volition.signals.channels import StreamInfo
from volition.signals.electrodes import distances
from volition.signals.engine import Preprocessing
from volition.signals.filters import Band

REST_S = 5.0  # Rest before the first trial, from which re-centring starts.
_BAND, _WINDOW_S, _TRIAL_S = Band(7, 32, 4), 1.5, 4.0
_MOST_CHANNELS = 21
_FEWEST_WINDOWS, _MOST_WINDOWS = 4, 360  # At two windows a second, the mean follows the last three minutes.
_ARTEFACT_PEAK = 3.0  # A window is an artefact if its peak is over this many times the last 30 s's median peak.
_GAIN = 0.8  # From scores to log odds. Scores have an SD of 1, and the two classes' have opposite signs.


class UncalibratedDecoder(ImageryDecoder):
    """Decodes left against right hand from lateralised ERD, with no labelled trials.

        s = Σ over bands wᵀ diag(log(W C W)) / σ

    C is the window's covariance in a band, W is that band's whitener from ``RunningRiemannianMean``, and w is
    ``erd.contrast``. σ is the running root mean square of the sum. Left scores s and right scores −s. There is no score
    until four windows have been learnt from.
    """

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
        control_parameters = ControlParameters(_TRIAL_S, _WINDOW_S, _GAIN, _GAIN, np.zeros(2), np.zeros(2), np.inf)
        preprocessing = Preprocessing(channels, info.rate_hz, _BAND)
        parameters = ImageryParameters(erd.CLASSES, (), control_parameters)
        super().__init__(info, preprocessing, parameters, replace(settings, adapt=False), lenient=True)
        self._weights = weights
        self._means = [RunningRiemannianMean(len(channels), _MOST_WINDOWS) for _ in erd.BANDS_HZ]
        self._peaks: deque[float] = deque(maxlen=_MOST_WINDOWS // 6)
        self._count, self._variance = 0, 0.0
        self._scorer_history: deque[tuple[int, tuple[Scorer, ...]]] = deque(maxlen=round(3 * HISTORY_S))

    def _scores(self, samples: Floats, stop: int) -> Floats | None:
        """Score with the whiteners that were current at sample ``stop``, so that a late cue gets the same result."""
        scorers = next((each for since, each in reversed(self._scorer_history) if since <= stop), None)
        return total_scores(scorers, samples, self._rate_hz) if scorers else None

    def _learn(self, samples: Floats, stop: int) -> None:
        """Update σ and the running means, unless the window is an artefact."""
        self._peaks.append(float(np.abs(samples).max()))
        if self._peaks[-1] > _ARTEFACT_PEAK * np.median(self._peaks):
            return
        if self._count > 0:
            score = total_scores(self._scorers(1.0), samples, self._rate_hz)[0]
            self._variance += 1 / min(self._count, _MOST_WINDOWS) * (score**2 - self._variance)
        self._count += 1
        for band_hz, mean in zip(erd.BANDS_HZ, self._means, strict=True):
            mean.update(band_covariances(samples, self._rate_hz, band_hz))
        if self._count >= _FEWEST_WINDOWS:
            self._scorer_history.append((stop, self._scorers(np.sqrt(self._variance) + 1e-6)))

    def _scorers(self, score_sd: float) -> tuple[Scorer, ...]:
        sides = np.array([1.0, -1.0]) / score_sd
        return tuple(
            erd.contrast_scorer(band_hz, mean.whitener, self._weights, sides)
            for band_hz, mean in zip(erd.BANDS_HZ, self._means, strict=True)
        )
