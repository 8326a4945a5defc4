"""Choosing each group of keys for the information that its flash will bring."""

import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from volition.signals.arrays import Floats
from volition.speller.decoding.likelihood import RECENT_FLASHES, Posterior
from volition.speller.stimulation.orders import Group, scatter_width

_SECOND_S, _MOST_A_SECOND = 1.05, 3  # A little over, for frames that come early.
_IMAGINED = 24  # Outcomes of the flashes whose scores are on their way.
_PATIENCE = 3.0  # A key is owed a flash after this many times its fair wait.
_FAIRNESS = 1e-3


class AdaptiveOrder:
    """It sees only the evidence, and never the cued target."""

    def __init__(self, shape: tuple[int, int], beat_s: float, rng: np.random.Generator) -> None:
        self._rng, self._width = rng, scatter_width(shape)
        self._beats_a_second = math.ceil(_SECOND_S / beat_s)
        places = [divmod(key, shape[1]) for key in range(math.prod(shape))]
        self._near = [  # As bits: each key and its eight neighbours.
            sum(1 << (r * shape[1] + c) for r in _around(row, shape[0]) for c in _around(column, shape[1]))
            for row, column in places
        ]

    def flashes_per_repetition(self, usable: int) -> int:
        """As many as light each key twice, on average; or once, if keys flash singly."""
        return 2 * self._width if self._size(usable) > 1 else usable

    def groups(self, usable: Sequence[int], posterior_now: Callable[[], Posterior | None]) -> Iterator[Group]:
        """One selection's beats, for ever. An empty group is a dark beat, when every key must rest."""
        size, count = self._size(len(usable)), len(self._near)
        shown: list[Group] = []
        beats: list[deque[int]] = [deque(maxlen=_MOST_A_SECOND) for _ in range(count)]
        last = np.full(count, -RECENT_FLASHES - 1)
        for beat in range(10**9):
            rested = (
                key
                for key in usable
                if len(beats[key]) < _MOST_A_SECOND or beat - beats[key][0] >= self._beats_a_second
            )
            free = sum(1 << key for key in rested if last[key] < beat - 1)
            posterior = posterior_now() if beat else None  # The first flash startles, and is not spent on likely keys.
            group = self._choose(free, size, beat - last, posterior, shown, _PATIENCE * len(usable) / size)
            for key in group:
                beats[key].append(beat)
                last[key] = beat
            shown += [group] if group else []
            yield group

    def _size(self, usable: int) -> int:
        bearable = 0.75 * usable * _MOST_A_SECOND / self._beats_a_second
        return max(1, min(round(len(self._near) / self._width), usable // 5, int(bearable)))

    def _choose(
        self, free: int, size: int, waited: Floats, posterior: Posterior | None, shown: list[Group], patience: float
    ) -> Group:
        chances = self._imagine(posterior, shown)
        separation, quick = _separations(posterior)
        worth = np.where(waited <= RECENT_FLASHES, (quick / separation) ** 2, 1.0)
        owed = _FAIRNESS * (waited + self._rng.random(len(waited))) / patience
        overdue = np.where(waited > patience, waited, 0)
        group: list[int] = []
        mass = np.zeros((len(chances), 1))
        while free and len(group) < size:
            gains = (_information(mass + chances, separation) - _information(mass, separation)).mean(axis=0)
            ranks = gains * worth + owed + (overdue if len(group) >= size // 2 else 0)
            ranked = [key for key in np.argsort(-ranks).tolist() if free >> key & 1]
            wanted = size - len(group) - 1
            key = next((key for key in ranked if self._has_room(free & ~self._near[key], wanted)), ranked[0])
            group.append(key)
            free &= ~self._near[key]
            mass += chances[:, key : key + 1]
        return tuple(sorted(group))

    def _imagine(self, posterior: Posterior | None, shown: list[Group]) -> Floats:
        """Outcomes x keys: what the probabilities may be, once the scores that are on their way have come."""
        if posterior is None or len(posterior.probabilities) != len(self._near):
            return np.full((1, len(self._near)), 1 / len(self._near))
        now, pending = np.append(posterior.probabilities, posterior.idle), shown[posterior.flashes :]
        lit, separation = np.zeros((len(pending), len(now))), _separations(posterior)[0]
        for row, group in zip(lit, pending, strict=True):
            row[list(group)] = 1
        wanted = np.searchsorted(np.cumsum(now)[:-1], (np.arange(_IMAGINED) + self._rng.random()) / _IMAGINED)
        scores = separation * lit.T[wanted] + self._rng.standard_normal((_IMAGINED, len(pending)))
        logs = separation * (scores - separation / 2) @ lit
        odds = now * np.exp(logs - logs.max(axis=1, keepdims=True)) + 1e-300
        return odds[:, :-1] / odds.sum(axis=1, keepdims=True)

    def _has_room(self, free: int, wanted: int) -> bool:
        """Whether so many more keys fit, with no two of them neighbours."""
        for _ in range(wanted):
            if not free:
                return False
            free &= ~self._near[(free & -free).bit_length() - 1]
        return True


def _around(index: int, count: int) -> range:
    return range(max(0, index - 1), min(count, index + 2))


def _separations(posterior: Posterior | None) -> tuple[float, float]:
    """Of targets from other flashes, in standard deviations: after a rest, and after a recent flash."""
    if posterior is None:
        return 1.0, 1.0
    lift, quick_lift = (
        min(max(each / posterior.model.sd, 0.05), 6) for each in (posterior.model.lift, posterior.model.quick_lift)
    )
    return lift, min(lift, quick_lift)


def _information(mass: Floats, separation: float) -> Floats:
    """Roughly what a score tells, when the group holds the wanted key with the probability ``mass``."""
    return np.log1p(separation**2 * mass * np.abs(1 - mass))
