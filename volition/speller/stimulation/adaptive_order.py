"""Adaptive stimulus selection: each group of keys is chosen for the information that its flash will bring.

As in Mainsah et al. (2018), keys are added greedily to maximise the mutual information between the score and the
attended key. For a group that holds that key with the probability m, this is approximated by

    I(m) ∝ log(1 + d′² m (1 − m))

A score arrives about five flashes after its own, so I is averaged over samples of the scores that are still pending.
Sets of keys are held as the bits of an integer, because each group must be chosen within one frame.
"""

import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from itertools import count

import numpy as np

from volition.signals.arrays import Floats
from volition.speller.decoding.likelihood import REFRACTORY_FLASHES, Posterior
from volition.speller.stimulation.orders import Group, scatter_width

# No key flashes more than three times in a second, or a little over, since frames may come early.
_SECOND_S, _MOST_A_SECOND = 1.05, 3
_SAMPLES = 24
_LONGEST_WAIT = 3.0  # A key is overdue after this many times the wait that it would have with equal turns.
_WAIT_WEIGHT = 1e-3  # Among keys that tell equally little, the one that has waited longest comes first.


class AdaptiveOrder:
    """It sees only the evidence, and never the cued target."""

    def __init__(self, shape: tuple[int, int], soa_s: float, rng: np.random.Generator) -> None:
        self._rng, self._width = rng, scatter_width(shape)
        self._flashes_a_second = math.ceil(_SECOND_S / soa_s)
        places = [divmod(key, shape[1]) for key in range(math.prod(shape))]
        self._neighbourhoods = [  # Each key and its eight neighbours.
            sum(1 << (r * shape[1] + c) for r in _around(row, shape[0]) for c in _around(column, shape[1]))
            for row, column in places
        ]

    def flashes_per_repetition(self, shown: int) -> int:
        """As many as light each key twice, on average; or once, if keys flash singly."""
        return 2 * self._width if self._group_size(shown) > 1 else shown

    def groups(self, shown: Sequence[int], posterior_now: Callable[[], Posterior | None]) -> Iterator[Group]:
        """One group for each SOA, without end. It is empty when every key has flashed too recently."""
        size, key_count = self._group_size(len(shown)), len(self._neighbourhoods)
        flashed: list[Group] = []
        onsets: list[deque[int]] = [deque(maxlen=_MOST_A_SECOND) for _ in range(key_count)]
        last_onset = np.full(key_count, -REFRACTORY_FLASHES - 1)
        for now in count():
            free = 0
            for key in shown:
                is_too_frequent = len(onsets[key]) == _MOST_A_SECOND and now - onsets[key][0] < self._flashes_a_second
                if last_onset[key] < now - 1 and not is_too_frequent:
                    free |= 1 << key
            posterior = posterior_now() if now else None  # The first flash startles, and is not spent on likely keys.
            group = self._choose(free, size, now - last_onset, posterior, flashed, _LONGEST_WAIT * len(shown) / size)
            for key in group:
                onsets[key].append(now)
                last_onset[key] = now
            if group:
                flashed.append(group)
            yield group

    def _group_size(self, shown: int) -> int:
        sustainable = 0.75 * shown * _MOST_A_SECOND / self._flashes_a_second
        return max(1, min(round(len(self._neighbourhoods) / self._width), shown // 5, int(sustainable)))

    def _choose(
        self, free: int, size: int, waited: Floats, posterior: Posterior | None, flashed: list[Group], longest: float
    ) -> Group:
        samples = self._sample_posteriors(posterior, flashed)
        d_prime, refractory_d_prime = _d_primes(posterior)
        refractory_loss = np.where(waited <= REFRACTORY_FLASHES, (refractory_d_prime / d_prime) ** 2, 1.0)
        wait_bonus = _WAIT_WEIGHT * (waited + self._rng.random(len(waited))) / longest
        overdue = np.where(waited > longest, waited, 0)
        group: list[int] = []
        mass = np.zeros((len(samples), 1))
        while free and len(group) < size:
            gains = (_information(mass + samples, d_prime) - _information(mass, d_prime)).mean(axis=0)
            merits = gains * refractory_loss + wait_bonus
            if len(group) >= size // 2:  # Overdue keys may take half of a group.
                merits += overdue
            ranked = [key for key in np.argsort(-merits).tolist() if free >> key & 1]
            wanted = size - len(group) - 1
            key = next((key for key in ranked if self._has_room(free & ~self._neighbourhoods[key], wanted)), ranked[0])
            group.append(key)
            free &= ~self._neighbourhoods[key]
            mass += samples[:, key : key + 1]
        return tuple(sorted(group))

    def _sample_posteriors(self, posterior: Posterior | None, flashed: list[Group]) -> Floats:
        """Samples x keys: what the posterior may be, once the pending scores have come."""
        key_count = len(self._neighbourhoods)
        if posterior is None or len(posterior.probabilities) != key_count:
            return np.full((1, key_count), 1 / key_count)
        now, pending = np.append(posterior.probabilities, posterior.no_control), flashed[posterior.flashes :]
        lit, d_prime = np.zeros((len(pending), len(now))), _d_primes(posterior)[0]
        for row, group in zip(lit, pending, strict=True):
            row[list(group)] = 1
        attended = np.searchsorted(np.cumsum(now)[:-1], (np.arange(_SAMPLES) + self._rng.random()) / _SAMPLES)
        scores = d_prime * lit.T[attended] + self._rng.standard_normal((_SAMPLES, len(pending)))
        logs = d_prime * (scores - d_prime / 2) @ lit
        odds = now * np.exp(logs - logs.max(axis=1, keepdims=True)) + 1e-300
        return odds[:, :-1] / odds.sum(axis=1, keepdims=True)

    def _has_room(self, free: int, wanted: int) -> bool:
        """Whether so many more keys fit, with no two of them neighbours."""
        for _ in range(wanted):
            if not free:
                return False
            lowest_key = (free & -free).bit_length() - 1
            free &= ~self._neighbourhoods[lowest_key]
        return True


def _around(index: int, length: int) -> range:
    return range(max(0, index - 1), min(length, index + 2))


def _d_primes(posterior: Posterior | None) -> tuple[float, float]:
    """The usual d′, and that of a target which closely follows another."""
    if posterior is None:
        return 1.0, 1.0
    model = posterior.model
    usual, refractory = (min(max(each / model.sd, 0.05), 6) for each in (model.target_effect, model.refractory_effect))
    return usual, min(usual, refractory)


def _information(mass: Floats, d_prime: float) -> Floats:
    return np.log1p(d_prime**2 * mass * np.abs(1 - mass))
