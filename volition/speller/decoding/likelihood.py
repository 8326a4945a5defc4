"""The likelihood model: from classifier scores to the posterior of each key, and of the no-control state.

The hypotheses are that the person attends key k, or that they attend no key (the no-control state). By Bayes' rule,

    P(h | s₁ … sₙ) ∝ P(h) · Σ_g Σ_o w_g w_o Π_i p(sᵢ | h, g, o)
    p(s | h, g, o) = π N(z − o; g d′, 1) + (1 − π) N(z − o; 0, 1) + ε

where z is the standardised score, d′ the target effect in standard deviations, and π the probability that the flash
evokes an ERP under h. The gain g of an attended key's ERP and the offset o vary between selections, so they are
integrated out by Gauss-Hermite quadrature. This extends the Bayesian update of Throckmorton et al. (2013) with lapses
and the no-control state.

Scores are clipped first. d′ is smaller for a target that closely follows another, and a selection's first flash has a
larger π, mean and spread, because it startles the person.
"""

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from volition.basics.values import STORED_AS
from volition.signals.arrays import Array, Floats

REFRACTORY_FLASHES = 3  # A target that follows another within so many flashes evokes a smaller ERP.

_NODES, _WEIGHTS = np.array([-np.sqrt(3), 0, np.sqrt(3)]), np.array([1, 4, 1]) / 6
_GAINS, _OFFSETS = (1 + 0.12 * _NODES)[:, None], 0.2 * _NODES
# π: how often a flash evokes an ERP if it lights the attended key, if it does not, and if no key is attended.
_ERP_IF_TARGET, _ERP_IF_NON_TARGET, _ERP_IF_NO_CONTROL = 0.99, 0.005, 0.06
# The first flash after a pause startles the person, whichever keys it lights.
_ERP_IF_FIRST, _FIRST_OFFSET, _FIRST_SD = 0.4, 0.35, 1.3
_OUTLIER_DENSITY = 1e-5  # ε, as a share of the Gaussians' peak. An artefact can give any score.
_CLIP_SD = 4
_SHRINKAGE_TARGETS = 5  # Each of the two target effects is drawn towards their mean, which counts as so many flashes.
_NON_TARGET, _TARGET, _REFRACTORY_TARGET, _NO_CONTROL = range(4)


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

    def begin(self, prior: Floats, no_control_prior: float) -> "GaussianEvidence":
        return GaussianEvidence(self, prior, no_control_prior)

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

    def add(self, keys: tuple[int, ...], score: float | None) -> None:
        """Take a flash of these keys. Its score is ``None`` if its epoch was rejected."""

    def posterior(self) -> tuple[Floats, float]:
        """The probability of each key, and that of the no-control state. Together they make 1."""


class LikelihoodModel(Protocol):
    """A calibrated ``ScoreModel``, or one that is still being learnt."""

    def known_scores(self) -> ScoreModel | None:
        """The distributions of this person's scores, or ``None`` while too little is known of them."""

    def begin(self, prior: Floats, no_control_prior: float) -> Evidence:
        """``prior`` has each key's probability, given that the person attends one."""


class GaussianEvidence:
    """The module's equation, for one selection. The log likelihood is (keys + 1) x gains x offsets."""

    def __init__(self, model: ScoreModel, prior: Floats, no_control_prior: float) -> None:
        self.model = model
        self._log_prior = np.log(np.append(prior * (1 - no_control_prior), no_control_prior) + 1e-300)
        self._log_likelihood = np.zeros((len(prior) + 1, len(_GAINS), len(_OFFSETS)))
        self._last_lit = np.full(len(prior), -REFRACTORY_FLASHES - 1)
        self._count = 0
        # These two have one row for each of the cases from _NON_TARGET to _NO_CONTROL.
        usual, refractory = (max(each / model.sd, 0.05) for each in (model.target_effect, model.refractory_effect))
        self._effects = np.array([usual * _GAINS, usual * _GAINS, refractory * _GAINS, np.full_like(_GAINS, usual)])
        self._erp_rates = np.array([_ERP_IF_NON_TARGET, _ERP_IF_TARGET, _ERP_IF_TARGET, _ERP_IF_NO_CONTROL])

    def add(self, keys: tuple[int, ...], score: float | None) -> None:
        lit = list(keys)
        if score is not None:
            cases = np.full(len(self._log_prior), _NON_TARGET)
            is_refractory = self._count - self._last_lit[lit] <= REFRACTORY_FLASHES
            cases[lit] = np.where(is_refractory, _REFRACTORY_TARGET, _TARGET)
            cases[-1] = _NO_CONTROL
            self._log_likelihood += self._log_density(score)[cases]
        self._last_lit[lit] = self._count
        self._count += 1

    def posterior(self) -> tuple[Floats, float]:
        logs = self._log_likelihood + self._log_prior[:, None, None]
        joint = np.exp(logs - logs.max()) @ _WEIGHTS @ _WEIGHTS
        joint /= joint.sum()
        return joint[:-1], float(joint[-1])

    def _log_density(self, score: float) -> Floats:
        """Cases x gains x offsets, up to a constant."""
        z = (float(self.model.clip(np.array(score))) - self.model.non_target_mean) / self.model.sd - _OFFSETS
        rates, sd = self._erp_rates[:, None, None], 1.0
        if self._count == 0:
            z, rates, sd = z - _FIRST_OFFSET, np.maximum(rates, _ERP_IF_FIRST), _FIRST_SD
        with_erp = np.exp(-0.5 * ((z - self._effects) / sd) ** 2)
        without_erp = np.exp(-0.5 * (z / sd) ** 2)
        return np.log(rates * with_erp + (1 - rates) * without_erp + _OUTLIER_DENSITY)
