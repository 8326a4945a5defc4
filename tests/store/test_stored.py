"""Files of each format version, made with the simulator. They must open, whole, in every later release."""

import json
from pathlib import Path

import pytest
import pyxdf

import volition
from volition.paradigms.speller.options import SpellerOptions
from volition.paradigms.table import named
from volition.store.drafts import Draft, draft_path
from volition.store.home import Person
from volition.store.profiles import Profile
from volition.store.settings import Settings
from volition.store.words import PersonalWords

STORED = Path(__file__).parent.parent / "stored"
VERSION_1 = STORED / "1"


@pytest.mark.parametrize(
    ("paradigm", "key"), [("speller", "selections"), ("imagery", "trials"), ("vigilance", "estimates")]
)
@pytest.mark.parametrize("version", ["1", "2"])
def test_a_model_and_its_recording_give_the_recorded_decisions(version, paradigm, key):
    streams, _ = pyxdf.load_xdf(STORED / version / f"{paradigm}.xdf")
    recorded = [json.loads(text) for (text,) in streams[2]["time_series"]]
    replayed = volition.replay(STORED / version / f"{paradigm}.xdf", STORED / version / f"{paradigm}.npz")
    assert len(recorded) >= 2
    assert replayed[key] == [pytest.approx(decision) for decision in recorded]
    assert replayed["warnings"] == []


def test_profile_settings_and_words(monkeypatch):
    monkeypatch.setenv("VOLITION_HOME", str(VERSION_1))
    expected = Profile(
        "Example", "brainflow:cyton", "COM3", channels={"cyton": "Fz,Cz"}, paradigm="speller", layout="needs"
    )
    assert Profile.load(Person("example")) == expected
    assert Settings.load() == Settings("Example", {"cyton": 0.05})
    assert PersonalWords(Person("Example"), "en", simulated=False).load()[0] == {"zybek": 1}


def test_a_version_1_run_with_the_language_prior_keeps_its_decisions():
    streams, _ = pyxdf.load_xdf(VERSION_1 / "speller-words.xdf")
    recorded = [pytest.approx(json.loads(text)) for (text,) in streams[2]["time_series"]]
    replayed = volition.replay(VERSION_1 / "speller-words.xdf", VERSION_1 / "speller.npz")
    assert (replayed["text"], replayed["selections"]) == ("ZYBEK IS ", recorded)


@pytest.mark.parametrize(("paradigm", "key"), [("speller", "selections"), ("imagery", "trials")])
def test_a_run_with_no_calibration_keeps_its_decisions(paradigm, key):
    path = STORED / "2" / f"{paradigm}-uncalibrated.xdf"
    recorded = [pytest.approx(json.loads(text)) for (text,) in pyxdf.load_xdf(path)[0][2]["time_series"]]
    assert len(recorded) >= 2
    assert volition.replay(path, None)[key] == recorded


def test_the_choices_phrases_and_line_of_a_person(monkeypatch):
    monkeypatch.setenv("VOLITION_HOME", str(STORED / "2"))
    profile = Profile.load(Person("example"))
    options = named("speller").chosen_in(profile, SpellerOptions())
    assert (options.inter_selection_s, options.colours, options.language, profile.phrases) == (
        3,
        "contrast",
        "de",
        ["Radio an"],
    )
    assert Draft.load(draft_path(Person("example"), False)) == Draft("GUTEN TAG ", 6, ["GUTEN"])
