import numpy as np
import pytest

from tests.speller.support import FixedEvidence
from volition.speller.decoding.attention_onset import NO_CONTROL, SEARCHING, OnsetPosterior
from volition.speller.decoding.dynamic_stopping import DynamicStopping, StoppingRule
from volition.speller.decoding.likelihood import ScoreModel

PRIOR, WEIGHTS, MODEL = np.array([0.5, 0.3, 0.2]), np.array([0.7, 0.3]), ScoreModel(0, 3, 3, 1)


def test_it_equals_the_sum_over_every_onset():
    logs, found = np.random.default_rng(0).normal(size=(6, 5, 2)), np.array([0.1, 0.1, 0.3, 0.6, 0.7, 0.9])
    posterior = OnsetPosterior(PRIOR, 0.25, WEIGHTS)
    logs[3] = 0
    for number, (each, by_then) in enumerate(zip(logs, found, strict=True)):
        posterior.add(None if number == 3 else each, by_then)

    def likelihood(key, onset):
        return np.exp(logs[:onset, SEARCHING].sum(axis=0) + logs[onset:, key].sum(axis=0)) @ WEIGHTS

    by_onset = np.array([[likelihood(key, onset) for onset in range(7)] for key in range(3)])
    keys = 0.75 * PRIOR * (by_onset @ np.diff([0, *found, 1]))
    away = 0.25 * np.exp(logs[:, NO_CONTROL].sum(axis=0)) @ WEIGHTS
    assert np.append(*posterior.posterior()) == pytest.approx(np.append(keys, away) / (keys.sum() + away))
    assert posterior.onset_likelihoods(1) == pytest.approx(by_onset[1, :6] / by_onset[1, :6].max())


def after(flashes, offer_keys=()):
    """Each flash is its key, its score, and the probability that the search is over."""
    evidence = MODEL.begin(np.full(6, 1 / 6), 0.1, offer_keys)
    evidence.add((5,), 0.0, flashes[0][2])
    for key, score, found in flashes:
        evidence.add((key,), score, found)
    return evidence


def test_a_flash_before_the_key_is_found_is_no_evidence_against_it():
    assert after([(0, 0.0, 0.0)] * 3).posterior()[0] == pytest.approx(0.9 / 6)
    assert after([(0, 0.0, 1.0)] * 3).posterior()[0][0] < 1e-4


def test_the_onset_lies_between_the_last_flash_that_was_missed_and_the_first_that_was_not():
    flashes = [(0, 0.0), (1, 0.0), (0, 0.0), (1, 0.0), (0, 3.0), (1, 0.0), (0, 3.0)]
    likelihoods = after([(*each, 0.5) for each in flashes]).onset_likelihoods(0)
    assert np.flatnonzero(likelihoods > 0.5).tolist() == [4, 5]


def test_half_a_response_to_an_offer_is_put_down_to_reading_it():
    flashes = [(0, 2.0, 0.1), (1, 0.0, 0.2), (0, 2.0, 0.3)]
    as_offer, as_letter = (after(flashes, offers).posterior()[0][0] for offers in ((0, 2), (2, 3)))
    assert as_offer < 0.7 * as_letter


@pytest.mark.parametrize(("no_control", "flashes"), [(0.008, 1), (0.009, 49), (0.016, 49), (0.017, None)])
def test_early_in_a_selection_with_a_search_the_no_control_test_is_twice_as_strict(no_control, flashes):
    evidence = FixedEvidence.favouring(0, 0.98, 4, no_control)
    selection = DynamicStopping(evidence, StoppingRule(has_search=True), range(4), ())
    assert next((count for count in range(1, 99) if selection.add((0,), 0.0)), None) == flashes
