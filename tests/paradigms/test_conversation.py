"""The speller as a way to talk: its languages, layouts, outputs and adaptation."""

import json
from pathlib import Path

import pytest

from benchmarks.adaptation import typing
from volition.drivers.files.readers import read_recording
from volition.speller.journal import Journal
from volition.store.drafts import SavedDraft, draft_path
from volition.store.home import Person
from volition.store.models import load_model

LIVE = ("--source", "synthetic", "--headless", "--json", "--seed", 1)


@pytest.fixture
def spell(volition, speller_run):
    return lambda *more: volition("spell", *LIVE, "--model", speller_run[0], *more)


@pytest.mark.thorough
def test_calibration_ends_itself_and_says_what_to_expect(volition):
    strong = volition("calibrate", *LIVE, "--response", 2).json
    weak = volition("calibrate", *LIVE, "--response", 0.3).json
    assert 3 * 120 <= strong["flashes"] < weak["flashes"] <= 12 * 120
    assert strong["expected_accuracy"] > 0.9
    assert strong["expected_flashes"] < weak["expected_flashes"] / 2


def test_own_words_are_kept_and_replay_does_not_need_them(volition, spell, speller_run, home):
    words = home / "people/default/words-simulated.json"
    spell("--text", "zybek", "--no-learn-words")
    assert not words.exists()
    first = spell("--text", "zybek").json
    assert json.loads(words.read_text())["languages"] == {"en": {"zybek": 1}}
    second = spell("--text", "zybek").json
    assert len(second["selections"]) < len(first["selections"])
    words.write_text("{broken")
    assert (
        volition("replay", second["recording"], "--model", speller_run[0], "--json").json["selections"]
        == second["selections"]
    )
    assert "its backup is used" in spell("--text", "a").err
    assert [path.read_text() for path in words.parent.glob("*.damaged-*")] == ["{broken"]


def test_the_transcript_is_saved_and_never_overwritten(spell, tmp_path):
    result = spell("--text", "room 42", "--transcript", tmp_path / "t.txt").json
    assert (tmp_path / "t.txt").read_text() == result["text"] + "\n" == "ROOM 42\n"
    assert "--force" in spell("--transcript", tmp_path / "t.txt").error


def test_the_transcript_and_the_history_tell_all_that_happened(spell):
    script = "TEE{speak}{backspace}{backspace}A{speak}{speak}{No}{call}{I need suction}3:30?{speak}X{clear}SO"
    quick = ("--restore", "--response", 3, "--language", "none", "--no-adapt", "--look-seconds", 0.5)
    result = spell("--text", script, *quick).json
    lines = [
        *("Tee [taken back]", "Tea", "Tea [said again]", "No", "[called for help]"),
        *("I need suction", "[called for help]", "3:30?", "X [cleared, not spoken]"),
    ]
    assert Path(result["transcript"]).read_text() == result["text"] + "\n"
    assert [each.describe() for each in SavedDraft.load(draft_path(Person(), True)).history] == lines
    assert result["text"].split() == ["TEE", "TEA", "No", "I", "need", "suction", "3:30?", "X", "SO"]

    next_run = spell("--text", "{recent}{away}", *quick).json
    predictions = Journal.read(read_recording(Path(next_run["recording"])).journal).predictions
    assert [each.recent for each in predictions.values() if each.recent][-1] == ("X", "3:30?", "TEA")


def test_another_alphabet_gets_its_own_keys(spell):
    result = spell("--language", "ru", "--text", "спасибо").json
    assert result["text"].strip() == "СПАСИБО"
    assert len(result["selections"]) < 7


def test_a_missing_language_is_only_a_warning(spell):
    outcome = spell("--language", "xx", "--text", "ok")
    assert outcome.json["text"] == "OK"
    assert "no language prior for 'xx'" in outcome.err


@pytest.mark.parametrize("order", ["checkerboard", "single"])
def test_phrases_in_other_orders(spell, order):
    assert spell("--layout", "needs", "--order", order, "--text", "I am thirsty").json["text"] == "I am thirsty "


def test_the_simulated_person_chooses_phrases_unasked(spell):
    assert spell("--layout", "needs", "--selections", 3).json["spoken"] == ["Yes", "No", "I don't know"]


def test_use_flashes_as_calibration_did(volition):
    volition("calibrate", *LIVE, "--characters", 3, "--style", "face", "--order", "checkerboard")
    stimulus = read_recording(Path(volition("spell", *LIVE, "--selections", 1).json["recording"])).settings.stimulus
    assert (stimulus["style"], stimulus["order"]) == ("face", "checkerboard")
    assert "no style or picture" in volition("spell", *LIVE, "--style", "missing.png").error


def test_adaptation_writes_a_new_model_and_replays(volition, spell, speller_run):
    before = speller_run[0].read_bytes()
    live = spell("--selections", 12).json
    assert speller_run[0].read_bytes() == before
    assert load_model(Path(live["model"])).findings.adapted_from == load_model(speller_run[0]).identity
    replay = ("replay", live["recording"], "--model", speller_run[0], "--json")
    assert volition(*replay).json["scores"] == live["scores"] != volition(*replay, "--no-adapt").json["scores"]


@pytest.mark.thorough
def test_adaptation_follows_drift_and_spares_a_steady_person(speller_run):
    (right, flashes), (adapted_right, adapted_flashes) = (
        typing(speller_run[0], 3, adapt, 70) for adapt in (False, True)
    )
    assert adapted_right > right + 0.1
    assert adapted_flashes < flashes
    (right, flashes), (adapted_right, adapted_flashes) = (
        typing(speller_run[0], 0, adapt, 70) for adapt in (False, True)
    )
    assert adapted_right >= right - 0.03
    assert adapted_flashes <= 1.1 * flashes
