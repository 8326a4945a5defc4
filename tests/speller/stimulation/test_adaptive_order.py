from itertools import combinations, islice, pairwise

import numpy as np
import pytest

from volition.speller.decoding.likelihood import Posterior, ScoreModel
from volition.speller.stimulation.adaptive_order import AdaptiveOrder
from volition.speller.stimulation.orders import scattered


def groups(shape, soa_s, favourite):
    count = shape[0] * shape[1]
    probabilities = np.full(count, (0.9 - favourite) / (count - 1))
    probabilities[count // 2] = favourite
    order, shown = AdaptiveOrder(shape, soa_s, np.random.default_rng(0)), []
    for group in islice(
        order.groups(range(count), lambda: Posterior(probabilities, 0.1, len(shown), ScoreModel(0, 2, 1.7, 1))), 200
    ):
        shown.append(group)
    return shown


def has_neighbours(group, columns):
    return any(
        abs(a // columns - b // columns) < 2 and abs(a % columns - b % columns) < 2 for a, b in combinations(group, 2)
    )


@pytest.mark.parametrize("favourite", [0.02, 0.5, 0.89])
@pytest.mark.parametrize("soa_s", [1 / 6, 0.08])
@pytest.mark.parametrize("shape", [(6, 6), (7, 8), (4, 4), (2, 3), (1, 2)])
def test_the_rules_hold_whatever_the_evidence(shape, soa_s, favourite):
    shown = groups(shape, soa_s, favourite)
    assert all(set(a).isdisjoint(b) for a, b in pairwise(shown))
    assert not any(has_neighbours(group, shape[1]) for group in shown)
    for key in range(shape[0] * shape[1]):
        onsets = np.flatnonzero([key in group for group in shown])
        assert (onsets[3:] - onsets[:-3]).min() * soa_s > 1
        assert np.diff([0, *onsets, len(shown)]).max() <= 40
    sizes = [len(group) for group in shown]
    assert shape[0] < 6 or np.mean(np.array(sizes) == max(sizes)) > 0.9


def test_a_likely_key_flashes_more_often():
    assert sum(18 in group for group in groups((6, 6), 1 / 6, 0.5)) > 70


def test_a_key_whose_score_is_on_its_way_makes_room_for_its_rivals():
    probabilities, counts = np.full(36, 0.5 / 35), []
    probabilities[0] = 0.5
    for absorbed in (1, 0):
        order = AdaptiveOrder((6, 6), 1 / 6, np.random.default_rng(0))
        imagined = order._sample_posteriors(
            Posterior(probabilities, 0.0, absorbed, ScoreModel(0, 4, 4, 1)), [np.eye(37)[0]]
        )
        counts.append(np.mean(abs(imagined[:, 0] - 0.5) > 0.3))
    assert counts[0] == 0 < 0.8 < counts[1]


def test_calibration_has_groups_of_the_same_look():
    for repetition in islice(scattered((6, 6), np.random.default_rng(0)), 12):
        assert [(len(group), has_neighbours(group, 6)) for group in repetition] == [(6, False)] * 12
