"""The controller and the cursor, against values worked out from their equations."""

import numpy as np
import pytest
from scipy.special import expit

from volition.imagery.control import Control, Controller, places_of, steer
from volition.imagery.parameters import ControlParameters

HOP_S = 1 / 16
LEFT = np.array([1.0, -1.0])
SIDES = np.array([[-1.0, 0.0], [1.0, 0.0]])


def controller(smoothing_s=0.0, threshold=0.7, correct_drift=False, gain=1.0, boundary=0.0, mean=0.0):
    parameters = ControlParameters(4.0, 1.5, 9.0, gain, boundary * LEFT, mean * LEFT, 300.0)
    return Controller(parameters, HOP_S, 8 * HOP_S, smoothing_s, threshold, correct_drift)


def step(running, score, learn=False):
    return running.update(0, 0.0, None if score is None else score * LEFT, learn)


def log_odds(control):
    return np.log(control.probabilities[0] / control.probabilities[1])


def test_log_odds_are_the_gain_times_the_distance_from_the_boundary():
    assert log_odds(step(controller(gain=3, boundary=0.2), 0.7)) == pytest.approx(2 * 3 * 0.5)


def test_log_odds_are_smoothed_exponentially():
    running = controller(smoothing_s=3 * HOP_S)  # α is a quarter.
    assert [log_odds(step(running, score)) for score in (2, 2, -2)] == pytest.approx([1, 1.75, 0.3125])


@pytest.mark.parametrize(("left", "decision"), [(0.71, 0), (0.69, None), (0.5, None), (0.31, None), (0.29, 1)])
def test_below_the_threshold_the_command_is_rest(left, decision):
    assert step(controller(), np.log(left / (1 - left)) / 2).decision == decision


def test_reaching_the_threshold_exactly_is_enough():
    assert step(controller(threshold=0.5), 0).decision == 0


def test_bad_data_stops_the_command_and_forgets_the_evidence():
    running = controller(smoothing_s=HOP_S, threshold=0.4)
    assert step(running, 9).decision == 0
    stopped = step(running, None)
    assert (stopped.decision, stopped.probabilities.tolist()) == (None, [0.5, 0.5])
    assert log_odds(step(running, -1)) == pytest.approx(-1)


def test_drift_is_subtracted_from_later_scores():
    running = controller(correct_drift=True, mean=0.4)
    first = step(running, 6.5, learn=True)  # The drift moves 0.5 s / 30.5 s of the way to 6.1.
    assert log_odds(first) == pytest.approx(13)
    assert first.drift == pytest.approx(0.1 * LEFT)
    assert step(running, None, learn=True).drift == pytest.approx(0.1 * LEFT)
    assert step(running, 1).probabilities[0] == pytest.approx(expit(2 * 0.9))


@pytest.mark.parametrize(("correct_drift", "learn"), [(False, True), (True, False)])
def test_drift_is_learnt_only_when_asked(correct_drift, learn):
    assert not step(controller(correct_drift=correct_drift), 5, learn).drift.any()


def commands(times_s, decision, probability=1.0):
    probabilities = np.array([1 - probability, probability] if decision else [probability, 1 - probability])
    return [Control(0, time_s, probabilities, None, decision, np.zeros(2)) for time_s in times_s]


def test_the_cursor_ignores_the_first_second_after_the_cue():
    assert not steer(commands([10.2, 10.99], 1), 10, SIDES, 0.3)[0].any()
    assert steer(commands([10.99, 11, 11.5], 1), 10, SIDES, 0.3)[0] == pytest.approx([0.5, 0])


def test_the_cursor_moves_in_proportion_to_the_probability_and_not_at_rest():
    position, reached = steer(commands([2], 0, 0.8) + commands([3], None), 0, SIDES, 0.3)
    assert (position, reached) == (pytest.approx([-0.2, 0]), None)


@pytest.mark.parametrize(("hop_s", "stop_at"), [(0.6, 1.0), (0.9, 1.5)])
def test_the_cursor_stops_at_the_first_target_that_it_reaches(hop_s, stop_at):
    position, reached = steer(commands([2, 3], 1) + commands(range(4, 20), 0), 0, SIDES, hop_s)
    assert (position, reached) == (pytest.approx([stop_at, 0]), 1)


@pytest.mark.parametrize(
    ("classes", "places"),
    [
        (["feet", "Right", "tongue", "left"], [[0, -1], [1, 0], [0, 1], [-1, 0]]),
        (["sing", "left"], [[1, 0], [-1, 0]]),
        (["hands", "fists"], [[0, 1], [-1, 0]]),
        (["fists", "feet"], [[0, 1], [0, -1]]),
    ],
)
def test_each_class_has_its_usual_side_or_the_first_free_one(classes, places):
    assert places_of(classes).tolist() == places
