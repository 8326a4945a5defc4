from types import SimpleNamespace

import pytest
from PyQt5.QtWidgets import QApplication

from volition.app.stage.window import Stage
from volition.live.health import Alarms
from volition.live.rig import Setup


@pytest.fixture
def session(qapp, monkeypatch):
    """Its clock stands still until the test moves it."""
    session = SimpleNamespace(time_s=0.0, beeps_s=[], posted=[], decoder=None, over=False, controlled_person=None)
    session.language, session.keys = "en", []
    session.paused = session.is_halted = session.is_covered = session.is_taken_over = session.can_call = False
    session.health = SimpleNamespace(fault=None, notice="", is_lost=False, warn=print)
    session.alarms = Alarms(session.health)
    session.clock = lambda: session.time_s
    session.post = lambda events, time_s: session.posted.extend(events)
    monkeypatch.setattr(QApplication, "beep", lambda: session.beeps_s.append(session.time_s))
    return session


@pytest.fixture
def stage_of(session):
    stages = []

    def make(steps):
        stages.append(Stage(session, iter(steps), Setup("synthetic"), None))
        return stages[-1]

    yield make
    for stage in stages:
        stage.end()
        stage.window.deleteLater()
