"""The default method: a fixed ensemble of tangent-space classifiers.

The ensemble is fixed because choosing among methods on a few dozen trials is mostly noise.
"""

from collections.abc import Sequence
from dataclasses import replace
from enum import IntEnum

import numpy as np
from sklearn.linear_model import Ridge

from volition.calibration.imagery.transfer import SourceSubject
from volition.calibration.imagery.trials import Trials
from volition.imagery import erd
from volition.imagery.parameters import Scorer, TangentScorer, band_covariances
from volition.imagery.recentring import centring_whitener
from volition.signals.arrays import Array, Floats
from volition.signals.covariance import tangent

_PENALTY = 0.3
_PRIOR_SD = 0.18  # The SD of each prior's scores. The person's own scores estimate indicators of 0 and 1.
_HALF_WEIGHT_TRIALS = 10


class Part(IntEnum):
    """Model files hold these numbers."""

    OWN = 0
    ERD = 1
    TRANSFER = 2


def averaged(trials: Trials, band_hz: Floats, others: Sequence[SourceSubject]) -> tuple[Scorer, ...]:
    """The sum of a subject-specific classifier and two priors, in the re-centred tangent spaces of three bands.

        scores = 2n / (n + 10) · mean over bands of ridge(log(W C W)) + ERD contrast + transfer

    n is the number of trials, and ridge regresses the class indicators. The ERD contrast needs both hands among the
    classes, and electrodes near C3 and C4. The transfer learning term weights the tangent space by other people's mean
    class differences. Each of those two is scaled to an SD of 0.18 on this person's trials. With a ``band_hz`` other
    than 8–30 Hz, the ridge uses that band alone.
    """
    parts = parts_of(trials, band_hz, others)
    own = () if _is_usual(band_hz) else tuple(parts.pop(Part.OWN))
    return (*own, *_summed(list(parts.values())))


def parts_of(trials: Trials, band_hz: Floats, others: Sequence[SourceSubject]) -> dict[Part, list[TangentScorer]]:
    """The terms that ``averaged`` adds up, each with a scorer for each of its bands."""
    bands = [_BandFeatures(trials, each) for each in erd.BANDS_HZ]
    own_bands = bands if _is_usual(band_hz) else [_BandFeatures(trials, band_hz)]
    own_weight = len(trials.labels) / (len(trials.labels) + _HALF_WEIGHT_TRIALS)
    own = [_subject_specific(trials, band, 2 * own_weight / len(own_bands)) for band in own_bands]
    return {Part.OWN: own, **_priors(trials, bands, trials.classes, others)}


def _is_usual(band_hz: Floats) -> bool:
    return np.array_equal(band_hz, erd.BANDS_HZ[-1])


def prior_scorers(own: Trials, classes: Sequence[str], others: Sequence[SourceSubject]) -> tuple[Scorer, ...]:
    """The ERD contrast and the transfer learning term, which need none of this person's labels."""
    return _summed(list(_priors(own, [_BandFeatures(own, each) for each in erd.BANDS_HZ], classes, others).values()))


class _BandFeatures:
    """The trials' covariances in one band, re-centred and mapped to the tangent space."""

    def __init__(self, trials: Trials, band_hz: Floats) -> None:
        matrices = band_covariances(trials.epochs, trials.preprocessing.rate_hz, band_hz)
        self.hz, self.whitener = band_hz, centring_whitener(matrices)
        self.tangents = tangent(matrices, self.whitener)

    def scorer(self, weights: Floats, bias: Floats) -> TangentScorer:
        return TangentScorer(self.hz, self.whitener, weights.reshape(*self.whitener.shape, -1), bias)


def _summed(parts: list[list[TangentScorer]]) -> tuple[Scorer, ...]:
    """Add up the parts' linear scorers, giving one scorer for each band, the widest first."""
    return tuple(
        replace(same[0], weights=sum(each.weights for each in same), bias=sum(each.bias for each in same))
        for same in reversed(list(zip(*parts, strict=True)))
    )


def _priors(
    own: Trials, bands: list[_BandFeatures], classes: Sequence[str], others: Sequence[SourceSubject]
) -> dict[Part, list[TangentScorer]]:
    parts = {}
    weights, sides = erd.contrast(own.preprocessing.channels), erd.signs(classes)
    if weights is not None and sides is not None:
        parts[Part.ERD] = [np.diag(weights)[:, :, None] * sides] * len(bands)
    if sources := [other for other in others if len(set(other.trials.classes) & set(classes)) >= 2]:
        differences = [_class_differences(other, len(own.preprocessing.channels), classes) for other in sources]
        parts[Part.TRANSFER] = list(np.mean(differences, axis=0))
    return {kind: _standardised(bands, part) for kind, part in parts.items()}


def _class_differences(other: SourceSubject, count: int, classes: Sequence[str]) -> Floats:
    """A source subject's mean tangent vector for each class, less the mean over their classes.

    The result is bands x channels x channels x classes, with zeros for the channels and classes that they lack.
    """
    labels, found = other.trials.labels, np.zeros((len(erd.BANDS_HZ), count, count, len(classes)))
    shared = [index for index, name in enumerate(classes) if name in labels]
    means = np.stack([other.tangents[:, labels == classes[index]].mean(axis=1) for index in shared], axis=-1)
    found[np.ix_(range(len(found)), other.rows, other.rows, shared)] = means - means.mean(axis=-1, keepdims=True)
    return found * (1 + np.eye(count))[:, :, None] / 2  # Each pair of channels stands twice in a matrix.


def _standardised(bands: list[_BandFeatures], weights: list[Floats]) -> list[TangentScorer]:
    scores = np.sum([np.tensordot(band.tangents, each, 2) for band, each in zip(bands, weights, strict=True)], axis=0)
    gain = _PRIOR_SD / (scores.std(axis=0).max() + 1e-12)
    return [band.scorer(gain * each, np.zeros(each.shape[-1])) for band, each in zip(bands, weights, strict=True)]


def _subject_specific(trials: Trials, band: _BandFeatures, share: float) -> TangentScorer:
    weights, bias = _ridge(band.tangents.reshape(len(band.tangents), -1), trials.labels, trials.classes, _PENALTY)
    return band.scorer(share * weights, share * bias)


def _ridge(features: Floats, labels: Array, classes: Sequence[str], penalty: float) -> tuple[Floats, Floats]:
    """Regress the class indicators, with classes weighted alike and a penalty that scales with the features."""
    indicators = (labels[:, None] == np.array(classes)).astype(float)
    weight = indicators @ (len(labels) / len(classes) / np.maximum(indicators.sum(axis=0), 1))
    ridge = Ridge(penalty * max(float(features.var(axis=0).sum()), 1e-12)).fit(features, indicators, weight)
    return ridge.coef_.T, ridge.intercept_
