"""The speller's methods. Each fits a scorer to features (flashes x channels x bins), with scores of mean 0 and SD 1."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, Final

import numpy as np
from scipy import linalg, optimize
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.svm import LinearSVC

from volition.classifiers import GSDA, SWLDA, ZLDA, FisherFilters
from volition.signals.arrays import Array, Floats
from volition.signals.covariance import tangent
from volition.speller.decoding.erp_templates import TEMPLATE_WEIGHT
from volition.speller.decoding.model import AdaptationState, LinearScorer, Scorer, XdawnScorer
from volition.speller.decoding.toeplitz import erp_window, full_covariance, lag_covariances

Method = Callable[[Floats, Array], Scorer]

_OTHER_VARIANTS: Final = ("sda", "klsda1", "klsda2", "klsda3")
_SHAPE_FILTERS, _MEMORY_FILTERS, _TOEPLITZ_FILTERS = 6, 12, 32


def _standardised(weights: Floats, features: Floats) -> LinearScorer:
    scores = LinearScorer(weights, 0.0)(features)
    sd = max(float(scores.std()), 1e-12)
    return LinearScorer(weights / sd, -float(scores.mean()) / sd)


def linear(estimator: Callable[[], Any]) -> Method:
    def fit(features: Floats, is_target: Array) -> Scorer:
        fitted = estimator().fit(features.reshape(len(features), -1), is_target)
        return Scorer(_standardised(fitted.coef_.reshape(features.shape[1:]), features))

    return fit


def _fisher_lda(features: Floats, is_target: Array) -> Scorer:
    filters = FisherFilters(n_filters=2).fit(features, is_target).filters_
    reduced = linear(LinearDiscriminantAnalysis)(filters @ features, is_target).linear
    return Scorer(LinearScorer(filters.T @ reduced.weights, reduced.bias))


def _response(features: Floats, is_target: Array) -> Floats:
    return features[is_target].mean(axis=0) - features[~is_target].mean(axis=0)


def _channel_covariance(features: Floats) -> Floats:
    joined = features.transpose(1, 0, 2).reshape(features.shape[1], -1)
    covariance = joined @ joined.T / joined.shape[1]
    return covariance + (0.01 * np.trace(covariance) / len(covariance) + 1e-12) * np.eye(len(covariance))


def xdawn_filters(features: Floats, response: Floats, count: int) -> Floats:
    """The spatial filters with the most response for their noise, best first."""
    return linalg.eigh(response @ response.T, _channel_covariance(features))[1][:, ::-1][:, :count].T


def _reduction(features: Floats, is_target: Array, most: int) -> Floats:
    """Orthonormal filters that keep the response and the strongest noise, for montages too large to model whole."""
    if features.shape[1] <= most:
        return np.eye(features.shape[1])
    telling = xdawn_filters(features, _response(features, is_target) * erp_window(features.shape[2]), most // 4)
    strongest = linalg.eigh(_channel_covariance(features))[1][:, ::-1][:, : most - len(telling)]
    return linalg.orth(np.hstack([telling.T, strongest])).T


def _response_and_noise(features: Floats, is_target: Array) -> tuple[Floats, Floats]:
    """Epochs with artefacts count for less in both."""
    residuals = features - features[~is_target].mean(axis=0)
    residuals[is_target] -= _response(features, is_target)
    energy = np.mean(residuals**2, axis=(1, 2)) + 1e-30
    trust = 1 / np.maximum(energy / np.median(energy), 1)
    contrast = np.where(is_target, trust / trust[is_target].sum(), -trust / trust[~is_target].sum())
    return np.tensordot(contrast, features, 1), lag_covariances(residuals * np.sqrt(trust)[:, None, None])


def _denoised(response: Floats, noise: Floats) -> Floats:
    """A response comes from few sources, so its weak spatial components are mostly noise, and are shrunk."""
    if len(response) < 4:
        return response
    root = np.linalg.cholesky(noise + (0.01 * np.trace(noise) / len(noise) + 1e-12) * np.eye(len(noise)))
    left, sizes, right = np.linalg.svd(np.linalg.solve(root, response), full_matrices=False)
    kept = sizes * np.maximum(0, 1 - (0.8 * np.median(sizes[:8]) / np.maximum(sizes, 1e-30)) ** 2)
    return root @ (left * kept) @ right


def _discriminant(response: Floats, lags: Floats) -> Floats:
    windowed = response * erp_window(response.shape[1])
    return linalg.cho_solve(linalg.cho_factor(full_covariance(lags)), windowed.ravel()).reshape(response.shape)


def toeplitz(features: Floats, is_target: Array, templates: Floats | None = None) -> Scorer:
    """LDA with a block-Toeplitz covariance, which needs far fewer flashes than a free one."""
    filters = _reduction(features, is_target, _TOEPLITZ_FILTERS)
    response, lags = _response_and_noise(filters @ features, is_target)
    response = _denoised(response, lags[0])
    if templates is not None and len(templates):
        share = TEMPLATE_WEIGHT / (TEMPLATE_WEIGHT + int(is_target.sum()))
        response = (1 - share) * response + share * _nearest_mixture(response, filters @ templates, lags)
    return Scorer(_standardised(filters.T @ _discriminant(response, lags), features))


def _nearest_mixture(response: Floats, templates: Floats, lags: Floats) -> Floats:
    """Of the starts, against this noise. One that does not resemble the person's response gets no weight."""
    root = linalg.cholesky(full_covariance(lags), lower=True)
    whitened = linalg.solve_triangular(
        root, np.vstack([templates.reshape(len(templates), -1), response.ravel()]).T, lower=True
    )
    return np.tensordot(optimize.nnls(whitened[:, :-1], whitened[:, -1], maxiter=100 * len(templates))[0], templates, 1)


def _shape(features: Floats, is_target: Array) -> XdawnScorer:
    response = _response(features, is_target) * erp_window(features.shape[2])
    filters = xdawn_filters(features, response, _SHAPE_FILTERS)
    prototype = filters @ response
    prototype /= np.sqrt(np.mean(prototype**2, axis=1, keepdims=True)) + 1e-30
    scorer = XdawnScorer(filters, prototype, 0.05, np.empty(0), np.empty(0), 0.0)
    matrices = scorer.covariances(features)
    values, vectors = np.linalg.eigh(matrices.mean(axis=0))
    whitener = (vectors / np.sqrt(values)) @ vectors.T
    logs = tangent(matrices, whitener)
    centred = (logs - logs.mean(axis=0)).reshape(len(logs), -1)
    gram = centred.T @ centred
    gram += (np.trace(gram) / len(gram) + 1e-12) * np.eye(len(gram))
    fitted = _standardised(linalg.solve(gram, centred.T @ is_target, assume_a="pos").reshape(whitener.shape), logs)
    return replace(scorer, whitener=whitener, weights=fitted.weights, bias=fitted.bias)


def _auto(features: Floats, is_target: Array, templates: Floats | None = None) -> Scorer:
    """The mean of three scorers that make different mistakes."""
    sparse, dense = linear(GSDA)(features, is_target).linear, toeplitz(features, is_target, templates).linear
    shape = _shape(features, is_target)
    both = LinearScorer((sparse.weights + dense.weights) / 3, (sparse.bias + dense.bias) / 3)
    return Scorer(both, replace(shape, weights=shape.weights / 3, bias=shape.bias / 3))


def method_named(name: str, templates: Floats) -> Method:
    """The papers' methods are as published, and take no start."""
    return partial(_auto, templates=templates) if name == "auto" else METHODS[name]


def fit_adaptation(features: Floats, is_target: Array) -> AdaptationState:
    filters = _reduction(features, is_target, _MEMORY_FILTERS)
    components = filters @ features
    response, lags = _response_and_noise(components, is_target)
    spread = float(LinearScorer(_discriminant(response, lags), 0.0)(components).std())
    return AdaptationState(
        filters, lags, response, components[~is_target].mean(axis=0), float(is_target.sum()), 1 / max(spread, 1e-12)
    )


METHODS: dict[str, Method] = {
    "auto": _auto,
    "gsda": linear(GSDA),
    **{variant: linear(partial(GSDA, variant=variant)) for variant in _OTHER_VARIANTS},
    "z-lda": linear(partial(ZLDA, shrinkage="auto")),
    "lda": linear(LinearDiscriminantAnalysis),
    "shrinkage-lda": linear(partial(LinearDiscriminantAnalysis, solver="lsqr", shrinkage="auto")),
    "swlda": linear(SWLDA),
    "fc-lda": _fisher_lda,
    "svm": linear(partial(LinearSVC, C=0.01, class_weight="balanced", dual=False)),
}
USE_TRANSFER = ("auto",)
