"""The carer's keys in the real window, during a run with a simulated person."""

import pytest
from PyQt5.QtCore import Qt
from PyQt5.QtTest import QTest

import volition
from tests.support import Listener, begin_use
from volition.app.stage.window import Stage
from volition.basics.values import to_plain
from volition.drivers.source import SourceSettings
from volition.live.rig import Setup, open_rig
from volition.paradigms.speller.options import SpellerOptions
from volition.signals.events import Flash, SelectionEnd
from volition.store.models import load_model

PATIENCE_MS = 90_000


@pytest.fixture
def run(qtbot, speller_run):
    """The simulated person looks wherever the test says."""
    with open_rig(setup := Setup("synthetic", SourceSettings(seed=1), response=2)) as rig:
        session, steps = begin_use(rig, load_model(speller_run[0]), SpellerOptions(inter_selection_s=0.4))
        session.controlled_person.is_controlled = True
        session.start()
        stage = Stage(session, steps, setup, None)
        stage._manual_control = None
        stage.begin()
        QTest.keyClick(stage.window, Qt.Key_Return)
        yield session, stage
        stage.end()
        session.close()
        assert stage.failure is None


def test_return_never_pauses_and_q_only_asks(run):
    session, stage = run
    for key in (Qt.Key_Return, Qt.Key_Q, Qt.Key_Q):
        QTest.keyClick(stage.window, key)
    assert (session.paused, session.hold(), stage.ended, stage._overlay.is_asking_to_end) == (False, None, False, True)
    QTest.keyClick(stage.window, Qt.Key_Escape, Qt.ShiftModifier)
    assert stage.ended


def test_closing_the_window_asks_first(run):
    stage = run[1]
    stage.window.close()
    assert (stage.ended, stage.window.isVisible()) == (False, True)
    stage.window.close()
    assert stage.ended


@pytest.mark.parametrize("is_mouse", [False, True])
def test_one_press_stops_all_flashing(qtbot, run, is_mouse):
    session, stage = run
    events = Listener(session).events
    qtbot.waitUntil(lambda: any(isinstance(each, Flash) for each in events), timeout=PATIENCE_MS)
    if is_mouse:
        QTest.mouseClick(stage.window, Qt.RightButton)
    else:
        session.alarms.is_calling = True  # It works during a call too.
        QTest.keyClick(stage.window, Qt.Key_Escape)
    halted_s = session.clock()
    assert stage._overlay.is_halted
    qtbot.waitUntil(
        lambda: "stopped" in stage.step.scene.message and session.clock() > halted_s + 2, timeout=PATIENCE_MS
    )
    assert isinstance(events[-1], SelectionEnd)
    assert not [each for each in events if isinstance(each, Flash) and each.time_s > halted_s + 0.1]
    QTest.keyClick(stage.window, Qt.Key_Space)
    qtbot.waitUntil(lambda: isinstance(events[-1], Flash), timeout=PATIENCE_MS)


def test_a_paused_person_can_call_and_wake_and_the_run_replays(qtbot, run, speller_run):
    session, stage = run

    def look_at(label, until):
        def is_done():
            labels = [each for row in getattr(stage.step.scene, "labels", ()) for each in row]
            session.controlled_person.gaze = labels.index(label) if label in labels else None
            return bool(until())

        qtbot.waitUntil(is_done, timeout=PATIENCE_MS)

    QTest.keyClick(stage.window, Qt.Key_Space)
    qtbot.waitUntil(lambda: getattr(stage.step.scene, "is_paused_by_carer", False), timeout=PATIENCE_MS)
    look_at("call", lambda: session.decoder.selector.keyboard.is_confirming)
    look_at("yes, call", lambda: session.alarms.is_calling)
    look_at("wake", lambda: not session.paused)
    look_at("B", lambda: session.decoder.text)
    stage.end()
    session.close()
    replayed, live = volition.replay(session.recorder.path, speller_run[0]), to_plain(session.decoder.result())
    assert (replayed["text"], replayed["selections"]) == ("B", live["selections"])
