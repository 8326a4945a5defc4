"""The speller from end to end, with the simulator."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import make_decoder, rewrite
from volition.calibration.runs import read_run
from volition.drivers.intake.reading import Reading
from volition.drivers.markers.native import encode
from volition.signals.channels import Chunk
from volition.signals.events import Flash, SelectionStart
from volition.store.models import load_model

LIVE = ("--source", "synthetic", "--headless", "--json")
DECISIONS = ("text", "scores", "selections")


def test_the_demo_types_and_its_recording_replays_the_same(volition):
    live = volition("demo", "--headless", "--seed", 0, "--json").json
    assert live["text"].strip() == "HELLO WORLD"
    replayed = volition("replay", live["recording"], "--model", live["model"], "--json").json
    assert [replayed[key] for key in DECISIONS] == [live[key] for key in DECISIONS]


@settings(max_examples=3)
@given(seconds=st.floats(0.02, 30))
def test_chunking_changes_no_decision(speller_run, seconds):
    model, run = load_model(speller_run[0]), read_run(speller_run[1], Reading())
    summaries = []
    for length_s in (seconds, 1):
        decoder = make_decoder(model, run)
        for chunk, events in run.recording.play(run.events, length_s):
            decoder.feed(chunk, events)
        decoder.finish()
        summaries.append(decoder.result())
    assert summaries[0] == summaries[1]


def test_labels_reach_no_score_and_the_future_changes_no_past(volition, speller_run, tmp_path):
    model, path = speller_run
    run = read_run(path, Reading())
    blank = {Flash: {"is_target": None}, SelectionStart: {"target": None}}
    markers = [encode(replace(event, **blank.get(type(event), {}))) for event in run.events]
    whole = volition("replay", path, "--model", model, "--json").json
    unlabelled = rewrite(run.recording, tmp_path / "a.xdf", markers=markers, **vars(run.recording.settings))
    blind = volition("replay", unlabelled, "--model", model, "--json").json
    assert (blind["scores"], blind["text"]) == (whole["scores"], whole["text"])
    assert {selection["target"] for selection in blind["selections"]} == {None}

    half = rewrite(run.recording, tmp_path / "b.xdf", chunk=run.recording.eeg[:20000], **vars(run.recording.settings))
    scores = [
        score for score in volition("replay", half, "--model", model, "--json").json["scores"] if score is not None
    ]
    assert 300 < len(scores) < len(whole["scores"])
    assert scores == whole["scores"][: len(scores)]


@pytest.mark.thorough
def test_without_a_response_accuracy_is_at_chance(volition, speller_run):
    arguments = (
        "--response",
        0,
        "--seed",
        5,
        "--selections",
        60,
        "--repetitions",
        2,
        "--layout",
        "classic",
        "--language",
        "none",
    )
    selections = volition("spell", *LIVE, "--model", speller_run[0], *arguments).json["selections"]
    assert len(selections) == 60
    assert sum(each["key"] is not None and each["key"] == each["target"] for each in selections) <= 6


def test_a_model_no_better_than_chance_is_called_so(volition):
    outcome = volition("calibrate", *LIVE, "--response", 0, "--seed", 2)
    assert outcome.json["auc"] == pytest.approx(0.5, abs=0.08)
    assert "no better than chance" in outcome.err


def test_repetitions_fix_the_number_of_flashes(volition, speller_run):
    result = volition(
        "spell",
        *LIVE,
        "--model",
        speller_run[0],
        "--seed",
        3,
        "--repetitions",
        7,
        "--text",
        "a b",
        "--language",
        "none",
    ).json
    assert result["text"] == "A B"
    assert [each["flashes"] for each in result["selections"]] == [84] * 3


@pytest.mark.parametrize("method", ["gsda", "z-lda"])
def test_bad_channels_are_dropped_and_named(volition, speller_run, tmp_path, method):
    recording = read_run(speller_run[1], Reading()).recording
    samples = recording.eeg.samples.copy()
    samples[1] = 0
    samples[3] = np.random.default_rng(0).normal(0, 900, samples.shape[1])
    path = rewrite(recording, tmp_path / "a.xdf", chunk=Chunk(samples, recording.eeg.stamps_s))
    outcome = volition("calibrate", path, "--method", method, "--json")
    assert "C3 (flat), C4 (noisy)" in outcome.err
    assert outcome.json["auc"] > 0.8


def test_channels_are_matched_by_name(volition, speller_run, tmp_path):
    model, path = speller_run
    recording = read_run(path, Reading()).recording
    channels = tuple(replace(each, name=each.name.upper() + ".") for each in recording.info.channels[::-1])
    turned = Chunk(recording.eeg.samples[::-1], recording.eeg.stamps_s)
    other = rewrite(recording, tmp_path / "a.xdf", info=replace(recording.info, channels=channels), chunk=turned)
    scores = [volition("replay", each, "--model", model, "--json").json["scores"] for each in (path, other)]
    assert scores[0] == scores[1]


def test_a_person_has_a_folder_and_a_newest_model(volition, speller_run, home):
    written = volition("calibrate", speller_run[1], "--subject", "../x", "--json").json["model"]
    assert written.startswith(str(home / "people"))
    assert ".." not in written
    assert volition("spell", *LIVE, "--subject", "../x", "--text", "HI", "--seed", 1).json["text"].strip() == "HI"
    assert "no speller model for 'y'" in volition("spell", *LIVE, "--subject", "y").error
