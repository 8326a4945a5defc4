import os
import shlex
import shutil

import pytest
import typer.main

from tests.shells import cmd
from volition.app import cli
from volition.app.commands.shared.arguments import as_meant

PROGRAM = typer.main.get_command(cli.app)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "may [1]").mkdir()
    for name in ("R08.edf", "R04.edf", "R[4].xdf", "R4.xdf", "'q'", "-x.bdf", "may [1]/a.edf"):
        (tmp_path / name).touch()


@pytest.mark.parametrize(
    "line",
    [
        "calibrate R04.edf --events 'T1=left,T2=right' --force",
        "spell --text 'good morning to you' --subject 'Sam' --headless",
        "spell --text ' a - b ' --subject ''",
        'spell --text "it\'s the dogs\'" --subject "\'tis" --model "dogs\'"',
        "spell --text \"'good morning'\"",
        'spell --text "\'" --headless',
        "inspect 'my run.xdf' --json",
        "spell --text * --subject R0?.edf",
        "calibrate --output *.edf --labels * --text --force",
        "calibrate R[4].xdf \"'q'\" nothing*.edf",
        "demo *",
        "stream brainflow:synthetic --name",
        "nonsense * --text",
        "--version",
        "",
    ],
)
def test_a_line_typed_in_cmd_means_what_it_says(line):
    assert as_meant(cmd(line), PROGRAM) == shlex.split(line)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("spell --text='good morning'", ["--text", "good morning"]),
        ("spell --text 'it's fine'", ["--text", "it's fine"]),
        ("calibrate --force *.edf --text *.edf", ["--force", "R04.edf", "R08.edf", "--text", "*.edf"]),
        ("calibrate R0[48].edf", ["R04.edf", "R08.edf"]),
        ("calibrate 'may [1]/*.edf'", [f"may [1]{os.sep}a.edf"]),
        ("replay R?8.edf", ["R08.edf"]),
        ("stream *.bdf", [f".{os.sep}-x.bdf"]),
        ("inspect -- --text *4.edf", ["--", "--text", "R04.edf"]),
    ],
)
def test_quotes_and_wildcards(line, words):
    assert as_meant(cmd(line), PROGRAM)[1:] == words


def test_through_the_command_line(volition, speller_run):
    shutil.copy(speller_run[1], "sam's first run.xdf")
    assert volition(*cmd("inspect '*first run.xdf' --channels '1,2' --json")).json["eeg"]["channels"][2:] == []
    assert "There is no file *.fif." in volition("calibrate", "*.fif").error
