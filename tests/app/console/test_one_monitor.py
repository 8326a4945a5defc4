"""Typing and watching on the same monitor."""

import shutil

import pytest
from PyQt5.QtCore import QPoint, QRect, QRectF, Qt
from PyQt5.QtTest import QTest

from tests.support import Listener
from volition.app.stage.painters.speller import _GAZE, key_box
from volition.live import health
from volition.paradigms.speller.options import SpellerOptions
from volition.signals.events import Flash

pytestmark = pytest.mark.qt_no_exception_capture


@pytest.fixture
def use(operator, speller_run):
    operator.workspace.options["speller"] = SpellerOptions(text="HELLO", inter_selection_s=0.3)
    operator.connect("The simulator")
    shutil.copy(speller_run[0], operator.workspace.person.new_path("models", "speller", ".npz"))
    operator.go("Use")
    return operator.use


def on_screen(widget):
    return QRect(widget.mapToGlobal(QPoint()), widget.size())


def test_the_keys_flash_beside_the_evidence_and_the_mouse_marks_one(operator, use, qtbot, qapp, monkeypatch):
    session, running = operator.begin(use), operator.console.running
    window, evidence, seen = running.stage.window, running.panel.evidence, Listener(session).events
    qapp.setActiveWindow(operator.console)
    operator.wait(lambda: any(isinstance(event, Flash) for event in seen) and any(p for _, p in evidence.entries))
    assert evidence.isVisible()
    assert not (session.is_covered or on_screen(evidence).intersects(keys := on_screen(running.holder)))

    box = key_box(QRectF(0, 0, window.width(), window.height()), running.stage.step.scene, 7).toRect()

    def is_marked():
        picture = window.screen().grabWindow(window.winId()).toImage()
        return _GAZE in [picture.pixelColor(box.left() + inside, box.center().y()) for inside in range(5)]

    assert not is_marked()
    for offset in (0, 10):
        QTest.mouseMove(window, box.center() + QPoint(offset, 0))
    operator.wait(is_marked)

    monkeypatch.setattr(health, "_NOTICE_S", 0)
    session.health.warn("There is no voice.", "Another fault.")
    operator.wait(lambda: "Another fault.\nThere is no voice." in running.warnings.toPlainText())
    qtbot.wait(20)
    assert (running.warnings.isVisible(), on_screen(running.holder)) == (True, keys)

    qtbot.keyClick(running.holder, Qt.Key_Escape)
    assert session.is_halted
    qtbot.keyClick(running.focusWidget(), Qt.Key_Space)
    assert not session.is_halted
    operator.click(running.stop)
    operator.wait(lambda: session.is_covered)
    operator.press("End the run")
    operator.wait(use.result.isVisible)
    assert running.holder is None


def test_the_mirror_of_a_run_that_waits_hides_no_word_offer(operator, use):
    use.screen_choice.setCurrentText("In a window")
    operator.begin(use)
    running = operator.console.running
    operator.wait(lambda: hasattr(running.stage.step.scene, "labels"))
    operator.click(running.halt)
    operator.wait(lambda: running.stage.step.scene.message)
    running._refresh(0)
    mirrored = running.panel.scene._scene
    assert (running.panel.scene.isVisible(), len(mirrored.offers), mirrored.message) == (True, 4, "")
    assert "Everything is stopped" in running.alert.text()
