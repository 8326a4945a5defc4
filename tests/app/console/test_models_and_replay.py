"""Whose model is used, and what a replay tells."""

from pathlib import Path

import pytest
from PyQt5.QtCore import Qt, QTimer
from PyQt5.QtWidgets import QApplication, QLabel

from tests.operator import cells
from tests.outside import STORED, give, resting
from volition.app.console.views.reading_form import ReadingForm
from volition.app.console.views.warning_list import WarningList
from volition.paradigms import replaying
from volition.store.model_folder import default_model
from volition.store.profiles import Profile

pytestmark = pytest.mark.qt_no_exception_capture


def replay(operator, path, model=None):
    operator.go("Files")
    operator.console.replay(path, model)
    operator.reach(operator.console.replaying)
    return operator.console.replaying


def test_a_model_of_anybodys_files_becomes_the_default_only_when_asked(operator, tmp_path):
    operator.enter_as("Sam")
    person, page = operator.workspace.person, operator.methods
    own = give(person, "vigilance", simulated=False)
    give(person, "vigilance")
    operator.go("Methods")
    page.tick([resting(tmp_path / "S07/alert.xdf", 0), resting(tmp_path / "S07/drowsy.xdf", 20, 1)])
    page.goal.setCurrentText("Watch for drowsiness")
    operator.tick_methods("pca")  # The quickest.
    operator.click(page.fit)
    operator.press("Calibrate")
    operator.wait(page.result.isVisible)
    assert "Is this Sam's own EEG" in page.result.standing.text()
    assert (default_model(person, "vigilance", False).path, Profile.load(person).paradigm) == (own, "")
    operator.click(page.result.adopt)
    assert default_model(person, "vigilance", False).path == page.result.fitted.path
    assert Profile.load(person).paradigm == "vigilance"
    operator.click(page.result.decline)

    operator.go("Files")
    operator.files.tabs.setCurrentIndex(1)
    assert [cells(operator.files.models, row)[2::3] for row in range(3)] == [
        ["default when simulating", "simulated EEG: one recording of Simulator"],
        ["default", "one recording of Simulator"],
        ["set aside", "S07/alert.xdf, S07/drowsy.xdf"],
    ]
    operator.files.models.selectRow(2)
    operator.click(operator.files.set_aside)
    assert default_model(person, "vigilance", False).path == page.result.fitted.path


def test_an_outside_vigilance_recording_with_no_model_with_one_and_with_another(operator, volition, tmp_path):
    operator.enter_as("Sam")
    page = replay(operator, path := resting(tmp_path / "a.xdf", 5))
    assert page.model.currentText() == "None: nothing is decoded"
    assert "“Watch for drowsiness” as the “Goal”. “Goal” is on the Methods page." in page.warnings.toPlainText()

    real = give(operator.workspace.person, "vigilance", simulated=False, better_than_chance=False)
    simulated = give(operator.workspace.person, "vigilance")
    replay(operator, path)
    assert (page.model.currentData().path, page.view.decisions.rowCount() > 20) == (real, True)
    printed = volition("replay", path, "--model", real).err.replace("Warning: ", "").splitlines()
    assert page.warnings.isVisible()
    assert page.warnings.toPlainText().splitlines() == printed != []

    operator.qtbot.keyClick(page.model, Qt.Key_Down)
    operator.wait(lambda: page.view and page.isVisible())
    assert page.model.currentData().path == simulated
    assert "calibrated on a simulated person" in page.warnings.toPlainText()

    operator.click(page.how)
    form = operator.dialog(ReadingForm)
    assert "None of the markers means anything" in form.warnings.toPlainText()
    operator.qtbot.keyClick(form, Qt.Key_Escape)
    operator.reach(page)
    QApplication.setActiveWindow(operator.console)
    operator.qtbot.keyClick(page.view.play, Qt.Key_Escape)
    assert operator.files.isVisible()


def check_word_offers_at_both_ends(operator, recording, model):
    operator.enter_as("Sam")
    view = replay(operator, recording, model).view
    assert all(label for label, _ in view.panel.evidence.entries)
    view.timeline.setValue(view.timeline.maximum())
    operator.wait(lambda: view.player.ended)
    assert len(view.panel.scene._scene.offers) == 4


def test_a_replay_shows_word_offers_from_its_start_to_its_end(operator):
    check_word_offers_at_both_ends(operator, STORED / "speller.xdf", STORED / "speller.npz")


@pytest.mark.thorough
def test_so_does_the_replay_of_another_releases_run(operator, volition, speller_run, monkeypatch):
    live = ("--source", "synthetic", "--headless", "--seed", 1, "--text", "H", "--json")
    recording = volition("spell", *live, "--model", speller_run[0]).json["recording"]
    monkeypatch.setattr(replaying, "__version__", "99")
    check_word_offers_at_both_ends(operator, Path(recording), speller_run[0])


def test_the_replay_commands_window_has_its_model_and_warnings_and_closes_on_esc(qapp, qtbot, volition, tmp_path):
    seen = []

    def look():
        for window in qapp.topLevelWidgets():
            if window.isVisible() and window.windowTitle() == "Volition: a.xdf":
                seen.extend([window.findChild(QLabel).text(), window.findChild(WarningList).toPlainText()])
                qapp.setActiveWindow(window)
                qtbot.keyClick(window, Qt.Key_Escape)

    timer = QTimer(interval=50, timeout=look)
    timer.start()
    volition("replay", resting(tmp_path / "a.xdf", 5), "--model", STORED / "vigilance.npz", "--show")
    timer.stop()
    model, warnings = seen
    assert (model.endswith("vigilance.npz"), "simulated person" in warnings) == (True, True)
