"""On a real X display, a simulated person trains on three days, plays, drives another window, and answers aloud."""

import json
import sys
import time
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.support import finished
from volition.store.home import Person
from volition.store.model_folder import every_model

CALIBRATE = ("--source", "synthetic", "--headless", "--paradigm", "imagery", "--trials", 16, "--response", 3)


@pytest.mark.thorough
@pytest.mark.timeout(900)
def test_training_playing_and_pressing_keys_all_replay(volition, desktop, spawn, tmp_path):
    assert volition("calibrate", *CALIBRATE, "--seed", 1, "--subject", "Sam", "--no-report").status == 0
    notepad = desktop.open_notepad(sys.executable)
    console = spawn("-m", "tests.app.test_three_days", tmp_path, env=desktop.env)

    def next_step(name):
        console.stdin.write("\n")
        console.stdin.flush()
        assert console.stdout.readline() == f"{name}\n", console.stderr.read()

    next_step("commands came while the console had the focus")
    desktop.do("windowactivate", "--sync", desktop.window("Notepad"))
    next_step("a key is down")
    desktop.do("key", "Escape")
    next_step("stopped")
    desktop.do("key", "x")
    time.sleep(2)
    assert desktop.do("getactivewindow", "getwindowname") == "Notepad"
    console.stdin.write("\n")
    runs = finished(console).json
    notepad.kill()
    typed = json.loads(notepad.stdout.readlines()[-1])
    assert (set(typed[:-1]), typed[-1]) == ({"a", "d"}, "x")

    days = volition("progress", "--subject", "Sam", "--json").json["days"]
    assert [day["level"] for day in days] == [2, 3, 4]
    assert days[-1]["score"] == runs[3]["score"] > 0
    assert [run["started_from"] for run in runs[1:4]] == [run["model"] for run in runs[:3]]
    assert len(every_model(Person("Sam"))) == 4
    for live in runs:
        again = volition("replay", live["recording"], "--model", live["started_from"], "--json").json
        for key in ("trials", "decisions", "commands", "rounds", "score"):
            assert again.get(key) == live.get(key)


@pytest.mark.thorough
def test_an_answer_is_spoken_in_the_persons_language(desktop, spawn, best_pair):
    desktop.listen(log_speech=True)
    live = ("--source", "synthetic", "--response", 2, "--seed", 2, "--model", best_pair, "--language", "de", "--json")
    run = spawn("-m", "volition", "imagery", *live, "--task", "yes-no", "--trials", 2, env=desktop.env)
    assert finished(run).json["spoken"] == ["yes"]
    assert [each["text"] for each in desktop.utterances() if each["text"].strip()] == ["Ja"]


def operate_console(pictures):
    """This runs in a process of its own, and waits for a line wherever the test must use the desktop."""
    from pytestqt.qt_compat import qt_api
    from pytestqt.qtbot import QtBot

    from tests.operator import Operator
    from volition.app.console.pages import training, use
    from volition.app.stage.startup import application
    from volition.paradigms.imagery import progress
    from volition.paradigms.imagery.options import ImageryOptions
    from volition.paradigms.running import outcome_of

    qt_api.set_qt_api("pyqt5")
    screen, operator, runs = application().primaryScreen(), Operator(QtBot(None)), []

    def noting_outcome(*arguments):
        runs.append((outcome := outcome_of(*arguments)).to_plain())
        return outcome

    def photograph(name):
        operator.qtbot.wait(300)
        screen.grabWindow(0).save(str(pictures / f"{name}.png"))

    def tell(step):
        print(step, flush=True)
        input()

    input()
    training.outcome_of = use.outcome_of = noting_outcome
    operator.workspace.options["imagery"] = ImageryOptions(trials=8, rest_s=3)
    operator.enter_as("Sam")
    operator.pick(operator.source.sources, "The simulator")
    operator.click(operator.source.next, operator.signal)
    for number in range(3):
        day = date(2026, 1, 5) + timedelta(number)
        progress.date = SimpleNamespace(today=lambda day=day: day)
        operator.go("Training")
        operator.begin(operator.training)
        operator.wait(operator.training.result.isVisible)
    photograph("training")

    operator.workspace.options["imagery"] = replace(operator.workspace.options["imagery"], trials=4)
    operator.go("Use")
    fields = operator.use.forms["imagery"].fields
    fields["task"].setCurrentText("Play Fireflies")
    decoder = operator.begin(operator.use).decoder
    operator.wait(lambda: decoder.rounds and decoder.turn and decoder.share_left(decoder.turn) < 0.7)
    photograph("game")
    operator.wait(operator.use.result.isVisible)

    operator.workspace.options["imagery"] = replace(operator.workspace.options["imagery"], trials=40)
    fields["task"].setCurrentIndex(0)
    fields["press"].setText("left=a,right=d")
    photograph("use")
    session = operator.begin(operator.use)
    decoder = session.decoder
    operator.wait(lambda: decoder.trials)
    assert (session.has_focus, session.hold(), any(each.decision for each in decoder.decisions)) == (True, None, True)
    photograph("focus")
    tell("commands came while the console had the focus")
    operator.wait(lambda: {each.label for each in decoder.trials[2:]} == {"left", "right"})
    photograph("keys")
    operator.wait(lambda: not decoder.command(decoder.latest))
    operator.wait(lambda: decoder.command(decoder.latest))
    tell("a key is down")
    operator.wait(lambda: session.is_halted)
    photograph("stopped")
    tell("stopped")
    operator.console.running.finish()
    operator.wait(operator.use.result.isVisible)
    operator.console.shut()
    print(json.dumps(runs, default=str))


if __name__ == "__main__":
    operate_console(Path(sys.argv[1]))
