import os
import socket
import tempfile
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from PyQt5.QtCore import QRectF, Qt
from PyQt5.QtGui import QImage, QPainter
from PyQt5.QtTest import QTest

from tests.support import Listener, finished
from volition.app.stage import startup
from volition.app.stage.drawing import Notice
from volition.app.stage.pacing import FrameClock
from volition.app.stage.painting import Painters
from volition.app.stage.voice import Voice
from volition.app.stage.window import Stage
from volition.basics.translation import translator
from volition.calibration.runs import read_run
from volition.drivers.intake.reading import Reading
from volition.imagery.task import ImageryScene
from volition.live.rig import Setup, open_rig
from volition.paradigms.speller.options import SpellerOptions
from volition.paradigms.speller.runs import begin_calibration
from volition.signals.events import Flash, SelectionEnd
from volition.signals.scenes import COLOURS, Effect, Step
from volition.speller.scene import SpellerScene

QUICK = ("--flash-ms", 50, "--gap-ms", 30, "--look-seconds", 0.6, "--start-after", 1)


def test_the_window_calibrates_and_types_and_replay_agrees(volition, spawn, xvfb):
    live = ("--source", "brainflow:synthetic", "--simulate-user", "--response", 2, "--screen", 1, "--json", *QUICK)
    with_opengl = {name: value for name, value in xvfb.items() if name != "QT_XCB_GL_INTEGRATION"}
    calibrated = finished(
        spawn("-m", "volition", "calibrate", *live, "--characters", 4, "--repetitions", 5, env=xvfb)
    ).json
    typed = finished(spawn("-m", "volition", "spell", *live, "--text", "HI", env=with_opengl)).json
    assert typed["text"].strip() == "HI"
    replayed = volition("replay", typed["recording"], "--model", calibrated["model"], "--json").json
    assert (replayed["scores"], replayed["text"]) == (typed["scores"], typed["text"])


@pytest.fixture
def calibration(qapp):
    setup = Setup("brainflow:synthetic")
    with open_rig(setup) as rig:
        session, steps = begin_calibration(rig, SpellerOptions(flash_s=0.03, isi_s=0.02, inter_selection_s=0.2))
        session.start()
        yield session, steps, setup
        session.close()


def test_warning_then_pause_then_quit(qtbot, calibration):
    session = calibration[0]
    stage = Stage(*calibration, None)
    stage.begin()
    qtbot.wait(400)
    assert isinstance(stage.step.scene, Notice)
    assert "epilepsy" in stage.step.scene.body
    QTest.keyClick(stage.window, Qt.Key_Space)
    seen = Listener(session).events
    qtbot.waitUntil(lambda: any(isinstance(event, Flash) for event in seen), timeout=20000)
    QTest.keyClick(stage.window, Qt.Key_Space)
    qtbot.waitUntil(lambda: "paused" in stage.step.scene.message, timeout=20000)
    QTest.keyClick(stage.window, Qt.Key_Escape)
    assert not stage.ended
    QTest.keyClick(stage.window, Qt.Key_Escape, Qt.ShiftModifier)
    assert stage.ended
    session.close()
    last = read_run(session.recorder.path, Reading()).events[-1]
    assert last == SelectionEnd(last.time_s, cancelled=True)


def test_with_vsync_steps_last_whole_frames_and_are_stamped_at_the_swap(qapp, calibration):
    session, _, setup = calibration
    steps = [Step(SpellerScene((("A",),)), seconds, (Flash(0, (0,)),)) for seconds in (0.1, 0.066, 0.1, 0.02, 0.1)]
    stage = Stage(session, iter(steps), setup, None)
    stage.frame_clock = FrameClock(60)
    stage.keys.start_or_pause()
    stamps = []
    session.post = lambda events, time_s: stamps.extend(time_s for _ in events)
    stage._advance()
    for frame in range(80):  # No monitor is here, so the test makes the swaps.
        session.clock = lambda frame=frame: frame / 60
        stage._drawn = stage.step
        stage._shown()
    assert np.diff(stamps) * 60 == pytest.approx([6, 4, 6, 1])


@pytest.mark.parametrize(("intervals", "vsync"), [([1 / 59.94], True), ([0.007, 0.014], False), ([0.002], False)])
def test_vsync_is_measured(intervals, vsync):
    clock = FrameClock(60)
    times = np.cumsum(intervals * 50).tolist()
    for time_s in times:
        clock.swapped(time_s)
    assert clock.vsync is vsync
    clock.swapped(times[-1] + 3 / 60)
    assert clock.dropped == (2 if vsync else 0)


def test_missing_libraries_give_the_line_that_installs_them(spawn, tmp_path):
    (tmp_path / "PyQt5").mkdir()
    (tmp_path / "PyQt5/__init__.py").write_text("raise ImportError('libGL.so.1: cannot open shared object file')")
    process = spawn("-m", "volition", "demo", env={**os.environ, "PYTHONPATH": str(tmp_path)})
    assert startup.INSTALL_LINE in finished(process).error


@pytest.mark.thorough
def test_without_a_display_the_demo_runs_headless(spawn):
    bare = {key: value for key, value in os.environ.items() if "DISPLAY" not in key and key != "QT_QPA_PLATFORM"}
    assert finished(spawn("-m", "volition", "demo", "--seed", 0, env=bare)).out == "HELLO WORLD\n"


def test_copying_works_and_a_missing_voice_is_only_a_warning(qtbot, qapp, calibration):
    session, _, setup = calibration
    effects = (Effect("speak", "HI"), Effect("copy", "<b>HI"))
    steps = [
        Step(SpellerScene((("A",),), effect=each), length_s) for each, length_s in zip(effects, (0.05, 60), strict=True)
    ]
    stage = Stage(session, iter(steps), setup, None)
    stage.keys.start_or_pause()
    stage.begin()
    qtbot.waitUntil(lambda: bool(session.health.warnings and qapp.clipboard().text()), timeout=30000)
    stage.end()
    assert (stage.failure, qapp.clipboard().text()) == (None, "<b>HI")
    assert "No voice" in session.health.warnings[0]


def test_a_speech_server_that_hangs_stops_nothing(qtbot, monkeypatch):
    with tempfile.TemporaryDirectory() as folder, socket.socket(socket.AF_UNIX) as server:
        server.bind(f"{folder}/speech")
        server.listen()
        monkeypatch.setenv("SPEECHD_ADDRESS", f"unix_socket:{folder}/speech")
        monkeypatch.setattr("volition.app.stage.voice._PATIENCE_S", 2)
        voice = Voice("en")
        voice.say("Hello")
        qtbot.waitUntil(lambda: voice.problem is not None, timeout=30000)
        voice.close()


def picture_of(scene):
    image = QImage(400, 300, QImage.Format_RGB32)
    painter = QPainter(image)
    Painters().paint(painter, QRectF(image.rect()), scene)
    painter.end()
    return image


def test_imagery_has_the_persons_colours_and_text_size(qapp):
    scene = ImageryScene(("left", "right"), ((-1, 0), (1, 0)), "Relax", probabilities=(0.8, 0.2), cursor=(0, 0))
    corners = [picture_of(replace(scene, colours=each)).pixelColor(0, 0).name() for each in COLOURS]
    assert corners == ["#0b0d12", "#000000", "#f4f2ec"]
    assert picture_of(scene) != picture_of(replace(scene, text_size=1.5))


def test_english_for_the_carer_is_marked_in_the_persons_language():
    assert Painters(tr=translator("de"))._for_carer("Pz is flat.") == "Für Ihre Hilfsperson: Pz is flat."
    assert Painters()._for_carer("Pz is flat.") == "Pz is flat."


def test_each_style_lights_only_its_keys(qapp, tmp_path):
    picture = QImage(8, 8, QImage.Format_RGB32)
    picture.fill(Qt.red)
    picture.save(str(tmp_path / "red.png"))

    def halves(style, lit):
        image = picture_of(SpellerScene((("A", "B"),), style=style, lit=lit))
        return image.copy(0, 0, 200, 300), image.copy(200, 0, 200, 300)

    dark = halves("brighten", ())
    lit = [halves(style, (0,)) for style in ("brighten", "colour", "face", str(tmp_path / "red.png"))]
    assert all(right == dark[1] for _, right in lit)
    assert all(a[0] != b[0] for a, b in combinations([dark, *lit], 2))
