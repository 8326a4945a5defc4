"""The imagery methods. Each fits scorers to a person's trials, perhaps helped by other people's."""

from collections.abc import Callable, Sequence
from itertools import combinations
from typing import Any

import numpy as np
from sklearn.covariance import ledoit_wolf
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import GridSearchCV
from sklearn.svm import SVC

from volition.calibration.imagery.averaged import averaged
from volition.calibration.imagery.transfer import SourceSubject
from volition.calibration.imagery.trials import Trials
from volition.classifiers import CSP, OPTI, ZLDA, SparseCSP
from volition.imagery.parameters import (
    FilterScorer,
    KernelScorer,
    Scorer,
    SpectrumScorer,
    variances,
)
from volition.signals.arrays import Array, Floats
from volition.signals.spectra import band_limited, log_spectra

Method = Callable[[Trials, Floats, Sequence[SourceSubject]], tuple[Scorer, ...]]


def _per_class(classifier: Any) -> tuple[Floats, Floats]:
    """Weights (features x classes) and biases; scikit-learn keeps only their difference for two classes."""
    if len(classifier.coef_) > 1:
        return classifier.coef_.T, classifier.intercept_
    return np.outer(classifier.coef_[0], [-0.5, 0.5]), classifier.intercept_[0] * np.array([-0.5, 0.5])


def _spatial_filter_pipeline(spatial: Callable[[], Any], classifier: Callable[[], Any]) -> Method:
    """The method that fits a spatial filter to band-passed epochs, and a linear classifier to its log variances."""

    def fit(trials: Trials, band_hz: Floats, others: Sequence[SourceSubject]) -> tuple[Scorer, ...]:
        epochs = band_limited(trials.epochs, trials.preprocessing.rate_hz, band_hz)
        filters = spatial().fit(epochs, trials.labels)
        return (
            FilterScorer(
                band_hz, filters.filters_, *_per_class(classifier().fit(filters.transform(epochs), trials.labels))
            ),
        )

    return fit


def _tuned_svm(features: Floats, labels: Array) -> SVC:
    """An RBF SVM, with C and γ by cross-validation. Ties, which few trials make common, go to the defaults."""
    gamma = 1 / max(float(features.var(axis=0).sum()), 1e-12)
    svm, folds = SVC(gamma=gamma, class_weight="balanced"), min(5, np.unique(labels, return_counts=True)[1].min())
    if folds < 2:
        return svm.fit(features, labels)
    grid = {"C": [1, 8], "gamma": [gamma, gamma / 8, gamma * 4]}
    return GridSearchCV(svm, grid, scoring="balanced_accuracy", cv=folds).fit(features, labels).best_estimator_


def _sparse_csp_svm(trials: Trials, band_hz: Floats, others: Sequence[SourceSubject]) -> tuple[Scorer, ...]:
    """The method of Shi et al.: for each pair of classes, an RBF SVM on the variances of ten sparse CSP filters."""
    scorers = []
    for pair in combinations(trials.classes, 2):
        pair_trials, rate_hz = trials[np.isin(trials.labels, pair)], trials.preprocessing.rate_hz
        filters = (
            SparseCSP(n_filters=10).fit(band_limited(pair_trials.epochs, rate_hz, band_hz), pair_trials.labels).filters_
        )
        filters = filters / np.sqrt(variances(pair_trials.epochs, rate_hz, band_hz, filters).mean(axis=0))[:, None]
        features = variances(pair_trials.epochs, rate_hz, band_hz, filters)
        svm = _tuned_svm(features, pair_trials.labels)
        votes = np.zeros(len(trials.classes))
        votes[trials.classes.index(pair[0])], votes[trials.classes.index(pair[1])] = -1, 1
        weights = np.outer(svm.dual_coef_[0], votes)
        scorers.append(
            KernelScorer(band_hz, filters, svm.support_vectors_, svm.gamma, weights, svm.intercept_[0] * votes)
        )
    return tuple(scorers)


def _whitened_spectra(trials: Trials, band_hz: Floats) -> tuple[Floats, Floats]:
    """OPTI's spatial whitener, and its features: log spectra after a common average reference and whitening.

    The features are trials x channels x bins. They need no detrending, because the band-pass has done that.
    """
    count = trials.epochs.shape[1]
    reference = np.eye(count) - (1 / count if count > 3 else 0)  # An average of very few channels erases the contrast.
    samples = np.concatenate(reference @ trials.epochs, axis=1)
    values, vectors = np.linalg.eigh(ledoit_wolf(samples.T)[0])
    whitener = (vectors / np.sqrt(np.maximum(values, values[-1] * 1e-9))) @ vectors.T @ reference
    return whitener, log_spectra(whitener @ trials.epochs, trials.preprocessing.rate_hz, *band_hz)


def _opti(trials: Trials, band_hz: Floats, others: Sequence[SourceSubject]) -> tuple[Scorer, ...]:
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


METHODS: dict[str, Method] = {
    "auto": averaged,
    "sparse-csp": _spatial_filter_pipeline(SparseCSP, lambda: ZLDA(shrinkage="auto")),
    "csp": _spatial_filter_pipeline(
        lambda: CSP(shrinkage="auto"), lambda: LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto")
    ),
    "z-lda": _spatial_filter_pipeline(CSP, lambda: ZLDA(shrinkage="auto")),
    "sparse-csp-svm": _sparse_csp_svm,
    "opti": _opti,
}
USE_TRANSFER = ("auto", "opti")
