"""Motor imagery from end to end, with the simulator."""

import time
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PyQt5.QtCore import QEvent, Qt
from PyQt5.QtGui import QKeyEvent

from tests.support import begin_use, finished, make_decoder, rewrite, sampled
from volition.app.stage.manual_control import ManualControl
from volition.calibration.runs import read_run
from volition.drivers.intake.reading import Reading
from volition.drivers.lsl.marker_inlet import MarkerInlet
from volition.drivers.markers.dialect import Marker
from volition.drivers.markers.native import encode
from volition.drivers.source import SourceSettings
from volition.live.headless import simulate
from volition.live.rig import Setup, open_rig
from volition.paradigms.catalogue import recording_entry
from volition.paradigms.imagery.runs import ImageryOptions
from volition.signals.channels import Channel, Chunk
from volition.store.home import Person
from volition.store.models import load_model

LIVE = ("--source", "synthetic", "--headless", "--rest-seconds", 2, "--json")
CALIBRATE = ("calibrate", "--paradigm", "imagery", *LIVE)


def test_the_demo_hits_targets_and_replays_the_same(volition):
    live = volition("demo", "imagery", "--headless", "--seed", 0, "--json").json
    assert live["accuracy"] >= 0.9
    assert live["hits"] >= 7
    replayed = volition("replay", live["recording"], "--model", live["model"], "--json").json
    assert (replayed["trials"], replayed["decisions"]) == (live["trials"], live["decisions"])


@settings(max_examples=2)
@given(seconds=st.floats(0.02, 60))
def test_neither_chunking_nor_labels_change_a_decision(imagery_run, seconds):
    model, run = load_model(imagery_run[0]), read_run(imagery_run[1], Reading())
    recording = replace(run.recording, eeg=run.recording.eeg[:10000])
    results = []
    for length_s, events in ((1, run.events), (seconds, [replace(cue, label=None) for cue in run.events])):
        decoder = make_decoder(model, run)
        for chunk, due in recording.play(events, length_s):
            decoder.feed(chunk, due)
        decoder.finish()
        results.append(([replace(trial, label=None) for trial in decoder.trials], decoder.decisions))
    assert decoder.hop_s <= 1 / 16
    assert results[0] == results[1]


@pytest.mark.parametrize(
    "method", sampled(["auto", "csp", "sparse-csp", "sparse-csp-svm", "opti"], "auto", "sparse-csp", "opti")
)
def test_every_method_copes_with_singular_covariances_and_artefacts(volition, imagery_run, tmp_path, method):
    run = read_run(imagery_run[1], Reading())
    samples = run.recording.eeg.samples.astype(float)
    samples[7] = samples[6]
    samples[1:] -= samples[1:].mean(axis=0)
    samples[0] = 0
    at = np.searchsorted(run.recording.eeg.stamps_s, run.events[3].time_s + 2)
    samples[2, at : at + 20] += 5000
    path = rewrite(run.recording, tmp_path / "a.xdf", chunk=Chunk(samples, run.recording.eeg.stamps_s))
    result = volition("calibrate", path, "--method", method, "--json").json
    assert (result["trials"], result["artefact_trials"], result["dropped_channels"]) == (23, 1, {"Fz": "flat"})
    assert result["accuracy"] > 0.7


@pytest.mark.parametrize("method", ["auto", "sparse-csp-svm"])
@pytest.mark.thorough
def test_four_classes(volition, method):
    volition(
        *CALIBRATE,
        "--classes",
        "left,right,feet,tongue",
        "--trials",
        48,
        "--method",
        method,
        "--seed",
        1,
        "--response",
        2,
    )
    assert volition("imagery", *LIVE, "--trials", 12, "--seed", 2, "--response", 2).json["accuracy"] >= 0.75


def test_the_band_can_be_chosen_by_r_squared(volition, imagery_run):
    low, high = volition("calibrate", imagery_run[1], "--band", "auto", "--json").json["band_hz"]
    assert low <= 11 <= high <= 26


def test_without_a_response_accuracy_is_at_chance_and_control_rests(volition):
    assert "no better than chance" in volition(*CALIBRATE, "--response", 0, "--seed", 3).err
    result = volition("imagery", *LIVE, "--response", 0, "--seed", 4, "--trials", 30).json
    assert result["accuracy"] == pytest.approx(0.5, abs=0.25)
    assert result["hits"] <= 3


@pytest.mark.thorough
def test_drift_is_corrected_without_labels(volition, imagery_run, tmp_path):
    volition("imagery", *LIVE, "--model", imagery_run[0], "--seed", 5, "--trials", 20, "--record", tmp_path / "use.xdf")
    recording = read_run(tmp_path / "use.xdf", Reading()).recording
    samples = recording.eeg.samples.copy()
    samples[1] *= 1.9  # Too little to be repaired.
    path = rewrite(recording, tmp_path / "a.xdf", chunk=Chunk(samples, recording.eeg.stamps_s))
    fixed, adapted = (
        volition("replay", path, "--model", imagery_run[0], flag, "--json").json for flag in ("--no-adapt", "--adapt")
    )
    assert adapted["accuracy"] > fixed["accuracy"] + 0.1


@pytest.fixture
def others(imagery_run, tmp_path):
    """Three people: with our montage, with part of it in another order, and with none of it."""
    recording = read_run(imagery_run[1], Reading()).recording
    for name, rows in {"same": list(range(8)), "fewer": [3, 2, 1], "strange": [0, 1]}.items():
        channels = tuple(Channel(f"X{row}") if name == "strange" else recording.info.channels[row] for row in rows)
        (tmp_path / "others" / name).mkdir(parents=True)
        chunk = Chunk(recording.eeg.samples[rows], recording.eeg.stamps_s)
        rewrite(
            recording,
            tmp_path / "others" / name / "a.xdf",
            info=replace(recording.info, channels=channels),
            chunk=chunk,
        )
    return tmp_path / "others"


@pytest.mark.parametrize(
    ("method", "trials"), [("auto", 0), pytest.param("auto", 10, marks=pytest.mark.thorough), ("opti", 16)]
)
def test_transfer_from_other_montages_even_with_only_rest(volition, others, method, trials):
    outcome = volition(*CALIBRATE, "--transfer", others, "--method", method, "--trials", trials, "--seed", 7)
    assert outcome.json["transfer_people"] == 2
    assert "leaves out strange" in outcome.err
    assert volition("imagery", *LIVE, "--seed", 8, "--trials", 10).json["accuracy"] >= 0.8


def test_bad_classes_and_markers(volition, imagery_run, speller_run, tmp_path):
    run = read_run(imagery_run[1], Reading())
    left, right = ([encode(cue) for cue in run.events if cue.label == name] for name in ("left", "right"))
    numbers = [Marker(cue.time_s, {"left": "2.000", "right": "3.000"}[cue.label]) for cue in run.events]
    cases = {
        "12 left": left,
        "2 right": sorted(left + right[:2], key=lambda m: m.time_s),
        '--events "2=left,3=right"': numbers,
    }
    for number, (message, markers) in enumerate(cases.items()):
        path = rewrite(run.recording, tmp_path / f"{number}.xdf", markers=markers)
        assert message in volition("calibrate", path).error
    assert "MARKER=CLASS" in volition("calibrate", path, "--events", "2").error
    assert "imagery paradigm" in volition("replay", imagery_run[1], "--model", speller_run[0]).error
    assert "no folder" in volition("calibrate", imagery_run[1], "--transfer", tmp_path / "none").error


def test_the_trial_length_follows_the_cues(volition, imagery_run, tmp_path):
    run = read_run(imagery_run[1], Reading())
    halves = [
        Marker(cue.time_s + later, "769" if cue.label == "left" else "770") for cue in run.events for later in (0, 2)
    ]
    assert volition("calibrate", rewrite(run.recording, tmp_path / "a.xdf", markers=halves), "--json").json[
        "trial_s"
    ] == pytest.approx(2)


@pytest.mark.thorough
def test_the_window_over_real_lsl(volition, spawn, xvfb):
    spawn("-m", "volition", "stream", "synthetic", "--name", "Motor")
    live = ("--source", "lsl:Motor", "--wait", 60, "--simulate-user", "--response", 3, "--rest-seconds", 1, "--json")
    plan = ("--paradigm", "imagery", "--trials", 10, "--trial-seconds", 3.5)
    model = finished(spawn("-m", "volition", "calibrate", *live, *plan, env=xvfb)).json["model"]
    process = spawn("-m", "volition", "imagery", *live, "--trials", 4, "--publish", "Wheel", env=xvfb)
    inlet, heard = MarkerInlet("Wheel-decisions", 60), set()
    while process.poll() is None:
        heard |= {marker.text for marker in inlet.read()}
        time.sleep(0.05)
    inlet.close()
    result = finished(process).json
    assert result["hits"] >= 1
    assert heard == {"left", "right", "rest"}
    replayed = volition("replay", result["recording"], "--model", model, "--json").json
    assert (replayed["trials"], replayed["decisions"]) == (result["trials"], result["decisions"])


def test_a_held_arrow_key_steers_the_simulated_person(imagery_run):
    with open_rig(Setup("synthetic", SourceSettings(seed=2), headless=True, duration_s=6)) as rig:
        session, steps = begin_use(rig, load_model(imagery_run[0]), ImageryOptions(free=True, adapt=False))
        hands, decisions = ManualControl(session.controlled_person, lambda place: None), []
        for key in (Qt.Key_Right, Qt.Key_Left):
            hands.take(QKeyEvent(QEvent.KeyPress, key, Qt.NoModifier))
            session.deadline_s = rig.clock() + 6
            simulate(session, steps, rig.clock)
            decisions.append(session.decoder.name(session.decoder.latest.decision))
        session.close()
    assert decisions == ["right", "left"]


def test_a_trial_that_the_end_cuts_off_is_no_miss(volition, imagery_run):
    run = ("imagery", *LIVE[:-1], "--model", imagery_run[0], "--seed", 2, "--duration", 15)
    outcome = volition(*run)
    assert "3  rejected" in outcome.out
    assert " of 2 targets hit" in outcome.out
    assert "One of the trials was rejected" in outcome.err
    assert recording_entry(Person().files("recordings", "*.xdf")[0]).result.endswith("of 2 trials right")
