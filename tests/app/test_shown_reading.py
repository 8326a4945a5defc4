"""Each guess is shown with its evidence and the flag that overrules it."""

from pathlib import Path

import numpy as np
import pytest

from tests.drivers.recorded import noise, text_of
from tests.xdf import Stream, xdf_of
from volition.app.console.views.reading_form import ReadingForm
from volition.drivers.headers import Header

ROWS = np.arange(6000)
FLAGS = {
    "separator": "--separator",
    "times": "--rate",
    "rate": "--rate",
    "unit": "--unit",
    "EEG channels": "--channels",
    "not EEG": "--channels",
    "marker column": "--events",
}


@pytest.fixture
def table(tmp_path):
    cues = np.where(ROWS % 450 == 100, 769 + ROWS // 450 % 2, 0)
    columns = {
        "time": ROWS / 100,
        **noise(np.random.default_rng(0), ("C3", "Cz", "C4"), 6000),
        "<b>Mellow": 3,
        "cue": cues,
    }
    (tmp_path / "a.csv").write_text(text_of(columns, separator=";", decimal=","))
    return tmp_path / "a.csv"


def test_inspect_lists_them(volition, table):
    guesses, said = volition("inspect", table, "--json").json["guesses"], volition("inspect", table).out
    assert FLAGS.items() <= {(each["subject"], each["flag"]) for each in guesses}
    assert guesses[0]["value"] == "semicolon, with decimal commas"
    assert all(f"{each['value']}. {each['evidence']} {each['flag']} overrules" in said for each in guesses)


def test_the_streams_that_were_chosen_are_told(volition, tmp_path):
    eeg = Stream(Header("Amp", "EEG", 100, 2), np.random.default_rng(0).normal(0, 9, (300, 2)), ROWS[:300] / 100)
    motion = Stream(Header("Head", "ACC", 100, 2), eeg.values, eeg.stamps_s)
    cues = Stream(Header("Game", "Markers", 0, 1, "string"), [["left"]], [1.0])
    (tmp_path / "a.xdf").write_bytes(xdf_of(motion, eeg, cues))
    found = {
        each["subject"]: each["value"] for each in volition("inspect", tmp_path / "a.xdf", "--json").json["guesses"]
    }
    assert (found["EEG stream"], found["marker streams"]) == ("Amp", "Game")


def test_a_calibrations_report_repeats_them(volition, table):
    page = Path(volition("calibrate", table, "--method", "csp", "--json").json["report"]).read_text("utf-8")
    assert all(flag in page for flag in FLAGS.values())
    assert ("semicolon, with decimal commas" in page, "&lt;b&gt;Mellow" in page) == (True, True)


@pytest.mark.slow
def test_the_console_lists_them_and_overrules_them(operator, table):
    operator.enter_as()
    operator.pick(operator.source.sources, "A recording")
    operator.click(operator.source.next)
    operator.choose_files(table)
    operator.reach(operator.signal)
    operator.click(operator.signal.how)
    form = operator.dialog(ReadingForm)
    rows = [[form.guesses.item(row, at).text() for at in (0, 1, 3)] for row in range(form.guesses.rowCount())]
    assert ["EEG channels", "C3, Cz, C4", "Channels"] in rows
    form.channels.setText("C3,C4")
    operator.click(form.ok)
    operator.wait(lambda: operator.signal.isVisible() and operator.workspace.rig.info.eeg_names == ("C3", "C4"))
    operator.go("Files")
    operator.click(operator.files.inspect)
    operator.choose_files(table)
    assert operator.dialog(ReadingForm).guesses.rowCount() == len(rows)
