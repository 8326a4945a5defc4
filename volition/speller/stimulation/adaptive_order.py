"""Adaptive stimulus selection: each group of keys is chosen for the information that its flash will bring.

As in Mainsah et al. (2018), keys are added greedily to maximise the mutual information between the score and the
attended key. For a group that holds that key with the probability m, this is approximated by

    I(m) ∝ log(1 + d′² m (1 − m))

A score arrives about five flashes after its own, so I is averaged over samples of the scores that are still pending.
Sets of keys are held as the bits of an integer, because each group must be chosen within one frame.
"""

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count

import numpy as np

from volition.signals.arrays import Floats
from volition.speller.decoding.likelihood import REFRACTORY_FLASHES, Posterior
from volition.speller.stimulation.orders import Group, scatter_width

# No key flashes more than three times in a second, or a little over, since frames may come early.
_SECOND_S, _MOST_A_SECOND = 1.05, 3
_SAMPLES = 24
_STRATA = np.arange(_SAMPLES) / _SAMPLES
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
        size, key_count, all_keys = self._group_size(len(shown)), len(self._neighbourhoods), _bits(shown)
        flashed: list[Floats] = []  # For each flash, 1 for the keys that it lit. The no-control state comes last.
        recent: deque[int] = deque([0], maxlen=max(self._flashes_a_second - 1, 1))
        waited = np.full(key_count, REFRACTORY_FLASHES + 1.0)
        for now in count():
            free = all_keys & ~recent[-1] & ~_in_at_least(recent, _MOST_A_SECOND)
            posterior = posterior_now() if now else None  # The first flash startles, and is not spent on likely keys.
            group = self._choose(free, size, waited, posterior, flashed, _LONGEST_WAIT * len(shown) / size)
            lit = np.zeros(key_count + 1)
            lit[list(group)] = 1
            waited = waited * (1 - lit[:-1]) + 1
            recent.append(_bits(group))
            if group:
                flashed.append(lit)
            yield group

    def _group_size(self, shown: int) -> int:
        sustainable = 0.75 * shown * _MOST_A_SECOND / self._flashes_a_second
        return max(1, min(round(len(self._neighbourhoods) / self._width), shown // 5, int(sustainable)))

    def _choose(
        self, free: int, size: int, waited: Floats, posterior: Posterior | None, flashed: list[Floats], longest: float
    ) -> Group:
        d_prime, refractory_d_prime = _d_primes(posterior)
        # Keys x samples, times d′. Single precision makes the logarithms several times quicker.
        samples = (d_prime * self._sample_posteriors(posterior, flashed)).T.astype(np.float32, order="C")
        weights = np.where(waited <= REFRACTORY_FLASHES, (refractory_d_prime / d_prime) ** 2, 1.0)
        bonus = (waited + self._rng.random(len(waited))) * (_WAIT_WEIGHT / longest)
        group: list[int] = []
        masses, so_far = samples, 0.0  # The group's masses if each key were added, and its information without.
        mean = np.full(samples.shape[1], 1 / samples.shape[1], np.float32)
        while free and len(group) < size:
            if len(group) == size // 2:  # Overdue keys may take half of a group.
                bonus += waited * (waited > longest)
            information = np.log(masses * (d_prime - masses) + 1).dot(mean)
            key = self._best((information - so_far) * weights + bonus, free, size - len(group) - 1)
            group.append(key)
            free &= ~self._neighbourhoods[key]
            masses, so_far = np.minimum(masses + samples[key], d_prime), information[key]
        return tuple(sorted(group))

    def _best(self, merits: Floats, free: int, more: int) -> int:
        """The free key of most merit that leaves room for so many more, or if none does, that of most merit."""
        ranked = merits.argsort().tolist()[::-1]
        for key in ranked:
            if free >> key & 1 and self._has_room(free & ~self._neighbourhoods[key], more):
                return key
        return next(key for key in ranked if free >> key & 1)

    def _sample_posteriors(self, posterior: Posterior | None, flashed: list[Floats]) -> Floats:
        """Samples x keys: what the posterior may be, once the pending scores have come."""
        key_count = len(self._neighbourhoods)
        if posterior is None or len(posterior.probabilities) != key_count:
            return np.full((1, key_count), 1 / key_count)
        if not (pending := flashed[posterior.flashes :]):
            return posterior.probabilities[None]
        now = np.concatenate((posterior.probabilities, (posterior.no_control,)))
        effects = _d_primes(posterior)[0] * np.array(pending)
        attended = now[:-1].cumsum().searchsorted(_STRATA + self._rng.random() / _SAMPLES)
        scores = effects.T[attended] + self._rng.standard_normal((_SAMPLES, len(pending)))
        logs = (scores - _d_primes(posterior)[0] / 2).dot(effects)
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


def _bits(keys: Iterable[int]) -> int:
    return sum(1 << key for key in keys)


def _in_at_least(sets: Iterable[int], times: int) -> int:
    """The keys that are in so many of the sets."""
    seen = [-1] + [0] * times  # The keys that were seen at least 0, 1, ... times.
    for keys in sets:
        for number in range(times, 0, -1):
            seen[number] |= seen[number - 1] & keys
    return seen[times]
