"""The likelihood model: from classifier scores to the posterior of each key, and of the no-control state.

The hypotheses are that the person attends key k, or that they attend no key (the no-control state). By Bayes' rule,

    P(h | s₁ … sₙ) ∝ P(h) · Σ_g Σ_o w_g w_o Π_i p(sᵢ | h, g, o)
    p(s | h, g, o) = π N(z − o; g d′, 1) + (1 − π) N(z − o; 0, 1) + ε

where z is the standardised score, d′ the target effect in standard deviations, and π the probability that the flash
evokes an ERP under h. The gain g of an attended key's ERP and the offset o vary between selections, so they are
integrated out by Gauss-Hermite quadrature. This extends the Bayesian update of Throckmorton et al. (2013) with lapses
and the no-control state.

``attention_onset.py`` sums over the flash at which the person finds their key. Until then they read the offers. A flash
of the one that they are reading evokes half an ERP, and any other flash scores as if they looked away.

Scores are clipped first. d′ is smaller for a target that closely follows another, and a selection's first flash has a
larger π, mean and spread, because it startles the person.
"""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from volition.basics.values import STORED_AS
from volition.signals.arrays import Array, Floats
from volition.speller.decoding.attention_onset import OnsetPosterior

REFRACTORY_FLASHES = 3  # A target that follows another within so many flashes evokes a smaller ERP.

_NODES, _WEIGHTS = np.array([-np.sqrt(3), 0, np.sqrt(3)]), np.array([1, 4, 1]) / 6
# A node is a pair of a gain and an offset.
_GAINS, _OFFSETS = np.repeat(1 + 0.12 * _NODES, 3), np.tile(0.2 * _NODES, 3)
_NODE_WEIGHTS = np.outer(_WEIGHTS, _WEIGHTS).ravel()
# π: how often a flash evokes an ERP if it lights the attended key, if it does not, and if no key is attended.
_ERP_IF_TARGET, _ERP_IF_NON_TARGET, _ERP_IF_NO_CONTROL = 0.99, 0.005, 0.06
# The first flash after a pause startles the person, whichever keys it lights.
_ERP_IF_FIRST, _FIRST_OFFSET, _FIRST_SD = 0.4, 0.35, 1.3
_OUTLIER_DENSITY = 1e-5  # ε, as a share of the Gaussians' peak. An artefact can give any score.
_CLIP_SD = 4
_SHRINKAGE_TARGETS = 5  # Each of the two target effects is drawn towards their mean, which counts as so many flashes.
_NON_TARGET, _TARGET, _REFRACTORY_TARGET, _NO_CONTROL, _READING = range(5)  # The cases, each a row of an array.
_ERP_RATES = np.array(
    [[_ERP_IF_NON_TARGET], [_ERP_IF_TARGET], [_ERP_IF_TARGET], [_ERP_IF_NO_CONTROL], [_ERP_IF_TARGET]]
)


@dataclass(frozen=True)
class ScoreModel:
    """The Gaussian distributions of held-out scores.

    Non-targets have the mean ``non_target_mean``. Targets score ``target_effect`` more, or only ``refractory_effect``
    more when they closely follow another target. All have the standard deviation ``sd``.
    """

    non_target_mean: float = field(metadata={STORED_AS: "level"})
    target_effect: float = field(metadata={STORED_AS: "lift"})
    refractory_effect: float = field(metadata={STORED_AS: "quick_lift"})
    sd: float

    @classmethod
    def fit(cls, scores: Floats, is_target: Array) -> "ScoreModel":
        """Both arguments have one value for each flash, in the order in which they were shown."""
        scores = cls._with_one_effect(scores, is_target).clip(scores)
        pooled = cls._with_one_effect(scores, is_target)
        follows_target = np.convolve(is_target, [0] + [1] * REFRACTORY_FLASHES)[: len(scores)] > 0
        is_refractory = is_target & follows_target
        centred = scores - pooled.non_target_mean
        effect, refractory_effect = (
            (centred[kind].sum() + _SHRINKAGE_TARGETS * pooled.target_effect) / (kind.sum() + _SHRINKAGE_TARGETS)
            for kind in (is_target & ~is_refractory, is_refractory)
        )
        sd = np.std(centred - np.where(is_refractory, refractory_effect, effect) * is_target)
        return cls(
            pooled.non_target_mean, max(float(effect), 0.0), max(float(refractory_effect), 0.0), max(float(sd), 1e-9)
        )

    @classmethod
    def _with_one_effect(cls, scores: Floats, is_target: Array) -> "ScoreModel":
        mean = float(scores[~is_target].mean())
        effect = max(float(scores[is_target].mean()) - mean, 0.0)
        return cls(mean, effect, effect, float(np.std(scores - effect * is_target)))

    @property
    def d_prime(self) -> float:
        return self.target_effect / self.sd

    def known_scores(self) -> "ScoreModel":
        return self

    def begin(self, prior: Floats, no_control_prior: float, offer_keys: Collection[int] = ()) -> "GaussianEvidence":
        return GaussianEvidence(self, prior, no_control_prior, offer_keys)

    def clip(self, scores: Floats) -> Floats:
        lowest = self.non_target_mean - _CLIP_SD * self.sd
        return np.clip(scores, lowest, self.non_target_mean + self.target_effect + _CLIP_SD * self.sd)


@dataclass(frozen=True)
class Posterior:
    """The probability of each key, and of the no-control state, after the first ``flashes`` of a selection."""

    probabilities: Floats
    no_control: float
    flashes: int
    model: ScoreModel


class Evidence(Protocol):
    """The evidence that one selection's flashes have given so far."""

    model: ScoreModel

    def add(self, keys: tuple[int, ...], score: float | None, found: float = 1.0) -> None:
        """Take a flash of these keys. Its score is ``None`` if its epoch was rejected.

        ``found`` is the prior probability that the person had found their key by then.
        """

    def posterior(self) -> tuple[Floats, float]:
        """The probability of each key, and that of the no-control state. Together they make 1."""

    def onset_likelihoods(self, key: int) -> Floats | None:
        """For each flash, the likelihood that attention to ``key`` began with it. ``None`` if that cannot be told."""


class LikelihoodModel(Protocol):
    """A calibrated ``ScoreModel``, or one that is still being learnt."""

    def known_scores(self) -> ScoreModel | None:
        """The distributions of this person's scores, or ``None`` while too little is known of them."""

    def begin(self, prior: Floats, no_control_prior: float, offer_keys: Collection[int] = ()) -> Evidence:
        """``prior`` has each key's probability, given that the person attends one. They read the offers first."""


class GaussianEvidence:
    """The module's equation, for one selection."""

    def __init__(
        self, model: ScoreModel, prior: Floats, no_control_prior: float, offer_keys: Collection[int] = ()
    ) -> None:
        self.model, self._offer_keys = model, frozenset(offer_keys)
        self._onsets = OnsetPosterior(prior, no_control_prior, _NODE_WEIGHTS)
        self._last_lit = [-REFRACTORY_FLASHES - 1] * len(prior)
        self._count = 0
        usual, refractory = (max(each / model.sd, 0.05) for each in (model.target_effect, model.refractory_effect))
        effects = np.array(
            [usual * _GAINS, usual * _GAINS, refractory * _GAINS, np.full_like(_GAINS, usual), usual * _GAINS / 2]
        )
        self._means = np.array([effects, np.zeros_like(effects)]) + _OFFSETS  # With an ERP and without.

    def add(self, keys: tuple[int, ...], score: float | None, found: float = 1.0) -> None:
        log_likelihoods = None
        if score is not None:
            cases = [_NON_TARGET] * len(self._last_lit) + [_READING, _NO_CONTROL]
            for key in keys:
                cases[key] = _REFRACTORY_TARGET if self._count - self._last_lit[key] <= REFRACTORY_FLASHES else _TARGET
            densities = self._densities(score)
            read_share = len(self._offer_keys.intersection(keys)) / max(len(self._offer_keys), 1)
            densities[_READING] = read_share * densities[_READING] + (1 - read_share) * densities[_NO_CONTROL]
            log_likelihoods = np.log(densities).take(cases, axis=0)
        self._onsets.add(log_likelihoods, found)
        for key in keys:
            self._last_lit[key] = self._count
        self._count += 1

    def posterior(self) -> tuple[Floats, float]:
        return self._onsets.posterior()

    def onset_likelihoods(self, key: int) -> Floats:
        return self._onsets.onset_likelihoods(key)

    def _densities(self, score: float) -> Floats:
        """Cases x nodes, up to a constant."""
        z = min(max((score - self.model.non_target_mean) / self.model.sd, -_CLIP_SD), self.model.d_prime + _CLIP_SD)
        rates, sd = _ERP_RATES, 1.0
        if self._count == 0:
            z, rates, sd = z - _FIRST_OFFSET, np.maximum(rates, _ERP_IF_FIRST), _FIRST_SD
        with_erp, without_erp = np.exp((z - self._means) ** 2 * (-0.5 / sd**2))
        return rates * (with_erp - without_erp) + without_erp + _OUTLIER_DENSITY
