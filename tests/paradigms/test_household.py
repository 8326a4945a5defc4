"""Being left alone with the speller."""

import json
from pathlib import Path

import pytest

from tests.day import day
from volition.calibration.runs import read_run
from volition.drivers.intake.reading import Reading
from volition.paradigms.speller.observers import SearchTimeKeeper
from volition.paradigms.speller.options import SpellerOptions
from volition.paradigms.speller.replay import summary
from volition.paradigms.speller.setup import set_up_speller
from volition.paradigms.table import named
from volition.signals.events import USUAL_SEARCH_S, SelectionStart
from volition.speller.decoding.search_time import SearchTime
from volition.store.home import Person
from volition.store.profiles import Profile, profile_path

LIVE = ("--source", "synthetic", "--headless", "--json", "--seed", 1)


@pytest.fixture
def spell(volition, speller_run):
    return lambda *more: volition("spell", *LIVE, "--model", speller_run[0], *more)


@pytest.mark.thorough
def test_a_short_day_loses_no_text():
    assert day(0.4).count("TEA") >= 4


def test_pages_rest_and_a_call_replay_exactly(volition, spell, speller_run, tmp_path):
    (tmp_path / "mine.txt").write_text("Turn the radio on\r\n")
    assert volition("words", "--phrases", tmp_path / "mine.txt").status == 0
    script = "hi{speak}{turn the radio on}{recent}" + "{away}" * 24 + "{call}{wake} 7"
    outcome = spell("--text", script, "--confidence", 0.99)
    live = outcome.json
    symbols = [each["symbol"] for each in live["selections"] if each["symbol"]]
    assert live["text"].split() == ["HI", "Turn", "the", "radio", "on", "7"]
    assert symbols[symbols.index("recent") + 1 :][:3] == ["call", "yes, call", "wake"]
    assert outcome.err.count("calling for help") == 1
    replayed = volition("replay", live["recording"], "--model", speller_run[0], "--json").json
    assert live["spoken"] == ["Hi", "Turn the radio on"]
    assert all(replayed[key] == live[key] for key in ("selections", "text", "spoken"))
    assert summary(read_run(tmp_path / live["recording"], Reading())) == " ".join(live["text"].split())


def test_the_draft_and_the_history_outlast_a_restart(volition, spell, speller_run, home):
    first = spell("--restore", "--text", "good day{speak}I am{Yes}").json["text"].split("\n")[-1]
    second = spell("--restore", "--text", "{backspace}{recent}").json
    draft = json.loads((home / "people/default/draft-simulated.json").read_text())
    assert (draft["text"], second["text"]) == (first[:-1], "")
    assert [each["text"] for each in draft["history"]] == ["Good day", "Yes"]
    replayed = volition("replay", second["recording"], "--model", speller_run[0], "--json").json
    assert replayed["selections"] == second["selections"]


def test_a_damaged_draft_is_kept_and_a_new_one_saved(spell, home):
    (path := home / "people/default/draft-simulated.json").parent.mkdir(parents=True)
    path.write_text('{"format_version": 1, "text": 5}')
    outcome = spell("--restore", "--text", "a")
    assert outcome.json["text"].strip() == "A"
    assert "draft-simulated.json" in outcome.err
    assert path.with_name(f"{path.name}.damaged-1").read_text() == '{"format_version": 1, "text": 5}'
    assert json.loads(path.read_text())["text"].strip() == "A"


def test_another_pace_asks_for_a_new_calibration(spell):
    assert "choice of pace and colours" in spell("--text", "a", "--gap-ms", 300, "--colours", "contrast").err
    assert "choice of" not in spell("--text", "a", "--look-seconds", 5, "--text-size", 1.5).err


@pytest.mark.parametrize(
    ("script", "spoken"),
    [
        ("I do not {No}want the soup{speak}", ["No", "I do not want the soup"]),
        ("hel{Yes}lo{speak}{speak}", ["Yes", "Hello", "Hello"]),
        ("at 3:30 ?{speak}", ["At 3:30?"]),
    ],
)
def test_the_json_tells_what_was_spoken(spell, script, spoken):
    assert spell("--text", script).json["spoken"] == spoken


def test_an_urgent_need_calls(spell):
    assert "calling for help" in spell("--text", "{I need suction}").err
    assert "calling for help" not in spell("--text", "{I am thirsty}").err


def test_a_kept_phrase_and_a_new_pace_are_there_the_next_time(volition, spell, speller_run):
    live = spell("--text", "good day{keep}{slower}{phrases}", "--look-seconds", 2).json
    profile = Profile.load(Person())
    assert profile.phrases == ["Good day"]
    assert named("speller").chosen_in(profile, SpellerOptions()).inter_selection_s == 3
    assert spell("--text", "{Good day}").json["spoken"] == ["Good day"]
    replayed = volition("replay", live["recording"], "--model", speller_run[0], "--json").json
    assert replayed["selections"] == live["selections"]
    spell("--text", "no more{keep}{backspace}")
    assert Profile.load(Person()).phrases == ["Good day"]


def test_a_slow_simulated_person_gets_more_time_and_replays_exactly(volition, spell, speller_run):
    live = spell("--text", "quick fox", "--language", "none", "--search-time", 5).json
    events = read_run(Path(live["recording"]), Reading()).events
    shown_s = [each.shown_s for each in events if isinstance(each, SelectionStart)]
    assert live["text"] == "QUICK FOX"
    assert shown_s[-1] > 1.7 * shown_s[0]
    assert (
        volition("replay", live["recording"], "--model", speller_run[0], "--json").json["selections"]
        == live["selections"]
    )
    assert Profile.load(Person()).search_s is None  # It is not the real person's.


def test_a_real_persons_search_time_is_there_the_next_time():
    search_time = SearchTime()
    keeper = SearchTimeKeeper(None, Person(), search_time)
    for usual_s, kept_s in ((2.1, USUAL_SEARCH_S), (3.2, 3.2)):
        search_time.usual_s = usual_s
        keeper.decided(None)
        assert set_up_speller(SpellerOptions(), None, Person(), False, True).settings.usual_search_s == kept_s
    assert set_up_speller(SpellerOptions(), None, Person(), True, True).settings.usual_search_s == USUAL_SEARCH_S


@pytest.mark.parametrize("seconds", ["NaN", "-3", "1e999"])
def test_an_impossible_search_time_is_named_and_not_used(seconds):
    Profile("default", search_s=7.25).save()
    path = profile_path(Person())
    path.write_text(path.read_text().replace("7.25", seconds))
    speller = set_up_speller(SpellerOptions(), None, Person(), False, True)
    assert speller.settings.usual_search_s in (7.25, USUAL_SEARCH_S)
    assert any("profile.json is damaged" in each for each in speller.warnings)
