"""EM."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy import linalg
from scipy.special import logsumexp

from volition.signals.arrays import Floats
from volition.signals.quality import robust_sd
from volition.speller.decoding.erp_templates import TEMPLATE_WEIGHT, ErpTemplates
from volition.speller.decoding.toeplitz import full_covariance, lag_covariances

_CLIP_SD = 5.0
_FEW_FLASHES = 4.0  # With so few, as much is guessed of the covariance as is measured.
LIFTS = np.array([0.35, 0.55, 0.8, 1.1, 1.45, 1.85, 2.3])  # Of a target's score, in standard deviations of all.
_WILDEST, _LAGS = 4.0, 4
_SPREAD_FLASHES = 20  # That scores have a spread of 1 is as sure as if so many flashes had shown it.
_ROUNDS = 3
_START_SEPARATION = 1.5  # The size of the textbook response against the person's background.


@dataclass(frozen=True)
class Background:
    scales: Floats
    energy: float
    factor: Floats

    @classmethod
    def of(cls, binned: Floats) -> "Background":
        """From flashes x channels x bins, in µV. A flat channel comes out as zeros."""
        scales = robust_sd(binned, axis=(0, 2))
        scales = np.where(scales > 1e-9 * scales.max(), scales, np.inf)[:, None]
        energy = float(np.median(np.mean(np.clip(binned / scales, -_CLIP_SD, _CLIP_SD) ** 2, axis=(1, 2)))) + 1e-12
        features = cls(scales, energy, np.empty(0)).features(binned).reshape(binned.shape)
        covariance = full_covariance(lag_covariances(features - features.mean(axis=0) * (len(binned) > 1)))
        covariance[np.diag_indices_from(covariance)] += _FEW_FLASHES / len(binned)
        return cls(scales, energy, linalg.cho_factor(covariance, check_finite=False)[0])

    def features(self, binned: Floats) -> Floats:
        """Flashes x features, with artefacts clipped and faded."""
        scaled = np.clip(binned / self.scales, -_CLIP_SD, _CLIP_SD).reshape(len(binned), -1)
        return scaled / np.maximum(np.mean(scaled**2, axis=1, keepdims=True) / self.energy, 1)

    def discriminants(self, responses: Floats) -> Floats:
        """For each row, the weights that best tell that response from this background."""
        return linalg.cho_solve((self.factor, False), responses.T, check_finite=False).T


@dataclass
class SelectionEpochs:
    """``prior`` has each key's probability, and last, that of nobody attending."""

    prior: Floats
    times_s: list[float] = field(default_factory=list)
    binned: list[Floats] = field(default_factory=list)
    groups: list[tuple[int, ...]] = field(default_factory=list)

    def contrasts(self) -> Floats:
        """Flashes x keys: whether the key was lit, less how often it was."""
        lit = np.zeros((len(self.groups), len(self.prior) - 1))
        for row, group in zip(lit, self.groups, strict=True):
            row[list(group)] = 1
        return lit - lit.mean(axis=0) if len(lit) else lit

    def log_odds(self, scores: Floats, contrasts: Floats, echoes: Floats) -> Floats:
        """Starts x lifts x (keys and nobody), from flashes x starts. The scores' level and spread are unknown.

        Epochs overlap, so a key that flashes in step with the scores' ``echoes`` gathers more score by chance.
        """
        energy = np.sum(contrasts**2, axis=0)
        inflation = np.maximum(1 + 2 * echoes.T @ _lagged_products(contrasts) / (energy + 1e-12), 1)[:, None]
        scores = np.clip(scores - np.median(scores, axis=0), -_WILDEST, _WILDEST)
        spread = np.sum((scores - scores.mean(axis=0)) ** 2, axis=0)[:, None, None] + _SPREAD_FLASHES
        lifts = LIFTS[:, None]
        explained = 2 * lifts * (scores.T @ contrasts)[:, None] - lifts**2 * energy
        logs = -(len(scores) + _SPREAD_FLASHES) / 2 * np.log1p(-explained / spread) / inflation
        return np.pad(logs, ((0, 0), (0, 0), (0, 1))) + np.log(self.prior + 1e-300)


def echoes_of(scores: Floats) -> Floats:
    """Lags x starts: the autocorrelation of flashes x starts."""
    centred = scores - scores.mean(axis=0)
    return _lagged_products(centred) / (np.sum(centred**2, axis=0) + 1e-12)


def _lagged_products(values: Floats) -> Floats:
    return np.array([np.einsum("fc,fc->c", values[lag:], values[:-lag]) for lag in range(1, _LAGS + 1)])


def normalised(logs: Floats, axis: int | tuple[int, ...] | None = None) -> Floats:
    return np.exp(logs - logsumexp(logs, axis=axis, keepdims=True))


@dataclass(frozen=True)
class EmState:
    """One linear scorer for each start. ``labels`` is, for each lesson, starts x (keys and nobody)."""

    background: Background
    weights: Floats
    biases: Floats
    echoes: Floats
    labels: tuple[Floats, ...]

    def scores(self, binned: Floats) -> Floats:
        """Flashes x starts, with a mean of 0 and a standard deviation of 1."""
        return self.background.features(binned) @ self.weights.T + self.biases


def study(templates: ErpTemplates, recent: Floats, lessons: Sequence[SelectionEpochs], trust: Floats) -> EmState:
    """``recent`` are flashes for the background, and ``trust`` is the log probability of each start and lift.

    Each lesson is scored without what it taught itself, or noise would confirm whichever key it first suggested.
    """
    background = Background.of(recent)
    usual = background.features(recent)
    textbook = templates.responses.reshape(len(templates.responses), -1)
    separations = np.sqrt(np.sum(textbook * background.discriminants(textbook), axis=1, keepdims=True))
    textbook = TEMPLATE_WEIGHT * _START_SEPARATION * textbook / separations
    windows = np.broadcast_to(templates.windows, templates.responses.shape).reshape(textbook.shape)

    features = [background.features(np.array(lesson.binned)) for lesson in lessons]
    whitened = [background.discriminants(each) for each in features]
    contrasts = [lesson.contrasts() for lesson in lessons]
    taught = np.zeros((len(lessons), *textbook.shape))
    labels = [np.empty(0)] * len(lessons)
    total, echoes = textbook.copy(), echoes_of(usual @ background.discriminants(textbook).T)
    for index in list(range(len(lessons))) * _ROUNDS:
        total -= taught[index]
        scores = whitened[index] @ total.T
        scores /= np.maximum(scores.std(axis=0), 1e-12)
        logs = lessons[index].log_odds(scores, contrasts[index], echoes) + trust[:, :, None]
        labels[index] = normalised(logs, axis=(1, 2)).sum(axis=1)
        taught[index] = windows * (labels[index][:, :-1] @ contrasts[index].T @ features[index])
        total += taught[index]

    weights = background.discriminants(total)
    scores = usual @ weights.T
    # A handful of flashes cannot tell their own spread, so the covariance's word counts as one more.
    spread = np.sqrt((scores.var(axis=0) * len(usual) + np.sum(total * weights, axis=1)) / (len(usual) + 1))
    centre = scores.sum(axis=0) / (len(usual) + 1)
    return EmState(background, weights / spread[:, None], -centre / spread, echoes_of(scores), tuple(labels))
