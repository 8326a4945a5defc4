"""The P300 matrix of Farwell and Donchin (1988): all keys stay on the screen, and groups of them flash."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, cycle, islice

import numpy as np

from volition.basics.translation import N_
from volition.signals.events import Flash
from volition.speller.decoding.likelihood import Posterior
from volition.speller.stimulation.adaptive_order import AdaptiveOrder
from volition.speller.stimulation.orders import ORDERS, Group
from volition.speller.stimulation.stimulus import Frame, Presentations, Stimulus

_RESTING_SOA_S, _ATTENDING_SOA_S = 0.6, 0.22


class MatrixStimulation:
    cue = N_("Count the flashes of {key}")
    resting = N_("Resting. Look at a word, and count its flashes.")
    flashes_per_repetition: int | None = None

    def __init__(self, stimulus: Stimulus, rng: np.random.Generator) -> None:
        self._stimulus, self._rng = stimulus, rng
        self._orders: dict[tuple[int, int], Iterator[list[Group]]] = {}  # Each goes on from selection to selection.

    def repeated(self, shape: tuple[int, int], repetitions: int, target: int | None) -> Presentations:
        order = self._orders.setdefault(shape, ORDERS[self._stimulus.order](shape, self._rng))
        for group in with_pauses(chain.from_iterable(islice(order, repetitions))):
            yield self._flash(group, self._stimulus.isi_s, target)

    def adaptive(
        self,
        shape: tuple[int, int],
        shown: Sequence[int],
        repetitions: int,
        posterior_now: Callable[[], Posterior | None],
        target: int | None,
    ) -> Presentations:
        order = AdaptiveOrder(shape, self._stimulus.soa_s, self._rng)
        for group in islice(order.groups(shown, posterior_now), repetitions * order.flashes_per_repetition(len(shown))):
            yield self._flash(group, self._stimulus.isi_s, target)

    def two_keys(self, seconds: float, may_be_attending: Callable[[], bool], target: int | None) -> Presentations:
        """The keys flash in turn, and the SOA is jittered so that the person cannot foresee a flash."""
        for key in cycle((0, 1)):
            soa_s = max(_ATTENDING_SOA_S if may_be_attending() else _RESTING_SOA_S, self._stimulus.soa_s)
            soa_s *= self._rng.uniform(0.9, 1.4)
            yield self._flash((key,), max(soa_s - self._stimulus.flash_s, self._stimulus.isi_s), target)
            seconds -= soa_s
            if seconds < 0:
                return

    def _flash(self, group: Group, isi_s: float, target: int | None) -> tuple[Frame, Frame]:
        events = (Flash(0, group, None if target is None else target in group),) if group else ()
        return Frame(group, self._stimulus.flash_s, events), Frame((), isi_s)


def with_pauses(groups: Iterable[Group]) -> Iterator[Group]:
    """Put an empty group between two that share a key, because a key that is lit twice in a row is seen once."""
    last: Group = ()
    for group in groups:
        if not set(group).isdisjoint(last):
            yield ()
        yield group
        last = group
