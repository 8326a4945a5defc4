import numpy as np
import pytest

from tests.speller.support import FixedEvidence
from volition.speller.decoding.dynamic_stopping import DynamicStopping, RepetitionCounter, StoppingRule
from volition.speller.decoding.likelihood import ScoreModel
from volition.speller.stimulation.orders import rows_and_columns

REPETITION = [(0, 1), (2, 3), (0, 2), (1, 3)]


def stopping(probabilities, no_control=0.0, shown=range(4), guessable=range(4), **rule):
    return DynamicStopping(FixedEvidence(probabilities, no_control), StoppingRule(**rule), shown, guessable)


@pytest.mark.parametrize(
    ("best", "no_control", "rule", "stops"),
    [
        (0.95, 0, {}, True),
        (0.949, 0, {}, False),
        (0.81, 0, {"confidence": 0.8}, True),
        (0.98, 0.016, {}, True),  # The no-control state may have a third of the doubt that is allowed.
        (0.98, 0.017, {}, False),
    ],
)
def test_it_stops_when_a_key_is_probable_and_the_no_control_state_is_not(best, no_control, rule, stops):
    selection = stopping([0, 0, best, 1 - best - no_control], no_control, guessable=(), **rule)
    assert selection.add((0,), 0.0) == stops
    assert selection.decision() == (2 if stops else None)


@pytest.mark.parametrize(
    ("no_control", "allowed", "stops"), [(0.999, True, True), (0.998, True, False), (1, False, False)]
)
def test_it_may_stop_when_nobody_attends(no_control, allowed, stops):
    selection = stopping([1 - no_control, 0, 0, 0], no_control, stops_on_no_control=allowed)
    assert (selection.add((0,), 0.0), selection.decision()) == (stops, None)


@pytest.mark.parametrize(("length", "flashes"), [(None, 8), (3, 6)])
def test_static_stopping_takes_just_its_repetitions_however_sure_it_is(length, flashes):
    selection = stopping([1, 0, 0, 0], repetitions=2, flashes_per_repetition=length)
    assert [selection.add(keys, 0.0) for keys in REPETITION * 2].index(True) + 1 == flashes


@pytest.mark.parametrize(
    ("groups", "scores", "arguments", "guess"),
    [
        (REPETITION, [0, 0, 0, 0], {}, 1),
        (REPETITION, [0, 0, 0, None], {}, 1),
        (REPETITION, [0, 0, None, None], {}, None),
        (REPETITION[:3], [0, 0, 0], {}, None),
        (REPETITION, [0, 0, 0, 0], {"guessable": (0, 2, 3)}, None),
        (REPETITION, [0, 0, 0, 0], {"no_control": 0.099}, 1),
        (REPETITION, [0, 0, 0, 0], {"no_control": 0.1}, None),
        (REPETITION[:2], [0, 0], {"flashes_per_repetition": 4}, 1),
        (REPETITION[:1], [0], {"flashes_per_repetition": 4}, None),
        (REPETITION[:1], [0], {"flashes_per_repetition": 4, "shown": (0, 1)}, 1),
    ],
)
def test_a_guess_needs_sound_flashes_of_every_key_and_an_attentive_person(groups, scores, arguments, guess):
    selection = stopping([0.2, 0.5, 0.1, 0.1], **arguments)
    for keys, score in zip(groups, scores, strict=True):
        selection.add(keys, score)
    assert selection.decision() == guess


@pytest.mark.parametrize(
    ("groups", "counts"),
    [
        (REPETITION * 2, [0, 0, 0, 1, 1, 1, 1, 2]),
        ([(0,), (1,), (2,), (3,), (0,)], [0, 0, 0, 1, 1]),
        ([(0, 1), (1, 2), (3,)] * 3, [0, 0, 0, 1, 1, 1, 2, 2, 2]),  # Unequal groups show their length by repeating.
    ],
)
def test_a_repetition_is_over_when_its_flashes_tell_the_keys_apart(groups, counts):
    counter, found = RepetitionCounter(4), []
    for keys in groups:
        counter.add(keys)
        found.append(counter.count)
    assert found == counts


def select(prior, target, rng, effect):
    evidence = ScoreModel(0, effect, effect, 1).begin(prior, 0.2)
    selection = DynamicStopping(evidence, StoppingRule(stops_on_no_control=True), range(36), range(36))
    order = rows_and_columns((6, 6), rng)
    for keys in (keys for _ in range(15) for keys in next(order)):
        if selection.add(keys, rng.normal(effect if target in keys else 0)):
            break
    return selection


def test_the_posterior_means_what_it_says():
    rng = np.random.default_rng(0)
    chosen = [select(np.full(36, 1 / 36), 10, rng, 1.5) for _ in range(400)]
    right = np.mean([each.decision() == 10 for each in chosen])
    assert right >= np.mean([each.probabilities.max() for each in chosen]) - 0.025


def test_looking_away_types_nothing_even_under_a_strong_prior():
    rng, prior = np.random.default_rng(0), np.array([0.86, *[0.004] * 35])
    assert sum(select(prior, None, rng, 2).decision() is not None for _ in range(100)) <= 3
