"""Typing and steering with no model."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks import no_calibration as real
from tests.support import rewrite, sampled
from volition.calibration.runs import read_run
from volition.drivers.intake.reading import Reading
from volition.paradigms.decoders import Overrides
from volition.paradigms.replaying import prepare_uncalibrated
from volition.signals.channels import Channel, Chunk
from volition.signals.events import Cue, Flash, SelectionStart
from volition.store.models import load_model
from volition.store.settings import Settings

LIVE = ("--no-calibration", "--source", "synthetic", "--headless", "--seed", 1, "--json")


def unlabelled(event):
    hidden = {Flash: "is_target", SelectionStart: "target", Cue: "label"}
    return replace(event, **{hidden[type(event)]: None}) if type(event) in hidden else event


def renamed(run, names):
    info = replace(run.recording.info, channels=tuple(map(Channel, names.split())))
    return replace(run.recording, info=info)


def test_typing_gets_quicker_replays_exactly_and_leaves_an_ordinary_model(volition, tmp_path):
    live = volition("spell", *LIVE, "--text", "GOOD MORNING TO YOU", "--method", "gsda").json
    assert live["text"].strip() == "GOOD MORNING TO YOU"
    flashes = [each["flashes"] for each in live["selections"]]
    assert np.mean(flashes[-3:]) < flashes[0] / 1.5
    replayed = volition("replay", live["recording"], "--json").json
    assert (replayed["selections"], replayed["scores"]) == (live["selections"], live["scores"])
    model = load_model(tmp_path / live["model"])
    assert (model.method, model.findings.self_taught) == ("gsda", True)
    assert "inferred during use" in (tmp_path / live["report"]).read_text("utf-8")
    typed = volition("spell", *LIVE[1:], "--text", "HI").json
    assert (typed["text"].strip(), typed["started_from"]) == ("HI", live["model"])


@pytest.mark.parametrize("recorded", ["speller_run", "imagery_run"])
def test_neither_chunking_nor_labels_change_a_decision(request, recorded):
    run = read_run(request.getfixturevalue(recorded)[1], Reading())
    recording, results = replace(run.recording, eeg=run.recording.eeg[:16000]), []
    for length_s, events in ((0.1, run.events), (30, list(map(unlabelled, run.events)))):
        decoder, decisions = prepare_uncalibrated(run, Reading(), Overrides()).decoder, []
        for chunk, due in recording.play(events, length_s):
            decisions += decoder.feed(chunk, due)
        results.append([each.describe().partition(", cued")[0] for each in decisions])
    assert len(results[0]) > 1
    assert results[0] == results[1]


@pytest.mark.thorough
def test_a_measured_delay_is_used_beyond_what_could_be_guessed(volition, speller_run, tmp_path):
    recording = read_run(speller_run[1], Reading()).recording
    late = Chunk(recording.eeg.samples, recording.eeg.stamps_s + 0.7)[:16000]
    path = rewrite(recording, tmp_path / "a.xdf", chunk=late)

    def right():
        chosen = volition("replay", path, "--no-calibration", "--json").json["selections"]
        return [each["key"] == each["target"] for each in chosen[:3]]

    assert not any(right())
    Settings(delays_s={recording.info.name: 0.7}).save()
    assert right() == [True] * 3


@pytest.mark.thorough
def test_no_response_teaches_nothing_and_says_so(volition, home):
    outcome = volition("spell", *LIVE, "--response", 0, "--duration", 600)
    assert sum(each["key"] is not None for each in outcome.json["selections"]) <= 2
    assert outcome.json["model"] is None
    assert not list(home.rglob("*.npz"))
    assert "calibrate" in outcome.err.partition("No response")[2]


@pytest.mark.parametrize("cap", sampled(["on the table", "with one flat electrode"], "on the table"))
def test_a_cap(volition, speller_run, tmp_path, cap):
    recording = read_run(speller_run[1], Reading()).recording
    samples, stamps_s = recording.eeg.samples.copy(), recording.eeg.stamps_s
    if cap == "on the table":
        samples[:] = np.random.default_rng(0).normal(size=samples.shape) * 20 + 300 * np.sin(314.2 * stamps_s)
    else:
        samples[3] = 0
    path = rewrite(recording, tmp_path / "a.xdf", chunk=Chunk(samples, stamps_s))
    result = volition("replay", path, "--no-calibration", "--json").json
    right = sum(each["key"] == each["target"] for each in result["selections"])
    assert (result["text"], result["model"]) == ("", None) if cap == "on the table" else right >= 6


@pytest.mark.parametrize(
    ("recorded", "names", "cure"),
    [
        ("speller_run", "Ch1 Ch2 Ch3 Ch4 Ch5 Ch6 Ch7 Ch8", "--channels"),
        ("speller_run", "Fp1 Fp2 F3 F4 Fz C3 Cz C4", "back of the head"),
        ("imagery_run", "Fp1 Fp2 Fz C3 Pz O1 Oz O2", "C3 and C4"),
    ],
)
def test_unfit_montages_are_named(volition, request, tmp_path, recorded, names, cure):
    path = rewrite(renamed(read_run(request.getfixturevalue(recorded)[1], Reading()), names), tmp_path / "a.xdf")
    assert cure in volition("replay", path, "--no-calibration").error


def test_flags_that_do_not_go_together(volition, speller_run):
    assert "--model" in volition("spell", *LIVE, "--model", speller_run[0]).error
    assert "--no-calibration" in volition("spell", *LIVE[1:], "--method", "gsda").error
    assert "not a method" in volition("spell", *LIVE, "--method", "opti").error
    assert "cannot start" in volition("demo", "vigilance", "--no-calibration", "--headless").error


def test_steering_hits_targets_and_replays_the_same(volition):
    live = volition("imagery", *LIVE, "--trials", 12).json
    assert live["accuracy"] >= 0.9
    assert live["hits"] >= 8
    replayed = volition("replay", live["recording"], "--json").json
    assert (replayed["trials"], replayed["decisions"]) == (live["trials"], live["decisions"])


@pytest.mark.thorough
def test_real_letters(data):
    chosen = [one for path in real.runs_of(data, real.GOOD) for one in real.selections(path, 15)]
    assert len(chosen) == 32
    assert sum(one.key == one.target for one in chosen) >= 0.85 * 32


@pytest.mark.thorough
def test_real_letters_from_inverted_eeg(data):
    chosen = real.selections(data / "p300/guger-s8/run2.xdf", 15, is_inverted=True)
    assert "".join(one.symbol or "?" for one in chosen) == "WATER"


@pytest.mark.thorough
def test_real_idle_blocks(data):
    idle = [one for path in real.runs_of(data, real.PANELS) for one in real.selections(path, 10) if one.target is None]
    assert sum(one.key is not None for one in idle) <= 0.1 * len(idle)


@pytest.mark.thorough
def test_a_real_self_taught_model_is_as_good_as_a_calibrated_one(data):
    taught, labelled = real.self_taught_aucs(data / "p300/guger-s8/run1.xdf")
    assert taught >= labelled - 0.03


@pytest.mark.thorough
def test_real_imagery(data):
    paths = sorted((data / "imagery/physionet-left-right").glob("*/R08.edf"))
    assert np.mean([trial.predicted == trial.label for path in paths for trial in real.imagery_trials(path)]) >= 0.6
