"""No monitor is here, so the tests make the swaps, and fire the timer."""

import os
from itertools import cycle, islice, permutations
from types import SimpleNamespace

import numpy as np
import pytest

from volition.app.stage import startup
from volition.app.stage import window as stage_module
from volition.app.stage.pacing import FrameClock
from volition.app.stage.window import Stage
from volition.live.rig import Setup
from volition.signals.events import Flash
from volition.signals.scenes import Step
from volition.speller.scene import SpellerScene


class Desk:
    """A stage that shows steps of 100 ms on a monitor whose rate the test sets."""

    def __init__(self, monkeypatch, hz):
        self.time_s, self.stamps_s, self.declared_hz = 0.0, [], hz
        monkeypatch.setattr(stage_module, "has_opengl", lambda: True)
        monkeypatch.setattr(stage_module, "refresh_hz", lambda screen: self.declared_hz)
        session = SimpleNamespace(
            decoder=None, clock=lambda: self.time_s, post=self._post, language="en", controlled_person=None
        )
        session.health, session.is_halted = SimpleNamespace(warn=print), False
        steps = (Step(SpellerScene((("A",),)), 0.1, (Flash(0, (0,)),)) for _ in range(10_000))
        self.stage = Stage(session, steps, Setup("synthetic"), None)
        self.stage.keys.start_or_pause()
        self.stage._advance()

    def _post(self, events, time_s):
        self.stamps_s += [time_s for _ in events]

    def swap(self, intervals_s):
        for interval_s in intervals_s:
            if self.stage._timer.isActive():
                self.time_s += self.stage._timer.interval() / 1000
                self.stage._advance()
            self.time_s += interval_s
            self.stage._drawn = self.stage.step
            self.stage._shown()
        return np.diff(self.stamps_s)


@pytest.fixture
def desk(qapp, monkeypatch):
    desks = []

    def make(hz):
        desks.append(Desk(monkeypatch, hz))
        return desks[-1]

    yield make
    for each in desks:
        each.stage.end()
        each.stage.window.deleteLater()


@pytest.mark.parametrize(("hz", "frames"), [(30, 3), (60, 6), (120, 12), (144, 14), (240, 24)])
def test_steps_last_whole_frames_though_the_stamps_are_noisy(desk, hz, frames):
    at = desk(hz)
    delays_s = np.random.default_rng(0).uniform(0, 0.001, 1001)
    lengths_s = at.swap(1 / hz + np.diff(delays_s))
    assert (at.stage.frame_clock.vsync, at.stage.frame_clock.dropped) == (True, 0)
    assert set(np.round(lengths_s[-20:] * hz)) == {frames}


@pytest.mark.parametrize("announced", [True, False])
@pytest.mark.parametrize(("old_hz", "new_hz"), list(permutations([60, 144, 240], 2)))
def test_steps_keep_their_length_when_the_rate_changes(desk, old_hz, new_hz, announced):
    for frames_before in range(60, 84):  # The change comes at each frame of a step.
        at = desk(old_hz)
        at.swap([1 / old_hz] * frames_before)
        if announced:
            at.declared_hz = new_hz
            at.stage.window.screenChanged.emit(at.stage.window.screen())
        lengths_s = at.swap([1 / new_hz] * 100)
        # The first slow swap cannot be told from a hitch, which may cost one step another frame.
        assert lengths_s == pytest.approx(0.1, abs=1.5 / min(old_hz, new_hz))
        assert at.stage.frame_clock.vsync is announced
        assert at.stage.frame_clock.period_s == pytest.approx(1 / at.declared_hz)


def test_a_new_rate_of_the_same_monitor_is_measured(desk):
    at = desk(60)
    at.swap([1 / 60] * 60)
    at.declared_hz = 120
    at.stage.window.screen().refreshRateChanged.emit(120)
    assert at.stage.frame_clock.vsync is None
    at.swap([1 / 120] * 60)
    assert (at.stage.frame_clock.vsync, at.stage.frame_clock.frames(0.1)) == (True, 12)


def test_the_timer_takes_over_when_vsync_is_lost_and_hands_back_when_it_returns(desk):
    at = desk(60)
    at.swap([1 / 60] * 60)
    at.swap(islice(cycle([0.001, 0.003]), 60))
    assert at.stage.frame_clock.vsync is False
    lengths_s = at.swap([1 / 60] * 200)
    assert at.stage.frame_clock.vsync is True
    assert lengths_s == pytest.approx(0.1, abs=1.01 / 60)


def test_hitches_do_not_cut_the_next_step_short(desk):
    at = desk(60)
    at.swap([1 / 60] * 60)
    assert min(at.swap([0.1] * 2 + [1 / 60] * 30)) == pytest.approx(0.1)
    assert at.stage.frame_clock.vsync is True


def test_a_display_that_never_had_vsync_is_not_measured_again():
    clock = FrameClock(60)
    for time_s in np.arange(0, 60, 0.1):
        clock.swapped(time_s)
        assert clock.vsync is False or time_s < 4


@pytest.mark.parametrize(("given", "used"), [({}, "0"), ({"QT_QPA_UPDATE_IDLE_TIME": "2"}, "2")])
def test_qt_does_not_idle_before_painting(qapp, monkeypatch, given, used):
    startup.probe()
    monkeypatch.setattr(os, "environ", {"QT_QPA_PLATFORM": "offscreen", **given})
    startup.application.__wrapped__()
    assert os.environ["QT_QPA_UPDATE_IDLE_TIME"] == used
