from types import SimpleNamespace

import pytest
from PyQt5.QtCore import Qt
from PyQt5.QtTest import QTest

from volition.app.console.views.run_panel import SceneView
from volition.imagery.task import ImageryScene
from volition.signals.events import Cue, Flash
from volition.signals.scenes import Step
from volition.speller.scene import SpellerScene
from volition.vigilance.task import SignScene, TraceScene, watch


def let_pass(seconds, session, stage):
    for _ in range(16 * seconds):
        session.time_s += 1 / 16
        stage._watch.timeout.emit()
    assert stage.failure is None


@pytest.mark.parametrize("seen_first", [True, False])
def test_a_hidden_window_follows_the_alarm_on_and_off(qtbot, session, stage_of, seen_first):
    decoder = SimpleNamespace(estimates=[], settings=SimpleNamespace(threshold=0.6), alarm=False)
    stage = stage_of(watch(decoder, lambda: None))
    if seen_first:
        stage.keys.start_or_pause()
    stage.begin()
    if seen_first:
        qtbot.waitUntil(lambda: stage._on_screen is stage.step)
    stage.window.hide()
    let_pass(4, session, stage)
    assert (stage.started, session.beeps_s) == (True, [])
    decoder.alarm = True
    let_pass(5, session, stage)
    decoder.alarm = False
    let_pass(5, session, stage)
    first_s = session.beeps_s[0]
    assert 4 < first_s < 4.5
    assert session.beeps_s == [first_s, first_s + 2, first_s + 4]


@pytest.mark.parametrize("cause", ["call", "lost EEG"])
def test_the_carer_is_called_from_a_hidden_window_until_they_answer(session, stage_of, cause):
    stage = stage_of([Step(SpellerScene((("A",),)), 600)])
    stage.keys.start_or_pause()
    stage.begin()
    stage.window.hide()
    session.alarms.is_calling, session.health.is_lost = cause == "call", cause != "call"
    let_pass(6, session, stage)
    QTest.keyClick(stage.window, Qt.Key_Return)
    let_pass(6, session, stage)
    assert (len(session.beeps_s), stage.ended) == (3, False)


def test_the_consoles_copy_of_the_scene_is_silent(session):
    view = SceneView()
    view.show_scene(TraceScene(((0, 0.9),), 0.6, alarm=True))
    view.grab()
    assert session.beeps_s == []


@pytest.mark.parametrize(
    "step",
    [
        Step(SpellerScene((("A",),), lit=(0,)), 0.1, (Flash(0, (0,)),)),
        Step(SpellerScene((("A",),), cue=0), 0.1),
        Step(ImageryScene(("left", "right"), ((-1, 0), (1, 0)), cue=0), 0.1, (Cue(0, "left"),)),
        Step(SignScene(colour=1), 0.1),
    ],
)
def test_a_stimulus_waits_until_it_can_be_seen(qtbot, session, stage_of, step):
    stage = stage_of([step])
    stage.keys.start_or_pause()
    stage.begin()
    stage.window.hide()
    qtbot.wait(50)
    let_pass(3, session, stage)
    assert (stage.step, stage.ended, session.posted) == (step, False, [])
    stage.window.show()
    qtbot.waitUntil(lambda: stage._on_screen is step)
    assert (session.posted, stage.frame_clock.dropped) == (list(step.events), 0)


@pytest.mark.parametrize("hide", ["hide", "showMinimized"])
def test_a_flash_asked_for_just_before_hiding_is_not_stamped(qtbot, session, stage_of, hide):
    dark = SpellerScene((("A", "B"),))
    flash = Step(SpellerScene(dark.labels, lit=(0,)), 0.1, (Flash(0, (0,)),))
    stage = stage_of([Step(dark, 600), flash])
    stage.keys.start_or_pause()
    stage.begin()
    qtbot.waitUntil(lambda: stage._on_screen is stage.step)
    stage._advance()
    getattr(stage.window, hide)()
    qtbot.wait(100)
    assert session.posted == []
    stage.window.show()
    qtbot.waitUntil(lambda: session.posted == list(flash.events))


@pytest.mark.parametrize("cause", ["halt", "hidden", "covered"])
def test_a_reminder_sounds_while_the_person_cannot_call(qtbot, session, stage_of, cause):
    session.can_call, stage = True, stage_of([Step(SpellerScene((("A",),)), 600)])
    stage.keys.start_or_pause()
    stage.begin()
    qtbot.waitUntil(stage._in_sight)
    let_pass(50, session, stage)
    session.is_halted, session.is_covered = cause == "halt", cause == "covered"
    stage.window.setVisible(cause != "hidden")
    let_pass(80, session, stage)
    assert session.beeps_s == pytest.approx([60, 90, 120], abs=0.2)


@pytest.mark.parametrize(("can_call", "beeps"), [(True, 3), (False, 0)])
def test_a_pause_that_can_call_does_not_hide_a_lost_signal(session, stage_of, can_call, beeps):
    stage = stage_of([Step(SpellerScene((("A",),)), 600)])
    stage.begin()
    session.can_call, session.paused, session.health.is_lost = can_call, True, True
    let_pass(6, session, stage)
    assert len(session.beeps_s) == beeps
