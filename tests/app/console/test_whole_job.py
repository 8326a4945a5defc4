"""What a carer or a researcher would otherwise need a terminal for."""

import os
import shutil
from pathlib import Path

import mne
import pytest
from PyQt5.QtCore import QPoint, Qt
from PyQt5.QtWidgets import QCheckBox, QComboBox, QDialog, QLineEdit

import volition as package
from tests.operator import cells
from volition.app.console.views.comparison import ComparisonView
from volition.drivers.lsl.marker_inlet import MarkerInlet
from volition.paradigms.speller.options import SpellerOptions
from volition.store.home import Person
from volition.store.model_folder import default_model
from volition.store.profiles import Profile, known_people

pytestmark = pytest.mark.qt_no_exception_capture
LIVE = ("--source", "synthetic", "--headless", "--subject", "Sam", "--seed", 1, "--json")


def test_personal_choices_are_previewed_kept_and_used(operator, volition):
    volition("calibrate", *LIVE, "--no-report")
    operator.workspace.options.clear()
    operator.enter_as("Sam")
    operator.click(operator.source.next, operator.signal)
    operator.go("Personal")
    page = operator.personal
    operator.qtbot.keyClick(page.language, Qt.Key_Down)
    page.options.fields["inter_selection_s"].setCurrentText("3 seconds")
    assert not page.caution.isVisible()
    page.options.fields["colours"].setCurrentText("High contrast")
    assert "Calibrate again" in page.caution.text()
    page.phrases.setPlainText("Radio an\n")
    operator.wait(lambda: page.preview._scene.labels[0][0] == "Radio an")
    page.names.setText("Oriel")
    page.add_names.click()
    operator.wait(lambda: "learnt" in page.taught.text())
    assert volition("words", "--subject", "Sam", "--language", "de", "--json").json["words"] == {"oriel": 5}
    operator.go("Use")
    operator.begin(operator.use)
    stage = operator.console.running.stage
    operator.wait(lambda: hasattr(stage.step.scene, "labels"))
    assert (stage.step.scene.colours, stage.step.duration_s) == ("contrast", 2.25)
    assert "sprechen" in stage.step.scene.labels[-1]


@pytest.mark.thorough
def test_fitting_and_comparing_several_recordings(operator, data, tmp_path):
    shutil.copytree(data / "p300/guger-s4", tmp_path / "others/s4")
    operator.enter_as()
    operator.go("Methods")
    page = operator.methods
    page.tick(sorted((data / "p300/guger-s8").iterdir()))
    operator.tick_methods("z-lda")
    operator.click(page.fit)
    operator.wait(page.result.isVisible)
    model = page.result.fitted.model
    assert (model.method, len(model.options.recordings)) == ("z-lda", 2)
    operator.tick_methods("auto", "swlda")
    page.transfer.setCurrentIndex(1)
    operator.choose_files(tmp_path / "others")
    operator.click(page.compare)
    table = operator.dialog(ComparisonView).table
    whole = [cells(table, row) for row in range(table.rowCount()) if cells(table, row)[1] == "all"]
    assert [row[0] for row in whole] == ["auto", "swlda", "auto+transfer"]
    assert all(0.8 < float(row[2]) < 1 for row in whole)


@pytest.mark.thorough
def test_vigilance_asks_which_recording_is_the_alert_one(operator, data):
    closed, opened = sorted((data / "vigilance").iterdir())
    operator.enter_as()
    operator.go("Methods")
    operator.methods.tick([closed, opened])
    operator.methods.goal.setCurrentIndex(2)
    operator.click(operator.methods.fit)
    operator.dialog(QDialog).findChild(QComboBox).setCurrentIndex(1)
    operator.press("Calibrate")
    operator.wait(operator.methods.result.isVisible)
    assert package.replay(closed, operator.methods.result.fitted.path)["estimates"][-1]["drowsiness"] > 0.6


def test_files_are_described_renamed_exported_pinned_and_binned(operator, volition, tmp_path):
    calibrated = Path(volition("calibrate", *LIVE).json["model"])
    volition("spell", *LIVE, "--text", "good day")
    operator.enter_as("Sam")
    operator.go("Files")
    page = operator.files
    operator.wait(lambda: cells(page.recordings)[4:] == ["Good signal", "GOOD DAY"])
    assert (cells(page.recordings)[2], cells(page.transcripts)[1]) == ("Simulated", "Typed simulated")

    operator.click(page.export)
    operator.dialog(QDialog).findChild(QCheckBox).setChecked(True)
    operator.press("Export…")
    operator.choose_files(tmp_path / "out.edf")
    operator.wait(lambda: "Exported" in page.hint.text())
    assert not any(
        "typed" in text for text in mne.io.read_raw(tmp_path / "out.edf", verbose="error").annotations.description
    )

    operator.click(page.export)
    assert operator.dialog(QDialog).findChild(QCheckBox).isChecked()
    operator.press("Cancel")

    page.tabs.setCurrentIndex(1)
    assert "then adapted" in page._about.text()
    assert cells(page.models)[5].endswith("-speller-calibration.xdf")
    assert page._report() == calibrated.with_suffix(".html")
    page.models.selectRow(1)
    operator.click(page.pin)
    operator.click(page.rename)
    for name in ("../away", "First try"):
        operator.dialog(QDialog).findChild(QLineEdit).setText(name)
        operator.press("Rename")
    pinned = default_model(Person("Sam"), "speller").path
    assert pinned.name.endswith("First try.npz")
    assert cells(page.models)[1:3] == ["First try", "pinned"]

    operator.click(page.discard)
    operator.press("Move to the bin")
    assert not pinned.exists()
    assert (Path(os.environ["XDG_DATA_HOME"]) / "Trash/files" / pinned.with_suffix(".html").name).exists()


def test_people_are_renamed_and_removed(operator):
    Profile("Sam", language="de").save()
    Profile("Taken").save()
    operator.console.go("Person")
    operator.click(operator.person.rename)
    for name in ("taken", "Samira"):
        operator.dialog(QDialog).findChild(QLineEdit).setText(name)
        operator.press("Rename")
    assert (known_people(), Profile.load(Person("Samira")).language) == (["Samira", "Taken"], "de")
    operator.click(operator.person.remove)
    operator.press("Move to the bin")
    assert known_people() == ["Taken"]


def test_replay_seeks_both_ways_and_stays_open(operator, volition):
    volition("calibrate", *LIVE, "--no-report")
    live = volition("spell", *LIVE, "--text", "xyz", "--no-adapt").json
    operator.enter_as("Sam")
    operator.go("Files")
    operator.click(operator.files.replay, operator.console.replaying)
    view = operator.console.replaying.view
    assert view.decisions.rowCount() == len(live["selections"])
    view.timeline.setValue(view.timeline.maximum())
    operator.wait(lambda: view.player.ended)
    assert view.player.decoder.scores == live["scores"]
    operator.pick(view.decisions, "X  after")
    operator.wait(lambda: view.player.decoder.text == "X")
    operator.qtbot.mouseClick(view.timeline, Qt.LeftButton, pos=QPoint(1, 5))
    assert (view.player.decoder.text, view.isVisible()) == ("", True)


def test_another_programs_stimuli_are_decoded_and_the_text_published(operator, spawn, speller_run):
    spawn("-m", "volition", "stream", speller_run[1], "--name", "Theirs", "--speed", 4)
    operator.enter_as()
    shutil.copy(speller_run[0], operator.workspace.person.new_path("models", "speller", ".npz"))
    operator.pick(operator.source.sources, "Theirs")
    operator.wait(lambda: operator.source.stimuli.findData("lsl:Theirs-markers") > 0)
    operator.source.stimuli.setCurrentIndex(operator.source.stimuli.findData("lsl:Theirs-markers"))
    operator.source.simulate.setChecked(True)
    operator.workspace.options["speller"] = SpellerOptions(selections=2)
    operator.click(operator.source.next, operator.signal)
    operator.go("Use")
    operator.use.forms["speller"].fields["publish"].setText("Ours")
    operator.click(operator.use.start, operator.console.running)
    inlet, heard = MarkerInlet("Ours", 20), []
    assert operator.console.running.stage is None
    operator.wait(lambda: heard.extend(inlet.read()) or operator.use.result.isVisible())
    inlet.close()
    assert heard
    assert operator.use.outcome.text().startswith(heard[0].text)
