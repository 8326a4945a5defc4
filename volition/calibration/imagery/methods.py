"""The imagery methods. Each fits scorers to a person's trials, perhaps helped by other people's."""

from collections.abc import Callable, Sequence
from itertools import combinations
from typing import Any

import numpy as np
from sklearn.covariance import ledoit_wolf
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import Ridge
from sklearn.svm import SVC

from volition.calibration.imagery.centring import centring_whitener
from volition.calibration.imagery.transfer import MU_HZ, Other
from volition.calibration.imagery.trials import Trials
from volition.classifiers import CSP, OPTI, ZLDA, SparseCSP
from volition.imagery.scorers import (
    FilterScorer,
    KernelScorer,
    Scorer,
    SpectrumScorer,
    TangentScorer,
    band_covariances,
    variances,
)
from volition.signals.arrays import Array, Floats
from volition.signals.covariance import tangent
from volition.signals.spectra import band_limited, log_spectra

Method = Callable[[Trials, Floats, Sequence[Other]], tuple[Scorer, ...]]


def _per_class(classifier: Any) -> tuple[Floats, Floats]:
    """Weights (features x classes) and biases; scikit-learn keeps only their difference for two classes."""
    if len(classifier.coef_) > 1:
        return classifier.coef_.T, classifier.intercept_
    return np.outer(classifier.coef_[0], [-0.5, 0.5]), classifier.intercept_[0] * np.array([-0.5, 0.5])


def _filters_then(spatial: Callable[[], Any], classifier: Callable[[], Any]) -> Method:
    def fit(trials: Trials, band_hz: Floats, others: Sequence[Other]) -> tuple[Scorer, ...]:
        epochs = band_limited(trials.epochs, trials.frontend.rate_hz, band_hz)
        filters = spatial().fit(epochs, trials.labels)
        return (
            FilterScorer(
                band_hz, filters.filters_, *_per_class(classifier().fit(filters.transform(epochs), trials.labels))
            ),
        )

    return fit


def _sparse_csp_svm(trials: Trials, band_hz: Floats, others: Sequence[Other]) -> tuple[Scorer, ...]:
    """As in the paper: for each pair of classes, ten sparse components' variances and an RBF machine."""
    scorers = []
    for pair in combinations(trials.classes, 2):
        some, rate_hz = trials[np.isin(trials.labels, pair)], trials.frontend.rate_hz
        filters = SparseCSP(n_filters=10).fit(band_limited(some.epochs, rate_hz, band_hz), some.labels).filters_
        filters = filters / np.sqrt(variances(some.epochs, rate_hz, band_hz, filters).mean(axis=0))[:, None]
        features = variances(some.epochs, rate_hz, band_hz, filters)
        gamma = 1 / max(float(features.var(axis=0).sum()), 1e-12)
        machine = SVC(gamma=gamma, class_weight="balanced").fit(features, some.labels)
        votes = np.array([(name == pair[1]) - (name == pair[0]) for name in trials.classes], float)
        weights = np.outer(machine.dual_coef_[0], votes)
        scorers.append(
            KernelScorer(band_hz, filters, machine.support_vectors_, gamma, weights, machine.intercept_[0] * votes)
        )
    return tuple(scorers)


def _whitened_spectra(trials: Trials, band_hz: Floats) -> tuple[Floats, Floats]:
    """OPTI's features. The band-pass has already taken out each trial's offset and trend."""
    count = trials.epochs.shape[1]
    reference = np.eye(count) - (1 / count if count > 3 else 0)  # An average of very few channels erases the contrast.
    samples = np.concatenate(reference @ trials.epochs, axis=1)
    values, vectors = np.linalg.eigh(ledoit_wolf(samples.T)[0])
    whitener = (vectors / np.sqrt(np.maximum(values, values[-1] * 1e-9))) @ vectors.T @ reference
    return whitener, log_spectra(whitener @ trials.epochs, trials.frontend.rate_hz, *band_hz)


def _opti(trials: Trials, band_hz: Floats, others: Sequence[Other]) -> tuple[Scorer, ...]:
    whitener, spectra = _whitened_spectra(trials, band_hz)
    means = np.repeat(spectra.mean(axis=0)[None], len(others), axis=0)  # A missing channel gives no direction.
    for mean, other in zip(means, others, strict=True):
        if (band := tuple(band_hz)) not in other.mean_spectra:
            other.mean_spectra[band] = _whitened_spectra(other.trials, band_hz)[1].mean(axis=0)
        mean[other.rows] = other.mean_spectra[band]
    transfer_means = means.reshape(len(others), -1) if others else None
    weights, bias = _per_class(
        OPTI().fit(spectra.reshape(len(spectra), -1), trials.labels, transfer_means=transfer_means)
    )
    return (SpectrumScorer(band_hz, whitener, weights.reshape(*spectra.shape[1:], -1), bias),)


def _ridge(features: Floats, labels: Array, classes: Sequence[str], penalty: float) -> tuple[Floats, Floats]:
    """Regress the class indicators, with classes weighted alike and a penalty that scales with the features."""
    indicators = (labels[:, None] == np.array(classes)).astype(float)
    weight = indicators @ (len(labels) / len(classes) / np.maximum(indicators.sum(axis=0), 1))
    ridge = Ridge(penalty * max(float(features.var(axis=0).sum()), 1e-12)).fit(features, indicators, weight)
    return ridge.coef_.T, ridge.intercept_


def _own_tangent(trials: Trials, band_hz: Floats, share: float) -> TangentScorer:
    matrices = band_covariances(trials.epochs, trials.frontend.rate_hz, band_hz)
    whitener = centring_whitener(matrices)
    weights, bias = _ridge(tangent(matrices, whitener).reshape(len(matrices), -1), trials.labels, trials.classes, 0.3)
    return TangentScorer(band_hz, whitener, share * weights.reshape(*whitener.shape, -1), share * bias)


def pooled_scorer(own: Trials, classes: Sequence[str], others: Sequence[Other], share: float = 1.0) -> TangentScorer:
    """What everybody's re-centred mu power has in common. It needs none of this person's labels."""
    count = own.epochs.shape[1]
    features = []
    for other in others:
        features.append(np.zeros((len(other.mu_power), count)))
        features[-1][:, other.rows] = other.mu_power
    labels = np.concatenate([other.trials.labels for other in others])
    known = np.isin(labels, classes)
    weights, _ = _ridge(np.concatenate(features)[known], labels[known], classes, 3.0)
    whitener = centring_whitener(band_covariances(own.epochs, own.frontend.rate_hz, MU_HZ))
    return TangentScorer(MU_HZ, whitener, share * np.eye(count)[:, :, None] * weights, np.zeros(len(classes)))


def _auto(trials: Trials, band_hz: Floats, others: Sequence[Other]) -> tuple[Scorer, ...]:
    """A fixed average, because choosing among methods on a few dozen trials is mostly noise."""
    scorers = [_own_tangent(trials, band_hz, 1.0)]
    if band_hz[0] <= MU_HZ[0] and band_hz[1] > MU_HZ[1]:
        scorers.append(_own_tangent(trials, MU_HZ, 0.5))
    if helpers := [other for other in others if len(set(other.trials.classes) & set(trials.classes)) >= 2]:
        scorers.append(pooled_scorer(trials, trials.classes, helpers, 1.5 * len(helpers) / (len(helpers) + 1)))
    return tuple(scorers)


METHODS: dict[str, Method] = {
    "auto": _auto,
    "sparse-csp": _filters_then(SparseCSP, lambda: ZLDA(shrinkage="auto")),
    "csp": _filters_then(
        lambda: CSP(shrinkage="auto"), lambda: LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto")
    ),
    "z-lda": _filters_then(CSP, lambda: ZLDA(shrinkage="auto")),
    "sparse-csp-svm": _sparse_csp_svm,
    "opti": _opti,
}
USE_TRANSFER = ("auto", "opti")
