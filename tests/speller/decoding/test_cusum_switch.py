import math

import numpy as np
import pytest

from volition.speller.decoding.cusum_switch import CusumSwitch
from volition.speller.decoding.likelihood import ScoreModel


def flashes_to_choose(switch, key, score, most=500):
    return next((count for count in range(1, most) if switch.add((key,), score)), None)


def test_a_key_is_chosen_when_its_sum_reaches_the_threshold():
    model = ScoreModel(non_target_mean=5, target_effect=4, refractory_effect=4, sd=2)
    step = math.log((0.03 + 0.97 * math.e**2) / (0.96 + 0.04 * math.e**2))
    for is_confirmation, threshold in ((False, 9.5), (True, 7.125)):
        switch = CusumSwitch(model, is_confirmation)
        assert (switch.may_be_attending, switch.decision()) == (False, None)
        assert flashes_to_choose(switch, 1, 9) == math.ceil(threshold / step) == switch.flashes
        assert (switch.may_be_attending, switch.decision()) == (True, 1)
        assert switch.probabilities[1] > 0.999 > 0.001 > switch.no_control > 0


@pytest.mark.parametrize(("d_prime", "threshold"), [(0.5, 7), (0.7, 7), (1.35, 8.25), (2, 9.5), (4, 9.5)])
def test_the_threshold_goes_by_the_size_of_the_erp(d_prime, threshold):
    probability = CusumSwitch(ScoreModel(0, d_prime, d_prime, 1)).probabilities[0]
    assert probability / (1 - 2 * probability) == pytest.approx(1000 * math.exp(-threshold))


def test_waking_takes_as_long_after_a_long_rest():
    switch = CusumSwitch(ScoreModel(0, 2, 2, 1))
    for number in range(2000):
        assert not switch.add((number % 2,), 0.0)
    assert flashes_to_choose(switch, 0, 2) == 6


def test_an_artefact_on_both_keys_and_rejected_flashes_choose_nothing():
    switch = CusumSwitch(ScoreModel(0, 2, 2, 1))
    assert not any(switch.add((number % 2,), 50.0) for number in range(20))
    assert switch.probabilities.max() < 0.6
    assert flashes_to_choose(switch, 0, None) is None


@pytest.mark.parametrize(("mean", "sd"), [(1, 1), (0, 2)])
def test_it_tracks_scores_that_have_shifted_or_spread(mean, sd):
    switch, scores = CusumSwitch(ScoreModel(0, 2, 2, 1)), np.random.default_rng(0).normal(mean, sd, 5000)
    assert not any(switch.add((number % 2,), score) for number, score in enumerate(scores))
    assert flashes_to_choose(switch, 0, mean + 2 * sd) < 20


def test_each_flash_is_weighed_against_the_tracked_mean_and_variance():
    switch, mean, variance = CusumSwitch(ScoreModel(0, 3, 3, 1.5)), 0.0, 2.25
    switch.begin_selection()
    for memory in (61, 62, 63):
        switch.add((1,), -4.0)
        mean, variance = mean + (-4 - mean) / memory, variance + ((-4 - mean) ** 2 - variance) / memory
    switch.add((0,), 3.0)
    ratio = math.exp(3 * (3 - mean - 1.5) / variance)
    sums_differ_by = math.log(switch.probabilities[0] / switch.probabilities[1])
    assert sums_differ_by == pytest.approx(math.log((0.03 + 0.97 * ratio) / (0.96 + 0.04 * ratio)))
    assert switch.flashes == 4
