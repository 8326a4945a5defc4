"""The carer's slips of the hand, and the words that the window then draws. The test moves the clock."""

from dataclasses import replace

import pytest
from PyQt5.QtCore import QRectF, Qt
from PyQt5.QtGui import QImage, QPainter
from PyQt5.QtTest import QTest

from tests.speller.support import press
from volition.app.stage.drawing import BANNER_HEIGHT, RED
from volition.app.stage.painting import Overlay, Painters
from volition.signals.scenes import COLOURS, Effect, Sound, Step
from volition.speller.keyboard.layout_file import built_in
from volition.speller.keyboard.state import Keyboard
from volition.speller.scene import SpellerScene, scene_of

SCENE = SpellerScene((("A", "B"),), said="I am in pain")


@pytest.fixture
def stage(session, stage_of):
    session.can_call, made = True, stage_of([Step(SCENE, 600)])
    made.keys.start_or_pause()
    made.begin()
    return made


@pytest.fixture
def words(qapp, monkeypatch):
    """All the text that is drawn for a scene and an overlay."""
    drawn, draw = [], QPainter.drawText
    monkeypatch.setattr(QPainter, "drawText", lambda *given: drawn.append(given[-1]) or draw(*given))

    def read(scene, overlay=None):
        drawn.clear()
        picture_of(scene, overlay)
        return "\n".join(drawn)

    return read


def picture_of(scene, overlay=None):
    image = QImage(500, 360, QImage.Format_RGB32)
    painter = QPainter(image)
    Painters().paint(painter, QRectF(image.rect()), scene, overlay)
    painter.end()
    return image


def tap(stage, *inputs):
    for each in inputs:
        if isinstance(each, Qt.MouseButton):
            QTest.mouseClick(stage.window, each)
        else:
            QTest.keyClick(stage.window, each)


def after(seconds, session, stage):
    session.time_s += seconds
    stage._poll()
    return replace(stage._overlay, has_keyboard=True)


def call(session, stage):
    session.alarms.is_calling = True
    stage._poll()


@pytest.mark.parametrize("answer", [Qt.Key_Return, Qt.Key_Enter, Qt.LeftButton])
def test_two_taps_answer_a_call_and_do_nothing_else(session, stage, words, answer):
    call(session, stage)
    tap(stage, answer, answer)
    assert not (session.alarms.is_calling or session.paused or session.is_halted or stage.ended)
    assert "has answered" in words(SCENE, after(1, session, stage))
    assert "has answered" not in words(SCENE, after(10, session, stage))


def test_an_answer_from_the_console_is_shown_but_a_signal_that_returns_is_no_answer(session, stage):
    for is_lost in (True, False):
        session.health.is_lost = is_lost
        assert not after(1, session, stage).is_answered
    call(session, stage)
    session.alarms.answer()
    assert after(1, session, stage).is_answered


@pytest.mark.parametrize(
    "other", [Qt.Key_Shift, Qt.Key_Q, Qt.Key_Space, Qt.Key_A, Qt.Key_Escape, Qt.RightButton, Qt.MiddleButton]
)
def test_nothing_else_answers_a_call(session, stage, other):
    call(session, stage)
    tap(stage, other)
    assert session.alarms.is_calling
    assert session.is_halted == (other in (Qt.Key_Escape, Qt.RightButton))


@pytest.mark.parametrize("stop", [Qt.Key_Escape, Qt.RightButton])
@pytest.mark.parametrize("is_paused", [False, True])
def test_space_goes_back_to_what_was_stopped_however_soon_after_an_answer(session, stage, stop, is_paused):
    session.paused = is_paused
    call(session, stage)
    tap(stage, Qt.Key_Return, stop)
    assert session.is_halted
    tap(stage, Qt.Key_Space)
    assert (session.is_halted, session.paused) == (False, is_paused)


def test_quick_right_clicks_count_once_and_many_always_stop(session, stage):
    def stopped_after_each(clicks):
        session.time_s += 1
        return [tap(stage, Qt.RightButton) or after(0.25, session, stage).is_halted for _ in range(clicks)]

    assert stopped_after_each(8) == [True] * 8
    assert stopped_after_each(2) == [False] * 2
    assert stopped_after_each(2) == [True] * 2
    assert stopped_after_each(6) == [False] * 3 + [True] * 3


@pytest.mark.parametrize("by_key", [False, True])
@pytest.mark.parametrize("is_call", [False, True])
def test_the_run_does_not_end_over_an_unanswered_alarm(session, stage, words, by_key, is_call):
    def try_to_end():
        QTest.keyClick(stage.window, Qt.Key_Escape, Qt.ShiftModifier) if by_key else stage.window.close()

    session.alarms.is_calling, session.health.is_lost = is_call, not is_call
    for _ in range(3):
        try_to_end()
    shown = words(SCENE, after(1, session, stage))
    assert (stage.ended, "before you end the run" in shown, "Shift+Esc" in shown) == (False, True, False)
    tap(stage, Qt.LeftButton)
    try_to_end()
    assert stage.ended


def test_the_stopped_screen_says_what_is_lost_and_what_works(session, stage, words):
    tap(stage, Qt.Key_Escape)
    overlay = after(1, session, stage)
    assert all(each in words(SCENE, overlay) for each in ("cannot call", "Space or a right click"))
    assert "A right click here" in words(SCENE, replace(overlay, has_keyboard=False))
    assert "cannot call" not in words(SCENE, replace(overlay, can_call=False))


@pytest.mark.parametrize("sound", [Sound.CALL, Sound.FAULT])
def test_the_banner_names_a_key_only_where_keys_work(words, sound):
    assert ["Return" in words(SCENE, Overlay(sound=sound, has_keyboard=each)) for each in (True, False)] == [
        True,
        False,
    ]


@pytest.mark.parametrize("changes", [{}, {"text": "AND"}, {"is_small": True}])
def test_a_banner_hides_nothing_of_what_was_said(qapp, changes):
    def said(overlay):
        """The rows of pixels that depend on the utterance."""
        one, other = (picture_of(replace(SCENE, said=each, **changes), overlay) for each in ("ÉÅjg", "."))
        return [y for y in range(one.height()) if one.copy(0, y, 500, 1) != other.copy(0, y, 500, 1)]

    assert said(Overlay(sound=Sound.CALL)) == said(Overlay())
    assert said(Overlay())[0] > BANNER_HEIGHT * 360


def test_only_an_alarm_is_red(qapp):
    overlays = (Overlay(sound=Sound.CALL), Overlay(is_asking_to_end=True), Overlay(is_answered=True))
    assert [picture_of(SCENE, each).pixelColor(2, 2) == RED for each in overlays] == [True, False, False]


def test_the_hint_says_what_space_does_now(words):
    resting = replace(SCENE, is_small=True, is_resting=True)
    assert "Space: pause" in words(SCENE)
    assert "Space" not in words(resting)
    assert "Space: go on" in words(replace(resting, is_paused_by_carer=True))


@pytest.mark.parametrize("colours", COLOURS)
def test_the_rest_screen_shows_what_was_said_as_clearly_as_the_keyboard_does(qapp, colours):
    image = picture_of(replace(SCENE, is_small=True, is_resting=True, colours=colours))
    assert max(image.pixelColor(x, 55).lightness() for x in range(500)) == 255


def test_the_partner_sees_a_repeat_and_a_withdrawal(words):
    keyboard, seen = Keyboard(built_in("talk"), has_screens=True), []
    for labels in ((*"HI", "speak"), ("speak",), ("speak",), ("⌫", "⌫", "⌫"), ("more", "Yes")):
        press(keyboard, *labels)
        lines = words(scene_of(keyboard)).splitlines()
        seen.append([each for each in lines if each in ("Hi", "Yes") or each.startswith(("said", "taken"))])
    assert seen == [["Hi"], ["Hi", "said again"], ["Hi", "said again ×2"], ["Hi", "taken back"], ["Yes"]]


def test_an_utterance_shows_its_age_and_a_missing_voice_stays_in_sight(qtbot, session, stage_of, words):
    stage = stage_of([Step(replace(SCENE, effect=Effect("speak", SCENE.said)), 600)])
    stage.keys.start_or_pause()
    stage.begin()
    qtbot.waitUntil(lambda: "No voice" in stage._overlay.warning, timeout=30000)
    for seconds, age in ((30, "just now"), (700, "12 min ago"), (7200, "2 h ago")):
        shown = words(SCENE, after(seconds, session, stage))
        assert age in shown
        assert "No voice" in shown
