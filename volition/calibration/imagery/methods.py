"""The imagery methods. Each fits scorers to a person's trials, perhaps helped by other people's."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any, Literal

import numpy as np
from sklearn.covariance import ledoit_wolf
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import GridSearchCV
from sklearn.svm import SVC

from volition.calibration.imagery.averaged import averaged
from volition.calibration.imagery.transfer import SourceSubject
from volition.calibration.imagery.trials import Trials
from volition.calibration.methods import NONE, Method, Parameter, Range, shrinkage, table_of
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

Others = Sequence[SourceSubject]
Shrinkage = float | Literal["auto"] | None


def _per_class(classifier: Any) -> tuple[Floats, Floats]:
    """Weights (features x classes) and biases; scikit-learn keeps only their difference for two classes."""
    if len(classifier.coef_) > 1:
        return classifier.coef_.T, classifier.intercept_
    return np.outer(classifier.coef_[0], [-0.5, 0.5]), classifier.intercept_[0] * np.array([-0.5, 0.5])


def _on_log_variances(spatial: CSP, classifier: Any, trials: Trials, band_hz: Floats) -> tuple[Scorer, ...]:
    """Fit a spatial filter to band-passed epochs, and a linear classifier to its log variances."""
    epochs = band_limited(trials.epochs, trials.preprocessing.rate_hz, band_hz)
    classifier.fit(spatial.fit(epochs, trials.labels).transform(epochs), trials.labels)
    return (FilterScorer(band_hz, spatial.filters_, *_per_class(classifier)),)


def _csp_lda(
    trials: Trials, band_hz: Floats, others: Others, n_filters: int, csp_shrinkage: Shrinkage, shrinkage: Shrinkage
) -> tuple[Scorer, ...]:
    lda = LinearDiscriminantAnalysis(solver="lsqr", shrinkage=shrinkage)
    return _on_log_variances(CSP(n_filters, shrinkage=csp_shrinkage), lda, trials, band_hz)


def _csp_zlda(
    trials: Trials, band_hz: Floats, others: Others, n_filters: int, csp_shrinkage: Shrinkage, shrinkage: Shrinkage
) -> tuple[Scorer, ...]:
    return _on_log_variances(CSP(n_filters, shrinkage=csp_shrinkage), ZLDA(shrinkage=shrinkage), trials, band_hz)


def _sparse_csp_zlda(
    trials: Trials, band_hz: Floats, others: Others, csp_shrinkage: Shrinkage, shrinkage: Shrinkage, **sparsity: Any
) -> tuple[Scorer, ...]:
    return _on_log_variances(SparseCSP(shrinkage=csp_shrinkage, **sparsity), ZLDA(shrinkage=shrinkage), trials, band_hz)


def _tuned_svm(features: Floats, labels: Array) -> SVC:
    """An RBF SVM, with C and γ by cross-validation. Ties, which few trials make common, go to the defaults."""
    gamma = 1 / max(float(features.var(axis=0).sum()), 1e-12)
    svm, folds = SVC(gamma=gamma, class_weight="balanced"), min(5, np.unique(labels, return_counts=True)[1].min())
    if folds < 2:
        return svm.fit(features, labels)
    grid = {"C": [1, 8], "gamma": [gamma, gamma / 8, gamma * 4]}
    return GridSearchCV(svm, grid, scoring="balanced_accuracy", cv=folds).fit(features, labels).best_estimator_


def _sparse_csp_svm(trials: Trials, band_hz: Floats, others: Others, **sparsity: Any) -> tuple[Scorer, ...]:
    """The method of Shi et al.: for each pair of classes, an RBF SVM on the variances of sparse CSP filters."""
    scorers = []
    for pair in combinations(trials.classes, 2):
        pair_trials, rate_hz = trials[np.isin(trials.labels, pair)], trials.preprocessing.rate_hz
        filters = (
            SparseCSP(**sparsity).fit(band_limited(pair_trials.epochs, rate_hz, band_hz), pair_trials.labels).filters_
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


def opti_features(trials: Trials, band_hz: Floats, others: Others) -> tuple[Floats, Floats, Floats | None]:
    """The whitener, the spectra, and any other people's mean spectra as people x features."""
    whitener, spectra = _whitened_spectra(trials, band_hz)
    means = np.repeat(spectra.mean(axis=0)[None], len(others), axis=0)  # A missing channel gives no direction.
    for mean, other in zip(means, others, strict=True):
        if (band := tuple(band_hz)) not in other.mean_spectra:
            other.mean_spectra[band] = _whitened_spectra(other.trials, band_hz)[1].mean(axis=0)
        mean[other.rows] = other.mean_spectra[band]
    return whitener, spectra, means.reshape(len(others), -1) if others else None


def _opti(trials: Trials, band_hz: Floats, others: Others, **penalties: Any) -> tuple[Scorer, ...]:
    whitener, spectra, transfer_means = opti_features(trials, band_hz, others)
    weights, bias = _per_class(
        OPTI(**penalties).fit(spectra.reshape(len(spectra), -1), trials.labels, transfer_means=transfer_means)
    )
    return (SpectrumScorer(band_hz, whitener, weights.reshape(*spectra.shape[1:], -1), bias),)


_FILTERS = Parameter("n_filters", "The most spatial filters for each pair of classes.", 6, Range(1, 32, is_whole=True))
_SPARSITY = (
    Parameter(
        "n_channels",
        "The most electrodes in each one filter. auto is half of them, as in the paper.",
        "auto",
        Range(1, 1000, is_whole=True),
        ("auto",),
    ),
    Parameter("l2_penalty", "λ2, the ridge penalty of the elastic net.", 0.01, Range(0, 1000)),
)
_CSP_SHRINKAGE = shrinkage("csp_shrinkage", "each class's covariance of the channels", NONE)
_SHRINKAGE = shrinkage("shrinkage", "the classifier's covariance", "auto")
_OPTI_PENALTIES = (
    Parameter(
        "l1_penalty",
        "λ, the penalty that makes the weights sparse. More keeps fewer. auto chooses by cross-validation.",
        "auto",
        Range(0.001, 2),
        ("auto",),
    ),
    Parameter(
        "transfer_penalty",
        "ν, the penalty on what differs between people, if others are used. auto chooses by cross-validation.",
        "auto",
        Range(0, 1000),
        ("auto",),
        needs_transfer=True,
    ),
)

METHODS = table_of(
    Method(
        "auto",
        "Automatic",
        "Adds tangent-space classifiers in three bands, the usual contrast of C3 with C4, and any other people's.",
        averaged,
    ),
    Method(
        "sparse-csp",
        "Sparse CSP with Z-LDA",
        "Spatial filters that each use only some channels (Shi et al.), then Z-LDA on their log power.",
        _sparse_csp_zlda,
        (_FILTERS, *_SPARSITY, _CSP_SHRINKAGE, _SHRINKAGE),
    ),
    Method(
        "csp",
        "CSP with LDA",
        "Common spatial patterns on every channel, then LDA on their log power. A baseline.",
        _csp_lda,
        (_FILTERS, replace(_CSP_SHRINKAGE, default="auto"), _SHRINKAGE),
    ),
    Method(
        "z-lda",
        "CSP with Z-LDA",
        "Common spatial patterns, then LDA with its boundary moved towards the narrower class (Zhang et al. 2013).",
        _csp_zlda,
        (_FILTERS, _CSP_SHRINKAGE, _SHRINKAGE),
    ),
    Method(
        "sparse-csp-svm",
        "Sparse CSP with an SVM",
        "Sparse CSP as published (Shi et al.): an RBF support vector machine on the filters' power.",
        _sparse_csp_svm,
        (replace(_FILTERS, default=10), *_SPARSITY),
    ),
    Method(
        "opti",
        "OPTI",
        "Weights a few channels and frequencies of the whitened EEG. Given other people's recordings, it avoids "
        "those in which people differ.",
        _opti,
        _OPTI_PENALTIES,
    ),
)
USE_TRANSFER = ("auto", "opti")
USE_SPARSE_CSP = ("sparse-csp", "sparse-csp-svm")
USE_ZLDA = ("sparse-csp", "z-lda")
