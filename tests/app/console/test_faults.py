"""Ways in which a console can mislead."""

import os
import re
import shutil
import sys
from contextlib import closing
from pathlib import Path

import pytest
from PyQt5.QtCore import QPoint, QRect, Qt
from PyQt5.QtWidgets import QApplication, QDialog, QPushButton

import volition as package
from tests.support import Listener, counting_chunk, finished, stream_info
from volition.app.console import flag_names, network
from volition.app.console.views.plots import Traces
from volition.app.console.views.reading_form import ReadingForm
from volition.drivers.headers import Header
from volition.drivers.lsl.outlets import Outlet
from volition.live.monitor import Monitor
from volition.paradigms.speller.options import SpellerOptions
from volition.signals.events import Flash
from volition.store.profiles import Profile, known_people

pytestmark = pytest.mark.qt_no_exception_capture
on_a_desktop = pytest.mark.skipif(os.environ["QT_QPA_PLATFORM"] != "xcb", reason="another test runs this, under Xvfb")


def with_model(operator, model):
    operator.connect("The simulator")
    shutil.copy(model, operator.workspace.person.new_path("models", "speller", ".npz"))
    operator.go("Use")


def test_a_typed_name_wins_over_the_list(operator):
    Profile("Earlier").save()
    operator.console.go("Person")
    operator.enter_as("Newer")
    assert (operator.workspace.profile.name, known_people()) == ("Newer", ["Earlier", "Newer"])


def test_a_calibration_that_is_stopped_at_once_blames_nobody(operator):
    operator.connect("The simulator")
    operator.go("Calibrate")
    operator.begin(operator.calibrate)
    operator.click(operator.console.running.stop)
    assert operator.dismiss().startswith("The calibration was stopped too early")


def test_the_evidence_shows_the_decision_and_looking_away(operator, speller_run):
    operator.workspace.options["speller"] = SpellerOptions(text="Q{away}{away}", inter_selection_s=1.5)
    with_model(operator, speller_run[0])
    session, evidence = operator.begin(operator.use), operator.console.running.panel.evidence
    operator.wait(lambda: session.decoder.text and dict(evidence.entries)["Q"] >= 0.95)
    operator.wait(lambda: evidence.idle > 0.9)


def test_closing_during_a_run_asks_first(operator, speller_run):
    with_model(operator, speller_run[0])
    operator.begin(operator.use)
    operator.console.close()
    operator.press("Cancel")
    assert operator.console.running.session
    assert operator.console.isVisible()
    operator.console.close()
    operator.press("Stop and close")
    assert not (operator.console.running.session or operator.console.isVisible())


def test_two_taps_on_stop_flashing_leave_it_stopped(operator, speller_run):
    with_model(operator, speller_run[0])
    session, running = operator.begin(operator.use), operator.console.running
    running.halt.setFocus()
    for _ in range(2):
        operator.qtbot.keyClick(operator.console.focusWidget(), Qt.Key_Space)
    assert session.is_halted
    assert "cannot call" in running.alert.text()
    operator.click(running.pause)
    assert not session.is_halted


def test_a_run_that_breaks_off_calls_the_carer(operator, speller_run, monkeypatch):
    monkeypatch.setattr(QApplication, "beep", lambda: beeps.append(1))
    with_model(operator, speller_run[0])
    beeps, session = [], operator.begin(operator.use)
    session.decoder.feed = None
    operator.wait(lambda: beeps)
    assert "recordings are safe" in operator.dismiss()


def test_a_missing_voice_is_told_before_the_run(operator, speller_run):
    with_model(operator, speller_run[0])
    operator.wait(operator.use.readiness.isVisible)
    assert "No voice" in operator.use.readiness.text()


def test_every_flag_in_a_message_has_a_control():
    root = Path(package.__file__).parent
    sources = (path for path in root.rglob("*.py") if path.relative_to(root).parts[0] != "app")
    flags = {flag for path in sources for flag in re.findall(r"(?<![\w-])--[a-z][a-z-]+", path.read_text("utf-8"))}
    of_the_terminal = "anonymous bids disturb force force-reinstall headless json keys learn name output scheduler"
    of_the_terminal += " smoothing text trials"
    assert flags - set(flag_names.CONTROLS) <= {f"--{name}" for name in of_the_terminal.split()}
    said = flag_names.in_console_terms(
        'a--rate.edf is odd. Choose with --stream NAME. Say which, like --events "1=left".'
    )
    assert said == "a--rate.edf is odd. Choose with “Stream”. Say which, in “Marker meanings”."


def test_unknown_markers_bring_a_table(operator, data):
    operator.enter_as()
    operator.pick(operator.source.sources, "A recording")
    operator.click(operator.source.next)
    operator.choose_files(data / "imagery/physionet-left-right/S007/R04.edf")
    operator.reach(operator.signal)
    operator.go("Calibrate")
    operator.click(operator.calibrate.start)
    form = operator.dialog(ReadingForm)
    assert [form.markers.item(row, 0).text() for row in range(3)] == ["T0", "T1", "T2"]
    form.meanings[1].setCurrentText("left")
    form.meanings[2].setCurrentText("right")
    operator.click(form.ok)
    operator.wait(operator.calibrate.result.isVisible)
    assert operator.calibrate.result.fitted.model.options.classes == ("left", "right")


@on_a_desktop
def test_the_console_never_hides_flashes(operator, speller_run):
    operator.workspace.options["speller"] = SpellerOptions(text="A LONG TEXT", inter_selection_s=0.3)
    with_model(operator, speller_run[0])
    running = operator.console.running
    operator.use.screen_choice.setCurrentText("In a window")
    operator.click(operator.use.start, running)
    for _ in range(2):
        operator.wait(running.stage.window.isActive)
        operator.console.activateWindow()
        operator.wait(lambda: running.session.is_covered)
        operator.wait(lambda: not running.stage.started or "in the way" in running.stage.step.scene.message)
        seen = Listener(running.session).events
        operator.click(running.pause)
        operator.wait(lambda seen=seen: any(isinstance(event, Flash) for event in seen))
        assert running.stage.window.isActive()


@on_a_desktop
def test_everything_fits(operator, speller_run, qapp):
    def check(window):
        qapp.processEvents()
        screen = qapp.primaryScreen().geometry()
        assert screen.contains(window.frameGeometry())
        for button in window.findChildren(QPushButton):
            if button.isVisible() and button.window() is window:
                assert screen.contains(QRect(button.mapToGlobal(QPoint()), button.size())), button.text()

    assert qapp.primaryScreen().size().height() == 512
    with_model(operator, speller_run[0])
    for step in operator.console.pages:
        operator.console.go(step)
        check(operator.console)
    operator.console.go("Source")
    operator.pick(operator.source.sources, "BrainFlow")
    operator.click(operator.source.how)
    operator.qtbot.waitExposed(dialog := operator.dialog(QDialog))
    check(dialog)
    operator.qtbot.keyClick(dialog, Qt.Key_Escape)
    operator.console.replay(speller_run[1], None)
    operator.reach(operator.console.replaying)
    check(operator.console)
    operator.console.go("Use")
    operator.begin(operator.use)
    check(operator.console)
    running = operator.console.running
    running.session.health.warn("A long warning. " * 20, "And another. " * 20)
    running.session.alarms.is_calling = True
    operator.wait(running.answer.isVisible)
    check(operator.console)
    assert running.holder.visibleRegion().boundingRect() == running.holder.rect()
    running.finish()
    operator.reach(operator.use)
    operator.use.screen_choice.setCurrentText("In a window")
    operator.begin(operator.use)
    assert qapp.primaryScreen().geometry().contains(running.stage.window.frameGeometry())


@pytest.mark.thorough
def test_on_one_small_monitor(spawn, desktop):
    env = {**desktop.env, "VOLITION_TEST_PLATFORM": "xcb", "QT_SCALE_FACTOR": "1.5"}
    command = ("-m", "pytest", "-q", "-p", "no:cacheprovider", __file__, "-k", "never_hides or everything_fits")
    outcome = finished(spawn(*command, env=env))
    assert "2 passed" in outcome.out, outcome.out + outcome.err
    checks = finished(spawn("-m", "volition", "doctor", "--json", env=env)).json["checks"]
    assert "1366×768" in next(each["detail"] for each in checks if each["name"] == "Display")


def test_other_computers_are_sought_only_after_asking(operator, monkeypatch):
    """Only the command is looked at. Nothing is started under it."""
    started = []
    monkeypatch.setattr(network, "_start", lambda *command: started.append(command) or True)
    operator.enter_as()
    operator.click(operator.source.network)
    assert os.environ["LSLAPICFG"] in operator.dismiss()
    monkeypatch.setattr(network, "own_configuration", lambda: None)
    operator.click(operator.source.network)
    operator.press("Cancel")
    assert not started
    operator.click(operator.source.network)
    operator.press("Open again")
    assert started == [(sys.executable, ["-m", "volition", "--lsl-network"])]
    assert not operator.console.isVisible()


def test_a_stream_that_is_not_there_stays_the_choice(operator):
    Profile("Known", "lsl:Cap").save()
    operator.enter_as("Known")
    chosen = operator.source.sources.currentItem
    assert chosen().text() == "Cap\nLSL stream, not found at the moment"
    with closing(Outlet(Header("Cap", "EEG", 250, 8))):
        operator.wait(lambda: "8 channels" in chosen().text())
    operator.wait(lambda: "8 channels" not in chosen().text())
    assert chosen().text().startswith("Cap")


def test_traces_are_wiped_for_a_source_that_has_sent_nothing(qtbot):
    traces, heard, info = Traces(), Monitor(stream_info()), stream_info()
    qtbot.addWidget(traces)
    heard.add(counting_chunk(1500))
    traces.show_signal(heard, info)
    traces.show()
    qtbot.wait(50)
    with qtbot.waitSignal(traces.scene().changed):
        traces.show_signal(Monitor(info), info)


@pytest.mark.parametrize(
    ("source", "shown"),
    [("Synthetic", "The simulator"), ("LSL", "Any EEG stream"), ("brainflow:cyton", "An amplifier")],
)
def test_a_source_from_the_command_line_is_the_choice(operator, source, shown):
    Profile("Known", source).save()
    operator.enter_as("Known")
    assert operator.source.sources.currentItem().text().startswith(shown)
