from itertools import chain, islice, pairwise

import numpy as np
import pytest

from volition.speller.decoding.dynamic_stopping import RepetitionCounter
from volition.speller.stimulation.matrix import with_pauses
from volition.speller.stimulation.orders import ORDERS

ROWS, COLUMNS = [(0, 1, 2), (3, 4, 5)], [(0, 3), (1, 4), (2, 5)]


@pytest.mark.parametrize("groups", [ROWS + COLUMNS, COLUMNS + ROWS, [(key,) for key in range(6)]])
def test_a_repetition_ends_with_its_last_flash(groups):
    counter, counts = RepetitionCounter(6), []
    for group in groups * 2:
        counter.add(group)
        counts.append(counter.count)
    assert counts == [flashes // len(groups) for flashes in range(1, 2 * len(groups) + 1)]


def test_unequal_groups_are_counted_when_they_start_again():
    counter = RepetitionCounter(3)
    for group in [(0, 1), (1, 2)] * 3:
        counter.add(group)
    assert counter.count == 2


@pytest.mark.parametrize("shape", [(6, 6), (7, 8), (1, 2), (1, 9), (2, 2), (3, 3), (4, 4)])
@pytest.mark.parametrize("order", ORDERS)
def test_every_order_tells_keys_apart_and_lights_none_twice_in_a_row(order, shape):
    groups = list(chain.from_iterable(islice(ORDERS[order](shape, np.random.default_rng(0)), 20)))
    counter = RepetitionCounter(shape[0] * shape[1])
    for group in groups:
        counter.add(group)
    assert counter.count == 20
    shown = list(with_pauses(groups))
    assert all(set(a).isdisjoint(b) for a, b in pairwise(shown))
    assert shown.count(()) <= 40


def test_neighbours_never_flash_together_on_the_checkerboard():
    for group in next(ORDERS["checkerboard"]((6, 6), np.random.default_rng(0))):
        assert len({sum(divmod(key, 6)) % 2 for key in group}) == 1
