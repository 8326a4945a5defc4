"""The default method: a fixed average, because choosing among methods on a few dozen trials is mostly noise."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from sklearn.linear_model import Ridge

from volition.calibration.imagery.transfer import Other
from volition.calibration.imagery.trials import Trials
from volition.imagery import erd
from volition.imagery.parameters import Scorer, TangentScorer, band_covariances
from volition.imagery.recentring import centring_whitener
from volition.signals.arrays import Array, Floats
from volition.signals.covariance import tangent

_PENALTY = 0.3
_BORROWED_SPREAD = 0.18  # Of each borrowed part's scores. The person's own estimate class indicators.
_HALF_TRUST_TRIALS = 10


def averaged(trials: Trials, band_hz: Floats, others: Sequence[Other]) -> tuple[Scorer, ...]:
    """The person's own scorers, the textbook contrast, and other people's, in equal shares of three bands."""
    trust = len(trials.labels) / (len(trials.labels) + _HALF_TRUST_TRIALS)
    if not np.array_equal(band_hz, erd.BANDS_HZ[-1]):
        return (_own(trials, _Band(trials, band_hz), 2 * trust), *borrowed_scorers(trials, trials.classes, others))
    bands = [_Band(trials, each) for each in erd.BANDS_HZ]
    parts = [[_own(trials, band, 2 * trust / 3) for band in bands], *_borrowed(trials, bands, trials.classes, others)]
    return _summed(parts)


def borrowed_scorers(own: Trials, classes: Sequence[str], others: Sequence[Other]) -> tuple[Scorer, ...]:
    """Those that need none of this person's labels."""
    return _summed(_borrowed(own, [_Band(own, each) for each in erd.BANDS_HZ], classes, others))


class _Band:
    def __init__(self, trials: Trials, band_hz: Floats) -> None:
        matrices = band_covariances(trials.epochs, trials.preprocessing.rate_hz, band_hz)
        self.hz, self.whitener = band_hz, centring_whitener(matrices)
        self.tangents = tangent(matrices, self.whitener)

    def scorer(self, weights: Floats, bias: Floats) -> TangentScorer:
        return TangentScorer(self.hz, self.whitener, weights.reshape(*self.whitener.shape, -1), bias)


def _summed(parts: list[list[TangentScorer]]) -> tuple[Scorer, ...]:
    """One scorer for each band, the widest first."""
    return tuple(
        replace(same[0], weights=sum(each.weights for each in same), bias=sum(each.bias for each in same))
        for same in reversed(list(zip(*parts, strict=True)))
    )


def _borrowed(
    own: Trials, bands: list[_Band], classes: Sequence[str], others: Sequence[Other]
) -> list[list[TangentScorer]]:
    parts: list[list[Floats]] = []
    weights, sides = erd.contrast(own.preprocessing.channels), erd.signs(classes)
    if weights is not None and sides is not None:
        parts.append([np.diag(weights)[:, :, None] * sides] * len(bands))
    if helpers := [other for other in others if len(set(other.trials.classes) & set(classes)) >= 2]:
        parts.append(
            list(np.mean([_differences(other, len(own.preprocessing.channels), classes) for other in helpers], axis=0))
        )
    return [_standardised(bands, part) for part in parts]


def _differences(other: Other, count: int, classes: Sequence[str]) -> Floats:
    """Bands x channels x channels x classes: how each class departs from the mean of those that the other has."""
    labels, found = other.trials.labels, np.zeros((len(erd.BANDS_HZ), count, count, len(classes)))
    shared = [index for index, name in enumerate(classes) if name in labels]
    means = np.stack([other.tangents[:, labels == classes[index]].mean(axis=1) for index in shared], axis=-1)
    found[np.ix_(range(len(found)), other.rows, other.rows, shared)] = means - means.mean(axis=-1, keepdims=True)
    return found * (1 + np.eye(count))[:, :, None] / 2  # Each pair of channels stands twice in a matrix.


def _standardised(bands: list[_Band], weights: list[Floats]) -> list[TangentScorer]:
    scores = np.sum([np.tensordot(band.tangents, each, 2) for band, each in zip(bands, weights, strict=True)], axis=0)
    gain = _BORROWED_SPREAD / (scores.std(axis=0).max() + 1e-12)
    return [band.scorer(gain * each, np.zeros(each.shape[-1])) for band, each in zip(bands, weights, strict=True)]


def _own(trials: Trials, band: _Band, share: float) -> TangentScorer:
    weights, bias = _ridge(band.tangents.reshape(len(band.tangents), -1), trials.labels, trials.classes, _PENALTY)
    return band.scorer(share * weights, share * bias)


def _ridge(features: Floats, labels: Array, classes: Sequence[str], penalty: float) -> tuple[Floats, Floats]:
    """Regress the class indicators, with classes weighted alike and a penalty that scales with the features."""
    indicators = (labels[:, None] == np.array(classes)).astype(float)
    weight = indicators @ (len(labels) / len(classes) / np.maximum(indicators.sum(axis=0), 1))
    ridge = Ridge(penalty * max(float(features.var(axis=0).sum()), 1e-12)).fit(features, indicators, weight)
    return ridge.coef_.T, ridge.intercept_
