"""The parts of the speller's default method, and of adaptation. Features are flashes x channels x bins."""

from dataclasses import replace

import numpy as np
from scipy import linalg, optimize

from volition.signals.arrays import Array, Floats
from volition.signals.covariance import tangent
from volition.speller.decoding.erp_templates import TEMPLATE_WEIGHT
from volition.speller.decoding.model import AdaptationState, LinearScorer, Scorer, XdawnScorer
from volition.speller.decoding.toeplitz import erp_window, full_covariance, lag_covariances

_XDAWN_FILTERS, _ADAPTATION_FILTERS, _TOEPLITZ_FILTERS = 6, 12, 32


def standardised(weights: Floats, features: Floats) -> LinearScorer:
    """The scorer along ``weights`` whose scores have a mean of 0 and an SD of 1."""
    scores = LinearScorer(weights, 0.0)(features)
    sd = max(float(scores.std()), 1e-12)
    return LinearScorer(weights / sd, -float(scores.mean()) / sd)


def _mean_erp(features: Floats, is_target: Array) -> Floats:
    return features[is_target].mean(axis=0) - features[~is_target].mean(axis=0)


def _channel_covariance(features: Floats) -> Floats:
    joined = features.transpose(1, 0, 2).reshape(features.shape[1], -1)
    covariance = joined @ joined.T / joined.shape[1]
    return covariance + (0.01 * np.trace(covariance) / len(covariance) + 1e-12) * np.eye(len(covariance))


def xdawn_filters(features: Floats, erp: Floats, count: int) -> Floats:
    """xDAWN (Rivet et al. 2009): the filters w that maximise wᵀ Δ Δᵀ w / wᵀ Σ w for the ERP Δ, best first."""
    return linalg.eigh(erp @ erp.T, _channel_covariance(features))[1][:, ::-1][:, :count].T


def _reduction(features: Floats, is_target: Array, most: int) -> Floats:
    """Orthonormal filters that keep the ERP and the strongest noise, for montages too large to model whole."""
    if features.shape[1] <= most:
        return np.eye(features.shape[1])
    xdawn = xdawn_filters(features, _mean_erp(features, is_target) * erp_window(features.shape[2]), most // 4)
    strongest = linalg.eigh(_channel_covariance(features))[1][:, ::-1][:, : most - len(xdawn)]
    return linalg.orth(np.hstack([xdawn.T, strongest])).T


def _erp_and_noise(features: Floats, is_target: Array) -> tuple[Floats, Floats]:
    """The ERP (channels x bins) and the noise's lag covariances. Epochs with artefacts get less weight in both."""
    residuals = features - features[~is_target].mean(axis=0)
    residuals[is_target] -= _mean_erp(features, is_target)
    energy = np.mean(residuals**2, axis=(1, 2)) + 1e-30
    weights = 1 / np.maximum(energy / np.median(energy), 1)
    contrast = np.where(is_target, weights / weights[is_target].sum(), -weights / weights[~is_target].sum())
    return np.tensordot(contrast, features, 1), lag_covariances(residuals * np.sqrt(weights)[:, None, None])


def _denoised(erp: Floats, noise: Floats) -> Floats:
    """Singular value shrinkage. An ERP comes from few sources, so its weak spatial components are mostly noise."""
    if len(erp) < 4:
        return erp
    root = np.linalg.cholesky(noise + (0.01 * np.trace(noise) / len(noise) + 1e-12) * np.eye(len(noise)))
    left, sizes, right = np.linalg.svd(np.linalg.solve(root, erp), full_matrices=False)
    kept = sizes * np.maximum(0, 1 - (0.8 * np.median(sizes[:8]) / np.maximum(sizes, 1e-30)) ** 2)
    return root @ (left * kept) @ right


def _discriminant(erp: Floats, lags: Floats) -> Floats:
    windowed = erp * erp_window(erp.shape[1])
    return linalg.cho_solve(linalg.cho_factor(full_covariance(lags)), windowed.ravel()).reshape(erp.shape)


def toeplitz(features: Floats, is_target: Array, templates: Floats | None = None) -> Scorer:
    """LDA with a block-Toeplitz covariance (Sosulski and Tangermann 2022): w = Σ⁻¹ Δ.

    The ERP Δ is shrunk towards the mixture of ``templates`` (templates x channels x bins) that is most like it.
    """
    filters = _reduction(features, is_target, _TOEPLITZ_FILTERS)
    erp, lags = _erp_and_noise(filters @ features, is_target)
    erp = _denoised(erp, lags[0])
    if templates is not None and len(templates):
        share = TEMPLATE_WEIGHT / (TEMPLATE_WEIGHT + int(is_target.sum()))
        erp = (1 - share) * erp + share * _nearest_mixture(erp, filters @ templates, lags)
    return Scorer(standardised(filters.T @ _discriminant(erp, lags), features))


def _nearest_mixture(erp: Floats, templates: Floats, lags: Floats) -> Floats:
    """The non-negative least-squares fit of the templates to the ERP, after whitening by the noise.

    A template that does not resemble the person's ERP gets no weight.
    """
    root = linalg.cholesky(full_covariance(lags), lower=True)
    whitened = linalg.solve_triangular(
        root, np.vstack([templates.reshape(len(templates), -1), erp.ravel()]).T, lower=True
    )
    return np.tensordot(optimize.nnls(whitened[:, :-1], whitened[:, -1], maxiter=100 * len(templates))[0], templates, 1)


def fit_xdawn(features: Floats, is_target: Array) -> XdawnScorer:
    """Ridge regression in the tangent space, whose penalty is the mean variance of its features."""
    erp = _mean_erp(features, is_target) * erp_window(features.shape[2])
    filters = xdawn_filters(features, erp, _XDAWN_FILTERS)
    prototype = filters @ erp
    prototype /= np.sqrt(np.mean(prototype**2, axis=1, keepdims=True)) + 1e-30
    scorer = XdawnScorer(filters, prototype, 0.05, np.empty(0), np.empty(0), 0.0)
    matrices = scorer.covariances(features)
    values, vectors = np.linalg.eigh(matrices.mean(axis=0))
    whitener = (vectors / np.sqrt(values)) @ vectors.T
    logs = tangent(matrices, whitener)
    centred = (logs - logs.mean(axis=0)).reshape(len(logs), -1)
    gram = centred.T @ centred
    gram += (np.trace(gram) / len(gram) + 1e-12) * np.eye(len(gram))
    fitted = standardised(linalg.solve(gram, centred.T @ is_target, assume_a="pos").reshape(whitener.shape), logs)
    return replace(scorer, whitener=whitener, weights=fitted.weights, bias=fitted.bias)


def fit_adaptation(features: Floats, is_target: Array) -> AdaptationState:
    filters = _reduction(features, is_target, _ADAPTATION_FILTERS)
    components = filters @ features
    erp, lags = _erp_and_noise(components, is_target)
    spread = float(LinearScorer(_discriminant(erp, lags), 0.0)(components).std())
    return AdaptationState(
        filters, lags, erp, components[~is_target].mean(axis=0), float(is_target.sum()), 1 / max(spread, 1e-12)
    )
