"""Expectation-maximisation (EM) of a person's ERP from unlabelled selections (Kindermans et al. 2012).

The attended key of each selection is the hidden variable. With X a selection's features (flashes x features), C its
centred stimulus code (flashes x keys) and Σ the covariance of the background EEG, EM alternates

    E step:  q(key) ∝ P(key) · p(X Σ⁻¹ Δ | key)
    M step:  Δ = 20 · template + Σ_selections h ⊙ (qᵀ Cᵀ X)

where h is a taper over the bins. It runs once from each ERP template, so most arrays have an axis of templates.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain

import numpy as np
from scipy import linalg
from scipy.special import softmax

from volition.signals.arrays import Floats
from volition.signals.quality import robust_sd
from volition.speller.decoding.erp_templates import ErpTemplates
from volition.speller.decoding.toeplitz import full_covariance, lag_covariances

# The target effects that are considered, in standard deviations of all the scores.
TARGET_EFFECTS = np.array([0.35, 0.55, 0.8, 1.1, 1.45, 1.85, 2.3])

_FEATURE_CLIP_SD, _SCORE_CLIP_SD = 5.0, 4.0
_COVARIANCE_PRIOR_FLASHES = 4.0  # The identity matrix counts for as much as this many flashes.
_VARIANCE_PRIOR_FLASHES = 20  # So does the assumption that scores have a variance of 1.
_AUTOCORRELATION_LAGS = 4
_ITERATIONS = 3
_TEMPLATE_WEIGHT = 20  # A template counts for as much as this many of the person's own target flashes.
_TEMPLATE_D_PRIME = 1.5  # Each template is scaled to this size against the person's background.


@dataclass(frozen=True)
class Background:
    """The size and covariance of a person's EEG around flashes, which need no labels."""

    scales: Floats
    energy: float
    cholesky: Floats

    @classmethod
    def of(cls, binned: Floats) -> "Background":
        """From flashes x channels x bins, in µV. A flat channel comes out as zeros."""
        scales = robust_sd(binned, axis=(0, 2))
        scales = np.where(scales > 1e-9 * scales.max(), scales, np.inf)[:, None]
        clipped = np.clip(binned / scales, -_FEATURE_CLIP_SD, _FEATURE_CLIP_SD)
        energy = float(np.median(np.mean(clipped**2, axis=(1, 2)))) + 1e-12
        features = cls(scales, energy, np.empty(0)).features(binned).reshape(binned.shape)
        if len(binned) > 1:
            features = features - features.mean(axis=0)
        covariance = full_covariance(lag_covariances(features))
        covariance[np.diag_indices_from(covariance)] += _COVARIANCE_PRIOR_FLASHES / len(binned)
        return cls(scales, energy, linalg.cho_factor(covariance, check_finite=False)[0])

    def features(self, binned: Floats) -> Floats:
        """Flashes x features. Artefacts are clipped, and epochs with more than the usual energy are scaled down."""
        scaled = np.clip(binned / self.scales, -_FEATURE_CLIP_SD, _FEATURE_CLIP_SD).reshape(len(binned), -1)
        return scaled / np.maximum(np.mean(scaled**2, axis=1, keepdims=True) / self.energy, 1)

    def discriminants(self, erps: Floats) -> Floats:
        """Σ⁻¹ Δ for each row Δ: the LDA weights that best tell that ERP from this background."""
        return linalg.cho_solve((self.cholesky, False), erps.T, check_finite=False).T


@dataclass
class SelectionEpochs:
    """One selection's flashes. ``prior`` has each key's probability, and last, that of the no-control state.

    ``log_ratios`` is each key's evidence that needs no template, as a log likelihood ratio to the no-control state.
    """

    prior: Floats
    times_s: list[float] = field(default_factory=list)
    binned: list[Floats] = field(default_factory=list)
    groups: list[tuple[int, ...]] = field(default_factory=list)
    log_ratios: Floats | float = 0.0

    def centred_code(self) -> Floats:
        """Flashes x keys: whether the key was lit, less how often it was."""
        lit = np.zeros((len(self.groups), len(self.prior) - 1))
        flashes = np.repeat(np.arange(len(lit)), [len(group) for group in self.groups])
        lit[flashes, list(chain.from_iterable(self.groups))] = 1
        return lit - lit.mean(axis=0) if len(lit) else lit

    def log_joint(self, scores: Floats, code: Floats, autocorrelation: Floats) -> Floats:
        """Templates x target effects x (keys + 1), from scores of flashes x templates.

        The scores' mean and variance are unknown, and integrating them out gives Student's likelihood ratio

            −(n / 2) · log(1 − (2 e sᵀc − e² cᵀc) / sᵀs)

        for the effect e and a key's code c. Epochs overlap, so their scores are autocorrelated, and a key whose code
        is autocorrelated too gathers more score by chance. The ratio is divided by that variance inflation factor.
        """
        code_energy = np.sum(code**2, axis=0)
        inflation = np.maximum(1 + 2 * autocorrelation.T @ _lagged_products(code) / (code_energy + 1e-12), 1)
        scores = np.clip(scores - np.median(scores, axis=0), -_SCORE_CLIP_SD, _SCORE_CLIP_SD)
        score_energy = np.sum((scores - scores.mean(axis=0)) ** 2, axis=0)[:, None] + _VARIANCE_PRIOR_FLASHES
        linear, quadratic = 2 * (scores.T @ code) / score_energy, code_energy / score_energy
        factor = -(len(scores) + _VARIANCE_PRIOR_FLASHES) / 2 / inflation
        log_prior = np.log(self.prior + 1e-300)
        logs = np.empty((scores.shape[1], len(TARGET_EFFECTS), len(self.prior)))
        logs[:, :, -1], before = log_prior[-1], log_prior[:-1] + self.log_ratios
        for index, effect in enumerate(TARGET_EFFECTS):
            logs[:, index, :-1] = factor * np.log(1 - effect * (linear - effect * quadratic)) + before
        return logs


@dataclass(frozen=True)
class EmState:
    """One linear classifier for each template."""

    background: Background
    weights: Floats  # Templates x features.
    biases: Floats
    autocorrelation: Floats  # Of the scores: lags x templates.
    key_posteriors: tuple[Floats, ...]  # For each selection, templates x (keys + 1).

    def scores(self, binned: Floats) -> Floats:
        """Flashes x templates, with a mean of 0 and a standard deviation of 1."""
        return self.background.features(binned) @ self.weights.T + self.biases


def fit_em(
    templates: ErpTemplates, recent: Floats, selections: Sequence[SelectionEpochs], log_weights: Floats
) -> EmState:
    """``recent`` are flashes for the background. ``log_weights`` is templates x target effects.

    Each selection's E step leaves out its own part of Δ, or noise would confirm whichever key it first suggested.
    """
    background = Background.of(recent)
    usual = background.features(recent)
    initial = templates.erps.reshape(len(templates.erps), -1)
    d_primes = np.sqrt(np.sum(initial * background.discriminants(initial), axis=1, keepdims=True))
    initial = _TEMPLATE_WEIGHT * _TEMPLATE_D_PRIME * initial / d_primes
    autocorrelation = _autocorrelation(usual @ background.discriminants(initial).T)
    windows = np.broadcast_to(templates.windows, templates.erps.shape).reshape(initial.shape)
    features = [background.features(np.array(each.binned)) for each in selections]
    whitened = [background.discriminants(each) for each in features]
    codes = [each.centred_code() for each in selections]
    differences = [code.T @ each for code, each in zip(codes, features, strict=True)]

    erps, parts = initial.copy(), np.zeros((len(selections), *initial.shape))
    posteriors = [np.empty(0)] * len(selections)
    for _ in range(_ITERATIONS):
        for index, selection in enumerate(selections):
            erps -= parts[index]
            scores = whitened[index] @ erps.T
            scores /= np.maximum(scores.std(axis=0), 1e-12)
            logs = selection.log_joint(scores, codes[index], autocorrelation) + log_weights[:, :, None]
            posteriors[index] = normalised(logs, axis=(1, 2)).sum(axis=1)
            parts[index] = windows * (posteriors[index][:, :-1] @ differences[index])
            erps += parts[index]

    weights = background.discriminants(erps)
    scores = usual @ weights.T
    # A few flashes cannot tell their own variance, so the variance that Σ predicts counts as one more flash.
    sd = np.sqrt((scores.var(axis=0) * len(usual) + np.sum(erps * weights, axis=1)) / (len(usual) + 1))
    mean = scores.sum(axis=0) / (len(usual) + 1)
    return EmState(background, weights / sd[:, None], -mean / sd, _autocorrelation(scores), tuple(posteriors))


def normalised(logs: Floats, axis: int | tuple[int, ...] | None = None) -> Floats:
    return softmax(logs, axis=axis)


def _autocorrelation(scores: Floats) -> Floats:
    """Lags x templates, from flashes x templates."""
    centred = scores - scores.mean(axis=0)
    return _lagged_products(centred) / (np.sum(centred**2, axis=0) + 1e-12)


def _lagged_products(values: Floats) -> Floats:
    lags = range(1, _AUTOCORRELATION_LAGS + 1)
    return np.array([np.einsum("fc,fc->c", values[lag:], values[:-lag]) for lag in lags])
