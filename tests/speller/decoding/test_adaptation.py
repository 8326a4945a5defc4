from dataclasses import replace

import numpy as np
import pytest

from volition.signals.events import Flash
from volition.speller.decoding.adaptation import Adapter, overlapping_erps
from volition.speller.decoding.likelihood import ScoreModel
from volition.speller.decoding.model import AdaptationState, LinearScorer, Scorer, SpellerParameters
from volition.speller.decoding.toeplitz import erp_window

BINS = 4


def start(targets=95):
    """One channel of white noise, and an ERP of 1 in each bin."""
    lags, zeros = np.eye(BINS)[0].reshape(BINS, 1, 1), np.zeros((1, BINS))
    state = AdaptationState(np.eye(1), lags, zeros + 1, zeros, targets, gain=2.0)
    return SpellerParameters(np.ones(1), Scorer(LinearScorer(zeros + 1, 0.0)), ScoreModel(0, 2, 1, 1), state)


def select(adapter, parameters, key=0, confidence=0.97, deletes_last=False, soa_s=1.0):
    """Five flashes of key 0, with features of 4 and scores of 5, and five of key 1, with 1 for both."""
    adapter.begin_selection()
    for number in range(10):
        feature, score = (1, 1) if number % 2 else (4, 5)
        adapter.add(Flash(number * soa_s, (number % 2,)), np.full((1, BINS), float(feature)), score)
    return adapter.learn(parameters, key, confidence, deletes_last)


def test_flashes_that_came_before_the_key_was_found_are_not_learnt_as_targets():
    adapter = Adapter(parameters := start())
    adapter.begin_selection()
    for number, value in enumerate([0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 1.0, 0.0]):
        adapter.add(Flash(number, (number % 2,)), np.full((1, BINS), value), 2 * value)
    adapter.learn(parameters, 0, 0.97, False, dict.fromkeys(range(4), 0.0))
    after = select(adapter, parameters)
    assert after.adaptation.erp == pytest.approx(1)
    assert (after.adaptation.targets, after.score_model.target_effect) == (97, pytest.approx(2))


@pytest.mark.parametrize(("targets", "rate"), [(95, 5 / 100), (5000, 5 / 305)])
def test_a_selection_moves_the_model_by_its_share_of_the_targets(targets, rate):
    adapter = Adapter(parameters := start(targets))
    assert select(adapter, parameters) is parameters  # The next selection may yet delete it.
    after = select(adapter, parameters)
    step = rate * ((4 - 1) - 1)
    change = 2.0 * step * erp_window(BINS) / 1.01
    assert (adapter.updates, after.adaptation.targets) == (1, pytest.approx(5 / rate))
    assert after.adaptation.erp == pytest.approx(1 + step)
    assert after.adaptation.non_target == pytest.approx(rate)
    assert after.scorer.linear.weights[0] == pytest.approx(1 + change)
    assert after.scorer.linear.bias == pytest.approx(-rate * change.sum())
    effect = 2 + rate * (5 - rate - 2)
    variance = 1 + rate * (((5 - rate - effect) ** 2 + (1 - rate) ** 2) / 2 - 1)
    assert vars(after.score_model) == pytest.approx(vars(ScoreModel(rate, effect, effect / 2, variance**0.5)))


def test_a_deleted_selection_teaches_nothing():
    adapter = Adapter(parameters := start())
    select(adapter, parameters)
    assert select(adapter, parameters, deletes_last=True) is parameters
    assert adapter.updates == 0


@pytest.mark.parametrize(("confidence", "updates"), [(0.899, 0), (0.9, 1)])
def test_an_unsure_selection_teaches_nothing(confidence, updates):
    adapter = Adapter(parameters := start())
    select(adapter, parameters, confidence=confidence)
    select(adapter, parameters)
    assert adapter.updates == updates


def test_a_key_that_never_flashed_teaches_nothing():
    adapter = Adapter(parameters := start())
    select(adapter, parameters, key=7)
    assert select(adapter, parameters) is parameters


def test_overlap_is_removed_only_if_asked_for():
    erps = []
    for removes_overlap in (False, True):
        adapter = Adapter(parameters := replace(start(), epoch_s=2.0), removes_overlap)
        select(adapter, parameters, soa_s=0.5)
        erps.append(select(adapter, parameters).adaptation.erp[0])
    # An SOA is one bin. In their first bin, four of the five targets hold the last target's ERP. All five non-targets
    # hold that of the target before them, and four that of the one before that.
    assert erps[1][0] - erps[0][0] == pytest.approx(0.05 * (9 / 5 - 4 / 5))


def test_an_epoch_without_its_neighbours_holds_only_its_own_erp():
    erp = np.random.default_rng(0).normal(size=(2, 36))
    onsets, is_target = 7 * np.arange(12), np.isin(np.arange(12), (1, 3, 5, 10))
    eeg = np.zeros((2, 120))
    for onset in onsets[is_target]:
        eeg[:, onset : onset + 36] += erp
    epochs = np.array([eeg[:, onset : onset + 36] for onset in onsets])
    own = epochs - overlapping_erps(erp, onsets.astype(float), is_target)
    np.testing.assert_allclose(own, is_target[:, None, None] * erp, atol=1e-12)
