"""From scores to the probability of each key, and of the person not attending at all."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from volition.signals.arrays import Array, Floats

RECENT_FLASHES = 3

# The response's size and the scores' level wander between selections, so both are summed over (Gauss-Hermite).
_NODES, _WEIGHTS = np.array([-np.sqrt(3), 0, np.sqrt(3)]), np.array([1, 4, 1]) / 6
_GAINS, _OFFSETS = (1 + 0.12 * _NODES)[:, None], 0.2 * _NODES
# How often a flash draws a response: one of the attended key, of another key, and with no key attended.
_ATTENDED, _UNATTENDED, _IDLE = 0.99, 0.005, 0.06
# The first flash after a pause startles, whichever keys it lights.
_STARTLE, _STARTLE_SHIFT, _STARTLE_SD = 0.4, 0.35, 1.3
_WILD = 1e-5  # An artefact can give any score.


@dataclass(frozen=True)
class ScoreModel:
    """How scores are spread on flashes that the classifier has not seen.

    A target lifts the score by ``lift``, or by ``quick_lift`` when it comes within three flashes of another, whose
    response it overlaps. ``sd`` is the spread around those means.
    """

    level: float
    lift: float
    quick_lift: float
    sd: float

    @classmethod
    def fit(cls, scores: Floats, is_target: Array) -> "ScoreModel":
        scores = cls._plain(scores, is_target).clip(scores)
        plain = cls._plain(scores, is_target)
        quick = is_target & (np.convolve(is_target, [0] + [1] * RECENT_FLASHES)[: len(scores)] > 0)
        lifts = scores - plain.level
        lift, quick_lift = (
            (lifts[kind].sum() + 5 * plain.lift) / (kind.sum() + 5) for kind in (is_target & ~quick, quick)
        )
        sd = np.std(lifts - np.where(quick, quick_lift, lift) * is_target)
        return cls(plain.level, max(float(lift), 0.0), max(float(quick_lift), 0.0), max(float(sd), 1e-9))

    @classmethod
    def _plain(cls, scores: Floats, is_target: Array) -> "ScoreModel":
        level = float(scores[~is_target].mean())
        lift = max(float(scores[is_target].mean()) - level, 0.0)
        return cls(level, lift, lift, float(np.std(scores - lift * is_target)))

    def plain(self) -> "ScoreModel":
        return self

    def begin(self, prior: Floats, idle_prior: float) -> "Evidence":
        return GaussianEvidence(self, prior, idle_prior)

    def clip(self, scores: Floats) -> Floats:
        return np.clip(scores, self.level - 4 * self.sd, self.level + self.lift + 4 * self.sd)


@dataclass(frozen=True)
class Posterior:
    """The probability of each key, and of no key, after the first ``flashes`` of a selection."""

    probabilities: Floats
    idle: float
    flashes: int
    model: ScoreModel


class Evidence(Protocol):
    """One selection's evidence."""

    model: ScoreModel

    def add(self, keys: tuple[int, ...], score: float | None) -> None: ...

    def posterior(self) -> tuple[Floats, float]:
        """The probability of each key, and that of no key. Together they make 1."""


class LikelihoodModel(Protocol):
    def plain(self) -> ScoreModel | None:
        """For weighing scores alone, once enough is known of the person."""

    def begin(self, prior: Floats, idle_prior: float) -> Evidence: ...


class GaussianEvidence:
    def __init__(self, model: ScoreModel, prior: Floats, idle_prior: float) -> None:
        self.model = model
        self._log_prior = np.log(np.append(prior * (1 - idle_prior), idle_prior) + 1e-300)
        self._log_likelihood = np.zeros((len(prior) + 1, len(_GAINS), len(_OFFSETS)))
        self._last_lit = np.full(len(prior), -RECENT_FLASHES - 1)
        self._count = 0
        # One row each for a key that is dark, lit, or lit again soon, and for nobody attending.
        lift, quick_lift = (max(each / model.sd, 0.05) for each in (model.lift, model.quick_lift))
        self._lifts = np.array([lift * _GAINS, lift * _GAINS, quick_lift * _GAINS, np.full_like(_GAINS, lift)])
        self._chances = np.array([_UNATTENDED, _ATTENDED, _ATTENDED, _IDLE])[:, None, None]

    def add(self, keys: tuple[int, ...], score: float | None) -> None:
        lit = list(keys)
        if score is not None:
            centred = (float(self.model.clip(np.array(score))) - self.model.level) / self.model.sd - _OFFSETS
            chances, sd = self._chances, 1.0
            if not self._count:
                centred, chances, sd = centred - _STARTLE_SHIFT, np.maximum(chances, _STARTLE), _STARTLE_SD
            response, none = (np.exp(-0.5 * (value / sd) ** 2) for value in (centred - self._lifts, centred))
            rows = np.zeros(len(self._log_prior), int)
            rows[lit] = 1 + (self._count - self._last_lit[lit] <= RECENT_FLASHES)
            rows[-1] = 3
            self._log_likelihood += np.log(chances * response + (1 - chances) * none + _WILD)[rows]
        self._last_lit[lit] = self._count
        self._count += 1

    def posterior(self) -> tuple[Floats, float]:
        logs = self._log_likelihood + self._log_prior[:, None, None]
        odds = np.exp(logs - logs.max()) @ _WEIGHTS @ _WEIGHTS
        odds /= odds.sum()
        return odds[:-1], float(odds[-1])
