"""The console, driven as a person would drive it."""

import json
import os
from dataclasses import replace

import pytest
from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QFileDialog, QLabel

import volition
from tests.operator import NAME, Operator
from tests.support import Listener, finished
from volition.calibration.runs import read_run
from volition.drivers.files.readers import read_recording
from volition.drivers.intake.reading import Reading
from volition.paradigms.speller.options import SpellerOptions
from volition.signals.events import Flash

pytestmark = pytest.mark.qt_no_exception_capture  # The console catches them itself, and shows a dialog.


@pytest.mark.draws
def test_the_speller_from_a_new_person_to_the_next_day(operator, qtbot, home):
    operator.connect("The simulator")
    operator.signal.table.item(0, 0).setText("<i>$x$")
    operator.signal.table.item(1, 0).setCheckState(Qt.Unchecked)
    operator.signal.table.item(2, 0).setText("Pz")
    assert "name of its own" in operator.dismiss()
    operator.signal.table.item(1, 0).setCheckState(Qt.Checked)
    operator.calibrate_and_type()

    report = operator.calibrate.result.fitted.report
    assert report.is_relative_to(home / "people")
    assert "&lt;b&gt;Zoë &amp; 李" in report.read_text("utf-8")
    assert not any(raw in report.read_text("utf-8") for raw in ("<b>", "<i>", "://"))
    assert all(
        label.textFormat() == Qt.PlainText for label in operator.console.findChildren(QLabel) if "<b>" in label.text()
    )
    assert read_recording(operator.workspace.person.files("recordings", "*.xdf")[0]).settings.subject == NAME

    operator.pick(operator.console.steps, "Files")
    assert (operator.files.recordings.rowCount(), operator.files.transcripts.rowCount()) == (2, 1)
    operator.click(operator.files.replay, operator.console.replaying)
    view = operator.console.replaying.view
    operator.click(view.play)
    operator.wait(lambda: view.player.position_s)
    operator.click(view.play)
    paused_s = view.player.position_s
    qtbot.wait(200)
    assert view.player.position_s == paused_s
    qtbot.keyClick(view.speed, Qt.Key_End)
    operator.click(view.play)
    operator.wait(lambda: view.player.ended)
    assert view.player.decoder.text.strip() == "HI"

    operator.console.shut()
    next_day = Operator(qtbot)
    next_day.click(next_day.person.resume, next_day.signal)
    assert next_day.workspace.rig.info.eeg_names[0] == "<i>$x$"
    next_day.click(next_day.signal.next, next_day.use)
    next_day.console.shut()


def test_starting_now_types_and_leaves_a_model(operator):
    operator.workspace.options["speller"] = SpellerOptions(text="HI THERE", inter_selection_s=0.5)
    operator.connect("The simulator")
    operator.click(operator.signal.next, operator.calibrate)
    operator.click(operator.calibrate.start_now, operator.console.running)
    operator.click(operator.console.running.pause)
    operator.wait(operator.use.result.isVisible)
    assert operator.use.outcome.text() == "HI THERE"
    assert [each.stored.model.findings.self_taught for each in operator.workspace.models()] == [True]


def test_imagery(operator, qtbot):
    operator.connect("The simulator")
    operator.click(operator.signal.next, operator.calibrate)
    qtbot.keyClick(operator.calibrate.paradigm, Qt.Key_Down)
    operator.begin(operator.calibrate)
    operator.wait(operator.calibrate.result.isVisible)
    assert "Confusion matrix" in operator.calibrate.result.fitted.report.read_text("utf-8")
    operator.workspace.options["imagery"] = replace(operator.workspace.options["imagery"], trials=3)
    operator.click(operator.calibrate.next, operator.use)
    operator.begin(operator.use)
    operator.wait(lambda: [name for name, _ in operator.console.running.panel.evidence.entries] == ["left", "right"])
    operator.wait(operator.use.result.isVisible)
    assert "of 3 targets hit" in operator.use.outcome.text()


def test_the_keyboard_alone_gets_to_a_run_and_closing_keeps_its_recording(operator, qtbot, qapp):
    qapp.setActiveWindow(operator.console)
    qtbot.keyClicks(operator.console.focusWidget(), "Sam")
    for page in (operator.source, operator.signal, operator.calibrate, operator.console.running):
        qtbot.keyClick(operator.console.focusWidget(), Qt.Key_Return)
        operator.reach(page)
    qtbot.keyClick(operator.console.focusWidget(), Qt.Key_Space)
    session = operator.console.running.session
    seen = Listener(session).events
    operator.wait(lambda: len(seen) > 5)
    operator.console.shut()
    assert read_run(session.recorder.path, Reading()).events == tuple(seen)


@pytest.mark.thorough
def test_a_recording_as_the_source_and_cancelling_its_fit(operator, speller_run):
    operator.person.name.setText("Sam")
    operator.click(operator.person.next, operator.source)
    operator.pick(operator.source.sources, "A recording")
    operator.click(operator.source.next)
    dialog = operator.console.findChild(QFileDialog)
    dialog.fileSelected.emit(str(speller_run[1]))
    dialog.close()
    operator.reach(operator.signal)
    operator.click(operator.signal.next, operator.calibrate)
    operator.click(operator.calibrate.start)
    operator.click(operator.console.busy.cancel, operator.calibrate)
    assert not operator.workspace.person.files("models", "*")
    operator.click(operator.calibrate.start)
    operator.wait(operator.calibrate.result.isVisible)
    operator.click(operator.calibrate.next, operator.use)
    operator.click(operator.use.start, operator.console.replaying)


def test_errors_are_dialogs(operator):
    operator.click(operator.person.next)
    assert "name is empty" in operator.dismiss()
    operator.person.name.setText("Sam")
    operator.click(operator.person.next, operator.source)
    operator.pick(operator.source.sources, "BrainFlow")
    operator.source.board.setCurrentText("cyton")
    operator.click(operator.source.next)
    assert "could not open the cyton board" in operator.dismiss()


@pytest.mark.skipif(os.environ["QT_QPA_PLATFORM"] != "xcb", reason="the next test runs this one, under Xvfb")
def test_lsl_and_unplugging(operator, spawn):
    server = spawn("-m", "volition", "stream", "synthetic", "--name", "Helmet")
    operator.connect("Helmet", simulate=True)
    operator.calibrate_and_type()
    recording, calibrated = operator.workspace.person.files("recordings", "*")[0], operator.calibrate.result.fitted.path
    recorded = [json.loads(each.text) for each in read_recording(recording).results]
    assert volition.replay(recording, calibrated)["selections"] == recorded
    operator.workspace.options["speller"] = replace(operator.workspace.options["speller"], text="A LONG TEXT")
    session, running = operator.begin(operator.use), operator.console.running
    server.kill()
    operator.wait(lambda: "paused" in running.alert.text() and running.stage.step.scene.message)
    seen = Listener(session).events
    spawn("-m", "volition", "stream", "synthetic", "--name", "Helmet")
    operator.wait(lambda: any(isinstance(event, Flash) for event in seen) and not running.alert.isVisible())


@pytest.mark.thorough
def test_under_xvfb(spawn, xvfb):
    command = ("-m", "pytest", "-q", "-p", "no:cacheprovider", f"{__file__}::test_lsl_and_unplugging")
    outcome = finished(spawn(*command, env={**xvfb, "VOLITION_TEST_PLATFORM": "xcb"}))
    assert "1 passed" in outcome.out, outcome.out + outcome.err
