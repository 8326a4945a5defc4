from pathlib import Path

import pytest

from benchmarks import typing_speed
from volition.drivers.files.readers import read_recording

LIVE = ("--source", "synthetic", "--headless", "--json", "--seed", 1)


@pytest.fixture
def rehearse(volition, speller_run, tmp_path):
    (path := tmp_path / "sentences.txt").write_text("Please open the door\n\n  It’s  cold \n", "utf-8")
    return lambda *more: volition(
        "rehearse", speller_run[1], "--model", speller_run[0], "--sentences", path, "--json", *more
    )


def test_all_the_time_is_counted(rehearse):
    found = rehearse(
        "--repetitions", 5, "--order", "single", "--language", "none", "--look-seconds", 3, "--search-time", 0
    ).json
    assert found["characters"] == len("Please open the door") + len("It's cold")
    flashing_s = found["flashes_per_character"] / 6
    between_s = found["selections_per_character"] * (3 + 1 + 0.8 - 1 / 6)
    assert 60 / found["characters_per_minute"] == pytest.approx(flashing_s + between_s, rel=0.01)


@pytest.mark.thorough
def test_it_takes_the_spellers_flags(rehearse):
    speeds = [
        rehearse(*flags).json["characters_per_minute"] for flags in ((), ("--order", "single"), ("--gap-ms", 900))
    ]
    assert speeds[0] > 1.3 * max(speeds[1:])
    assert "Line 3" in rehearse("--layout", "classic").error


def test_a_model_is_not_flattered_by_its_own_recording(volition, tmp_path):
    fitted = volition("calibrate", *LIVE, "--response", 0, "--characters", 3, "--method", "lda", "--no-report").json
    found = volition("rehearse", fitted["recording"], "--model", fitted["model"], "--text", "NO", "--json").json
    assert max(found["characters_per_minute"], fitted["characters_per_minute"]) < 1


def test_a_carer_adds_names_and_writing_and_no_recording_carries_them(volition, speller_run, tmp_path, home):
    (tmp_path / "letter.txt").write_text("The quince jam is in the larder.\n", "utf-16")
    known = volition("words", tmp_path / "letter.txt", "--add", "Zybek, Saint Ives", "--forget", "jam", "--json").json
    assert {"zybek", "ives", "quince"} <= known["words"].keys() - {"jam"} == known["words"].keys()
    (home / "people/default/words.json").rename(home / "people/default/words-simulated.json")
    live = volition("spell", *LIVE, "--model", speller_run[0], "--text", "zybek").json
    assert len(live["selections"]) <= 2
    assert "larder" not in str(read_recording(Path(live["recording"])).settings).lower()


def test_a_run_replays_with_no_language_data(volition, speller_run, monkeypatch):
    live = volition("spell", *LIVE, "--model", speller_run[0], "--text", "I want some water").json
    monkeypatch.setattr("volition.speller.language.lexicon.Lexicon.span", None)
    replayed = volition("replay", live["recording"], "--model", speller_run[0], "--json").json
    assert (replayed["text"], replayed["selections"]) == ("I WANT SOME WATER ", live["selections"])


@pytest.mark.thorough
def test_real_responses_type_faster_and_looking_away_types_nothing(data):
    responses = typing_speed.held_out(data, "guger-s8")[0]
    messages = typing_speed.messages(data)[:15]
    plain, default = (
        typing_speed.effort(responses, messages, speller, 3.5) for speller in (typing_speed.PLAIN, typing_speed.DEFAULT)
    )
    assert default.characters_per_minute > 1.05 * plain.characters_per_minute
    assert typing_speed.keys_while_away(responses, hours=0.5) <= 1
