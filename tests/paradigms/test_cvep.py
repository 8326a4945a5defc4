"""c-VEP from calibration to speech, through the commands."""

import json
import shutil
from dataclasses import replace
from itertools import chain
from pathlib import Path

import numpy as np
import pytest

import volition as package
from tests.support import finished, make_decoder, sampled
from volition.app import cli
from volition.calibration.runs import read_run
from volition.drivers.intake.reading import Reading
from volition.drivers.markers.native import encode
from volition.drivers.simulator.eeg import SyntheticSource
from volition.drivers.simulator.person import SimulatedPerson
from volition.live.rig import VirtualClock
from volition.paradigms import replaying
from volition.paradigms.decoders import Overrides
from volition.signals.events import CodeFrame, SelectionEnd, SelectionStart
from volition.speller.stimulation.codes import CodeStimulation
from volition.speller.stimulation.stimulus import Stimulus
from volition.store.home import Person
from volition.store.models import load_model

LIVE = ("--source", "synthetic", "--headless", "--response", 2, "--json")


@pytest.fixture(scope="module")
def typed(cvep_run, tmp_path_factory):
    """The recording of a conversation with a rest in it."""
    path = tmp_path_factory.mktemp("typed") / "typed.xdf"
    words = ["spell", *LIVE, "--seed", 2, "--model", cvep_run[0], "--record", path, "--text", "hi{speak}{pause}{wake}"]
    assert cli.run(list(map(str, words))) == 0
    return path


def decided_in(path):
    return [json.loads(each.text) for each in read_run(path, Reading()).recording.results]


def test_three_electrodes_are_enough_to_type_speak_rest_and_wake_and_it_replays(cvep_run, typed):
    model, replayed = load_model(cvep_run[0]), package.replay(typed, cvep_run[0])
    assert model.preprocessing.channels == ("PO7", "Oz", "PO8")
    assert model.findings.measures["characters_per_minute"] > 15
    assert replayed["selections"] == decided_in(typed)
    assert (replayed["spoken"], replayed["warnings"]) == (["Hi"], [])
    assert [each["symbol"] for each in replayed["selections"][-3:]] == ["speak", "pause", "wake"]
    assert all(each["key"] == each["target"] and 0.3 < each["seconds"] < 8 for each in replayed["selections"])


def test_chunks_and_late_markers_change_no_decision(cvep_run, typed):
    run = read_run(typed, Reading())
    decoder, late = make_decoder(load_model(cvep_run[0]), run), []
    for chunk, events in run.recording.play(run.events, 0.037):
        late.append(events)
        decoder.feed(chunk, late.pop(0) if len(late) > 9 else ())
    decoder.feed(run.recording.eeg[:0], chain.from_iterable(late))
    decoder.finish()
    assert [vars(each) for each in decoder.selections] == decided_in(typed)


def test_a_later_release_gives_the_recorded_decisions_and_the_window_shows_the_frames(cvep_run, typed, monkeypatch):
    monkeypatch.setattr(replaying, "__version__", "99")
    run = read_run(typed, Reading())
    replay = replaying.prepare(run, load_model(cvep_run[0]), Reading(), Overrides())
    player = replay.player()
    assert replay.outcome().to_plain()["selections"] == decided_in(typed)
    player.advance(player.decisions[0].position_s - 0.4)
    assert (scene := player.scene()).stimulation == "cvep"
    assert abs(len(scene.lit) - len(scene.dark)) <= 1 < len(scene.lit)


@pytest.mark.parametrize("case", [(60, 0.05, 0), (72, 0, 0), (55, 0, 0.06)], ids=["dropped", "144 Hz", "165 Hz, late"])
def test_another_programs_frames_are_decoded_as_they_were_shown(cvep_run, case):
    (frame_hz, dropped, delay_s), clock, rng = case, VirtualClock(), np.random.default_rng(0)
    source, events, time_s = SyntheticSource(clock, 3), [], clock() + 1
    for target in (4, 17, 9):
        events.append(SelectionStart(time_s, 20, target))
        for frame in chain.from_iterable(CodeStimulation(Stimulus(), rng).repeated((4, 5), 3, None)):
            events.append(CodeFrame(time_s, frame.lit))
            time_s += (1 + (rng.random() < dropped)) / frame_hz
        events.append(SelectionEnd(time_s))
        time_s += 0.5
    (person := SimulatedPerson(source.info, 2, 0)).see(replace(each, time_s=each.time_s + delay_s) for each in events)
    clock.time_s, decoder = time_s, package.Decoder(cvep_run[0], source.info.eeg_names, source.info.rate_hz)
    eeg = person.add_to(source.read(0))
    decoder.feed(eeg.samples, eeg.stamps_s, [(each.time_s, encode(each).text) for each in events])
    found = decoder.finish()
    assert [each["key"] for each in found["selections"]] == [4, 17, 9]
    assert ["earlier or later" in each for each in found["warnings"]] == ([True] if delay_s else [])


@pytest.mark.parametrize("kind", sampled(["mains", "loose-electrode", "motor"], "mains"))
def test_a_disturbance_is_repaired(volition, cvep_run, kind):
    found = volition("spell", *LIVE, "--seed", 3, "--model", cvep_run[0], "--text", "no", "--disturb", kind).json
    assert found["text"].strip() == "NO"


def test_a_person_with_no_response_gets_a_useless_model_and_types_nothing(volition, cvep_run):
    none = (*LIVE, "--response", 0, "--seed", 4)
    found = volition("spell", *none, "--model", cvep_run[0], "--selections", 2, "--text", "no").json
    assert [each["key"] for each in found["selections"]] == [None, None]
    fitted = volition("calibrate", *none, "--stimulation", "cvep", "--characters", 2, "--no-report").json
    assert fitted["better_than_chance"] is False


def test_it_is_used_only_for_a_person_who_asks(volition, cvep_run, speller_run):
    (folder := Person().folder / "models").mkdir(parents=True)
    matrix = shutil.copy(speller_run[0], folder / "2026-01-01_09-00-00-speller.npz")
    short = (*LIVE, "--duration", 0.1, "--no-adapt")
    assert "no cvep model" in volition("spell", *short, "--stimulation", "cvep").error
    newer = shutil.copy(cvep_run[0], folder / "2026-01-02_09-00-00-speller-cvep.npz")
    assert volition("spell", *short).json["model"] == str(matrix)
    assert volition("spell", *short, "--stimulation", "cvep").json["model"] == str(newer)
    volition("models", "--pin", newer.name)
    assert volition("spell", *short).json["model"] == str(newer)
    assert volition("spell", *short, "--stimulation", "matrix").json["model"] == str(matrix)


def test_what_does_not_go_together_is_refused(volition, cvep_run, speller_run):
    (model, recording), cvep = cvep_run, ("--stimulation", "cvep")
    for words, message in [
        (("spell", *LIVE, "--model", speller_run[0], *cvep), "for the matrix stimulation"),
        (("spell", *LIVE, "--no-calibration", *cvep), "cvep stimulation cannot start without"),
        (("calibrate", *LIVE, "--stimulation", "ssvep"), "matrix, cvep"),
        (("calibrate", *LIVE, *cvep, "--method", "gsda"), "not a method for c-VEP"),
        (("calibrate", recording, "--stimulation", "matrix"), "run of the cvep stimulation"),
        (("calibrate", recording, speller_run[1]), "one stimulation"),
        (("replay", recording, "--model", speller_run[0]), "run of the cvep stimulation"),
        (("replay", speller_run[1], "--model", model), "run of the matrix stimulation"),
    ]:
        assert message in volition(*words).error
    assert "order of flashes" in volition("spell", *LIVE, "--model", model, "--duration", 0.1, "--order", "single").err


def test_inspect_counts_the_frames_and_export_keeps_them_or_says_so(volition, cvep_run, tmp_path):
    recording, bare, whole = cvep_run[1], tmp_path / "bare_raw.fif", tmp_path / "whole_raw.fif"
    assert volition("inspect", recording, "--json").json["events"] == {"selections": 4, "frames": 1200}
    assert "1200 frames of the flicker are left out" in volition("export", recording, "--output", bare).err
    assert "frames" not in volition("export", recording, "--output", whole, "--keys").err
    ours, theirs = (
        [each.keys for each in read_run(path, Reading()).events if isinstance(each, CodeFrame)]
        for path in (recording, whole)
    )
    assert ours == theirs


def test_rehearse_evaluate_and_the_pictures(volition, cvep_run, tmp_path):
    rehearsed = volition("rehearse", cvep_run[1], "--model", cvep_run[0], "--text", "good morning", "--json").json
    assert (rehearsed["characters"], rehearsed["wrong_selections"]) == (12, 0)
    assert rehearsed["characters_per_minute"] > 15
    (tmp_path / "sam").mkdir()
    shutil.copy(cvep_run[1], tmp_path / "sam")
    flags = ("--sizes", "none", "--jobs", 1, "--output", tmp_path.parent / "cvep-results", "--json")
    assert volition("evaluate", tmp_path, *flags).json["summary"][0]["accuracy"] == 1
    pictures = package.pictures(cvep_run[0])
    onsets = [
        row for row in pictures["responses"].rows() if (row.panel, row.series) == ("component 1", "a flash's onset")
    ]
    assert 80 < max(onsets, key=lambda row: abs(row.value)).x < 120
    first = [row for row in pictures["patterns"].rows() if row.series == "component 1"]
    assert max(first, key=lambda row: row.value).x == "Oz"


@pytest.mark.thorough
def test_a_good_responders_calibration_ends_itself_within_a_minute(volition):
    found = volition("calibrate", *LIVE, "--response", 1, "--seed", 1, "--stimulation", "cvep", "--no-report").json
    assert np.ptp(read_run(Path(found["recording"]), Reading()).recording.eeg.stamps_s) <= 65


@pytest.mark.thorough
def test_real_people(data, tmp_path):
    chosen = []
    for person in sorted(data.glob("cvep/thielen-*")):
        package.calibrate(person / "run1.xdf", tmp_path / f"{person.name}.npz")
        chosen += package.replay(person / "run2.xdf", tmp_path / f"{person.name}.npz")["selections"]
    assert np.mean([each["key"] == each["target"] for each in chosen]) >= 0.92
    assert np.mean([each["seconds"] for each in chosen]) <= 1.7


@pytest.mark.thorough
def test_in_the_window_over_lsl_from_calibration_to_speech(xvfb, spawn, tmp_path):
    spawn("-m", "volition", "stream", "synthetic", "--name", "Flicker")
    live = ("--source", "lsl:Flicker", "--simulate-user", "--response", 3, "--start-after", 1, "--wait", 120, "--json")
    calibration = ("calibrate", *live, "--stimulation", "cvep", "--characters", 4, "--no-report")
    model = finished(spawn("-m", "volition", *calibration, env=xvfb)).json["model"]
    found = finished(spawn("-m", "volition", "spell", *live, "--model", model, "--text", "hi{speak}", env=xvfb)).json
    assert found["spoken"] == ["Hi"]
    assert package.replay(found["recording"], model)["selections"] == found["selections"]
