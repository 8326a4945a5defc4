"""One selection's flashes, and what any way of scoring them says of each key."""

from dataclasses import dataclass, field

import numpy as np
from scipy.special import logsumexp

from volition.signals.arrays import Floats

LIFTS = np.array([0.35, 0.55, 0.8, 1.1, 1.45, 1.85, 2.3])  # Of a target's score, in standard deviations of all.
_WILDEST, _LAGS = 4.0, 4
_SPREAD_FLASHES = 20  # That scores have a spread of 1 is as sure as if so many flashes had shown it.


@dataclass
class Lesson:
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
