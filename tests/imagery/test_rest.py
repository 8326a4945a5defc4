"""The rule for commands, against values worked out from its equations."""

import numpy as np
import pytest

from volition.imagery.command_rates import Change, CommandRates, Period, command_rates, periods_of
from volition.imagery.control import Controller
from volition.imagery.parameters import ControlParameters
from volition.imagery.rest import CommandRule, RestParameters
from volition.signals.events import Cue

HANDS, LEFT = ("left", "right"), np.array([1.0, -1.0])
ONE_SD = 0.158655  # The share of a normal distribution that lies over one SD above its mean.


def rule(classes=HANDS, smoothing=1.0, **settings):
    """With d′ = 2, the log likelihood ratio of a score x is 2 (x − 1). One SD above rest, the evidence is 3, or 1."""
    rest = RestParameters(2.0, evidence_mean=1, evidence_sd=2, switch_mean=-2, switch_sd=3)
    return CommandRule(rest, classes, smoothing, 0.5, **{"false_commands": ONE_SD, **settings})


@pytest.mark.parametrize(
    ("score", "left", "command"),
    [
        (2.01, 1, 0),
        (2.01, -1, 1),
        (1.99, 1, None),  # Together they fall short of the threshold.
        (0.99, 9, None),  # A sure class is no command while rest is likelier than imagery.
        (1.01, 9, 0),
        (9, 0.19, None),  # Nor is sure imagery, while the class has a probability under 0.6.
        (9, 0.21, 0),
    ],
)
def test_a_command_needs_evidence_of_imagery_and_of_its_class(score, left, command):
    assert rule().update(score, left * LEFT, False) == command


def test_fewer_false_commands_need_more_evidence():
    assert [rule(false_commands=0.02275).update(score, LEFT, False) for score in (2.99, 3.01)] == [None, 0]


def test_evidence_is_gathered_over_time_and_forgotten_after_bad_data():
    running = rule(smoothing=0.5)  # From −2, the ratio of 4 is approached as 1, 2.5, 3.25.
    assert [running.update(3, LEFT, False) for _ in range(3)] == [None, 0, 0]
    running.reset()
    assert running.update(3, LEFT, False) is None


def test_a_switch_ignores_the_classes():
    assert [rule(is_switch=True).update(score, -9 * LEFT, False) for score in (1.49, 1.51)] == [None, 0]


def test_a_cued_rest_class_is_never_a_command():
    assert rule(("Rest", "hands")).update(2.6, 9 * LEFT, False) == 1
    assert rule(("Rest", "hands")).update(0, 9 * LEFT, False) is None


def commands_over(minutes, activity, left, running=None):
    """Whether each second's command is left, with noise of the calibration's size on the activity."""
    tuning = ControlParameters(4.0, 1.5, 1.0, 1.0, np.zeros(2), np.zeros(2), 300.0)
    running = running or CommandRule(RestParameters(6.0, -18, 6), HANDS, 0.55, 0.5)
    controller, rng = Controller(tuning, 0.5, 0.5, 0.4, 0.7, True, running), np.random.default_rng(0)
    steps = range(minutes * 120)
    return np.array([controller.update(0, 0, left * LEFT, True, rng.normal(activity)).decision == 0 for _ in steps])


def test_a_held_class_does_not_fade_until_it_must_be_drift():
    held = commands_over(20, activity=6, left=1)
    assert held[8 * 120 : 10 * 120].mean() > 0.95
    assert not held[-120:].any()


def test_a_long_rest_brings_no_commands_though_the_eeg_has_drifted():
    running = CommandRule(RestParameters(6.0, -18, 6), HANDS, 0.55, 0.5)
    assert not commands_over(10, activity=2, left=1, running=running)[120:].any()
    running.update(2, 0 * LEFT, False)
    assert running.evidence < -12  # Without following the drift, it would be about −6.


def test_periods_begin_two_seconds_into_each_trial_and_pause():
    cues = [Cue(110, "left"), Cue(118, "rest", 3), Cue(122, None), Cue(150, "right", 2)]
    assert periods_of(cues, 4, first_sample_s=100) == [
        Period(12, 14, "left"),
        Period(16, 18, None),
        Period(20, 21, None),
        Period(28, 33, None),  # Of a long break, only the beginning.
        Period(51.5, 52, "right"),
    ]


def test_rates_are_shares_of_time():
    changes = [Change(1, "left"), Change(3, "right"), Change(3.5, None), Change(7, "left"), Change(7.5, "rest")]
    periods = [Period(2, 4, "left"), Period(6, 8, None)]
    assert command_rates([(changes, periods), ([], [Period(0, 2, None)])]) == CommandRates(0.125, 0.5, 0.25, 15)
    assert command_rates([(changes, periods[:1])]) is None
