"""From c-VEP's frames to a posterior, for a person whose response and noise are known."""

from itertools import chain

import numpy as np
import pytest
from numpy.testing import assert_allclose

from volition.signals.events import CodeFrame, SelectionEnd, SelectionStart
from volition.speller.decoding.code_likelihood import CodeLikelihood
from volition.speller.decoding.code_model import ORDER, CodeParameters
from volition.speller.decoding.code_steps import STEP_S, UNEVEN_FRAMES, CodeStep, StepCutter
from volition.speller.decoding.search_time import SearchTime
from volition.speller.stimulation.codes import CodeStimulation
from volition.speller.stimulation.stimulus import Stimulus

KEYS, OFFERS = 12, (3, 7)
WAVE = np.pad([-0.6, -1.0, 0.4, 1.6, 1.0, -0.5, -0.7], (8, 25))
PARAMETERS = CodeParameters(np.ones((1, 1, ORDER + 1)), np.array([[WAVE, -0.3 * WAVE, 0 * WAVE]]), np.ones(1), 1.0)
PRIOR = np.where(np.arange(KEYS) == OFFERS[0], 0.56, 0.04)


def cut(frames, end_s, key_count=2):
    cutter = StepCutter()
    events = cutter.push([SelectionStart(0, key_count), *frames, SelectionEnd(end_s)])
    return [event for event in events if isinstance(event, CodeStep)], cutter.warnings()


def test_a_dropped_frame_makes_the_one_before_it_longer():
    (step,), _ = cut([CodeFrame(at / 60, keys) for at, keys in ((0, (0,)), (1, (1,)), (3, (0, 9)), (4.25, ()))], 0.1)
    assert_allclose(step.brightness, [[1, 1, 0, 0, 0, 0, 1, 1, 0.5, 0, 0, 0], [0, 0, 1, 1, 1, 1] + [0] * 6], atol=1e-9)


def test_the_flicker_starts_anew_after_the_window_was_hidden():
    steps, _ = cut([CodeFrame(first_s + at / 60, (0,)) for first_s in (0, 3600) for at in range(13)], 3600.2)
    assert [(step.time_s, step.is_first) for step in steps] == [(0, True), (0.1, False), (3600, True), (3600.1, False)]


@pytest.mark.parametrize(
    ("intervals", "is_uneven"), [([1], False), ([0.8], False), ([1] * 30 + [2], False), ([1, 1, 3], True), ([2], True)]
)
def test_uneven_or_slow_frames_are_named(intervals, is_uneven):
    times_s = np.cumsum(np.resize(intervals, 200)) / 60
    assert cut([CodeFrame(each, (0,)) for each in times_s], times_s[-1])[1] == ([UNEVEN_FRAMES] if is_uneven else [])


def test_frames_outside_a_selection_are_counted():
    assert (cutter := StepCutter()).push([CodeFrame(0, (1,))] * 3) == []
    assert "3 frames came outside" in cutter.warnings()[0]


@pytest.fixture(scope="module")
def steps():
    shown = chain.from_iterable(CodeStimulation(Stimulus(), np.random.default_rng(0)).repeated((3, 4), 12, None))
    return cut([CodeFrame(at / 60, frame.lit) for at, frame in enumerate(shown)], 12, KEYS)[0]


def posteriors(steps, gazes, likelihood=None, delay=0, sign=1, seed=0):
    """After each step, for a person who looks at these keys in turn, and who usually searches for 2 s."""
    likelihood, rng, search = likelihood or CodeLikelihood(PARAMETERS), np.random.default_rng(seed), SearchTime(2.0)
    seen = [np.zeros(12) if key is None else step.brightness[key] for step, key in zip(steps, gazes, strict=False)]
    eeg = sign * np.roll(PARAMETERS.response_to(np.concatenate(seen)), delay) + rng.normal(size=12 * len(seen))
    evidence, found = likelihood.begin(PRIOR, 0.1, OFFERS), []
    for at, step in enumerate(steps[: len(seen)]):
        likelihood.observe(step, eeg[:, 12 * at : 12 * (at + 1)])
        evidence.add(step.keys, 0.0, search.found_by(1 + at * STEP_S))
        found.append(np.append(*evidence.posterior()))
    return np.array(found)


@pytest.mark.parametrize("seed", range(3))
def test_reading_the_likeliest_offer_does_not_choose_it(steps, seed):
    gazes = [OFFERS[0]] * 5 + [OFFERS[1]] * 4 + [0] * 3 + [10] * 20
    found = posteriors(steps, gazes, seed=seed)[:, :-1]
    first_sure = int((found.max(axis=1) >= 0.95).argmax())
    assert (found[first_sure].argmax(), found[-1].max() >= 0.95) == (10, True)


@pytest.mark.parametrize("is_glancing", [False, True])
def test_looking_away_or_about_chooses_nothing(steps, is_glancing):
    gazes = (np.arange(40) * 5 % KEYS).repeat(3) if is_glancing else [None] * 120
    found = posteriors(steps, gazes)
    assert found[:, :-1].max() < 0.9
    assert found[-1, -1] > 0.9


@pytest.mark.parametrize(("delay", "sign"), [(9, 1), (-5, 1), (0, -1)])
def test_a_changed_delay_or_polarity_is_learnt(steps, delay, sign):
    likelihood = CodeLikelihood(PARAMETERS)
    assert posteriors(steps, [5] * 40, likelihood, delay, sign)[-1, 5] > 0.95
    likelihood.learn(5)
    assert (likelihood.delay_s, likelihood.is_inverted) == (pytest.approx(delay / 120), sign < 0)
    assert not likelihood.is_settled
    posteriors(steps, [2] * 20, likelihood, delay, sign, seed=1)
    likelihood.learn(2)
    assert likelihood.is_settled
