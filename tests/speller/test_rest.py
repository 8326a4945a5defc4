import numpy as np
import pytest

from benchmarks import typing_speed
from volition.speller.decoding.likelihood import ScoreModel
from volition.speller.keyboard.state import WAKE
from volition.speller.rehearsal import HeldOutScores, Rehearsal


def gaussian(lift, level=0.0, sd=1.0):
    """Scores that the model expects to have a level of 0 and a spread of 1."""
    is_target = np.arange(6000) % 6 == 0
    scores = np.random.default_rng(0).normal(level + lift * is_target, sd)
    return HeldOutScores(scores, is_target, ScoreModel(0, lift, lift, 1))


def test_looking_away_leads_to_a_dark_and_slow_screen():
    selector, shown = typing_speed.DEFAULT.selector(), []
    steps = (shown.append(step) or step for step in typing_speed.DEFAULT.task().spell(selector))
    Rehearsal(gaussian(2)).play(steps, selector, 600)
    resting = [step for step in shown if step.scene.is_small]
    assert selector.keyboard.draft.text == ""
    assert sum(step.duration_s for step in resting) > 420
    assert {step.scene.labels for step in resting} == {(("wake", "call"),)}
    assert sum(bool(step.scene.lit) for step in resting) < 1.8 * sum(step.duration_s for step in resting)


@pytest.mark.slow
@pytest.mark.parametrize(("level", "sd"), [(0, 1), (0.7, 1), (0, 1.6)])
def test_four_hours_of_rest_hold_though_the_scores_have_changed(level, sd):
    assert typing_speed.false_wakings(gaussian(2, level, sd), 4) == (0, 0)


def test_a_call_that_is_not_confirmed_lapses():
    selector = typing_speed.DEFAULT.selector()
    selector.keyboard.is_confirming = True
    Rehearsal(gaussian(2)).play(typing_speed.DEFAULT.task().spell(selector), selector, 70)
    assert (selector.keyboard.calls, selector.keyboard.is_confirming, selector.keyboard.pressed[WAKE]) == (0, False, 0)


@pytest.mark.thorough
def test_on_real_scores(data):
    for responses in typing_speed.held_out(data, "guger-s4"):
        assert typing_speed.false_wakings(responses, 4)[0] <= 1
        assert typing_speed.waking_seconds(responses) < 30
