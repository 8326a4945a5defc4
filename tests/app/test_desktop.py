"""Whole runs on a real X display, judged by what other programs receive and by what can be heard."""

import json
import shutil
import signal
import sys

import pytest

from tests.desktop import wait_until
from tests.support import finished
from volition.store.home import Person
from volition.store.profiles import Profile
from volition.store.settings import Settings

CALL_HZ, FAULT_HZ = 988, 440
LIVE = ("--source", "synthetic", "--response", 3, "--seed", 3, "--json")


@pytest.fixture
def strong(volition):
    return volition("calibrate", *LIVE, "--headless", "--no-report").json["model"]


@pytest.mark.parametrize(
    ("code", "sentence", "need", "sent"),
    [
        ("en", "I AM HERE.", "I am thirsty", "I am here."),
        pytest.param("ru", "Я ТУТ.", "Я хочу пить", "Я тут.", marks=pytest.mark.thorough),
    ],
)
def test_with_no_key_pressed(volition, desktop, spawn, strong, code, sentence, need, sent):
    desktop.listen()
    notepad = desktop.open_notepad(sys.executable)
    script = f"{sentence}{{speak}}{{send}}{{{need}}}{{pause}}{{wake}}{{call}}"
    options = ("--language", code, "--send", "--text", script, "--look-seconds", 0.4, "--start-after", 1)
    run = spawn("-m", "volition", "spell", *LIVE, *options, env=desktop.env)
    wait_until(lambda: run.poll() is not None or desktop.count_notes(CALL_HZ) > 8, 200)
    assert run.poll() is None, "the call lasts until it is answered"
    assert sum(not is_pure for _, is_pure in desktop.pitches()) > 8, "there is speech"
    assert desktop.do("getactivewindow", "getwindowname") == "Notepad"
    desktop.do("mousemove", "--window", desktop.window("^Volition"), 20, 20, "click", 1)
    live = finished(run).json
    notepad.kill()
    assert json.loads(notepad.stdout.readlines()[-1]) == f"{sent} "
    assert (live["text"].split("\n"), live["warnings"]) == ([f"{sentence} ", f"{need} "], [])
    assert volition("replay", live["recording"], "--model", strong, "--json").json["selections"] == live["selections"]


def test_a_lost_stream_sounds_its_own_alarm_from_a_hidden_window(desktop, spawn, strong):
    desktop.listen()
    server = spawn("-m", "volition", "stream", "synthetic", "--name", "Cap")
    source = ("--source", "lsl:Cap", "--simulate-user", "--wait", 60, "--start-after", 1)
    run = spawn("-m", "volition", "spell", *source, "--text", "A LONG TEXT THAT GOES ON", env=desktop.env)
    desktop.do("windowminimize", desktop.window("^Volition"))
    server.kill()
    wait_until(lambda: desktop.count_notes(FAULT_HZ) > 3)
    assert desktop.count_notes(CALL_HZ) == 0
    run.send_signal(signal.SIGINT)
    assert "All is well" not in finished(run).err.rpartition("Warning")[2]


@pytest.mark.thorough
def test_the_mouse_is_the_gaze(desktop, spawn, strong):
    options = ("--screen", 1, "--start-after", 1, "--look-seconds", 1, "--selections", 2, "--language", "none")
    run = spawn("-m", "volition", "spell", *LIVE, *options, env=desktop.env)
    desktop.window("^Volition")
    while run.poll() is None:
        for x in (300, 360):  # Over V.
            desktop.do("mousemove", x, 600, "sleep", 0.2)
    assert finished(run).json["text"] == "VV"


def test_the_next_morning_needs_no_key(desktop, spawn, speller_run, home):
    shutil.copy(speller_run[0], Person().new_path("models", "speller", ".npz"))
    Profile("default", "synthetic", screen=1).save()
    Settings("default").save()
    run = spawn("-m", "volition", "resume", env=desktop.env)
    wait_until(lambda: run.poll() is not None or (home / "people/default/draft-simulated.json").exists())
    run.send_signal(signal.SIGINT)
    assert finished(run).status == 0
    assert json.loads((home / "people/default/draft-simulated.json").read_text())["text"]


@pytest.mark.thorough
def test_the_demo_is_one_window_that_ends_on_a_summary(desktop, spawn):
    run = spawn("-m", "volition", "demo", "--text", "A", "--seed", 1, env=desktop.env)
    window = desktop.window("simulated person")
    assert run.stdout.readline() == "A\n"
    assert run.poll() is None
    desktop.do("windowactivate", "--sync", window, "key", "Escape")
    assert finished(run, 20).status == 0
