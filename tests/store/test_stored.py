"""Files of each format version, made with the simulator. They must open, whole, in every later release."""

import json
from pathlib import Path

import pytest
import pyxdf

import volition
from volition.calibration.runs import read_run
from volition.drivers.intake.reading import Reading
from volition.paradigms import replaying
from volition.paradigms.decoders import Overrides
from volition.paradigms.speller.options import SpellerOptions
from volition.paradigms.table import named
from volition.speller.decoding.dynamic_stopping import DynamicStopping
from volition.store.drafts import HistoryEntry, SavedDraft, draft_path
from volition.store.home import Person
from volition.store.models import load_model
from volition.store.profiles import Profile
from volition.store.progress import RunProgress, load_progress
from volition.store.settings import Settings
from volition.store.words import PersonalWords

STORED = Path(__file__).parent.parent / "stored"
VERSION_1 = STORED / "1"
NEWEST = max(STORED.iterdir())
DECISIONS = {"speller": "selections", "imagery": "trials", "training": "trials", "vigilance": "estimates"}
DECISIONS["cvep"] = "selections"
TEXTS = {
    "1/speller": ("HI", []),
    "1/speller-words": ("ZYBEK IS ", []),
    "2/speller": ("HI Yes ", ["Yes"]),
    "2/speller-uncalibrated": ("HI Yes ", ["Yes"]),
}


def name_of(path):
    return f"{path.parent.name}/{path.stem}"


def model_of(path):
    return None if "uncalibrated" in path.stem else path.with_name(f"{path.stem.partition('-')[0]}.npz")


def recorded_in(path):
    return [json.loads(text) for (text,) in pyxdf.load_xdf(path)[0][2]["time_series"]]


@pytest.mark.parametrize("path", sorted(STORED.glob("*/*.xdf")), ids=name_of)
def test_a_recording_replays_to_its_own_decisions(path):
    """If one of the newest fails, decisions are now made otherwise: raise ``__version__``."""
    recorded, replayed = recorded_in(path), volition.replay(path, model_of(path))
    assert len(recorded) >= 2
    assert replayed[DECISIONS[path.stem.partition("-")[0]]] == [pytest.approx(each) for each in recorded]
    if name_of(path) in TEXTS:
        assert (replayed["text"], replayed["spoken"]) == TEXTS[name_of(path)]
    release = read_run(path, Reading()).recording.settings.volition
    said = [] if release == volition.__version__ else [f"This run was made by Volition {release}"]
    assert [each.partition(",")[0] for each in replayed["warnings"]] == said


@pytest.mark.parametrize("path", sorted(NEWEST.glob("*.xdf")), ids=name_of)
def test_a_later_release_with_other_rules_gives_all_that_a_run_decided(path, monkeypatch):
    ours = volition.replay(path, model_of(path))
    monkeypatch.setattr(replaying, "__version__", "99")
    monkeypatch.setattr(DynamicStopping, "decision", lambda self: 0)
    monkeypatch.setattr("volition.imagery.decoder.ImageryDecoder.name", lambda self, index: None)
    monkeypatch.setattr("volition.vigilance.decoder.MovingAverage.add", lambda *_: 0.5)
    later = volition.replay(path, model_of(path))
    for key in ours.keys() - {"scores", "warnings"}:
        is_list = isinstance(ours[key], list)
        assert later[key] == ([pytest.approx(each) for each in ours[key]] if is_list else ours[key])


@pytest.mark.parametrize(
    ("model", "flags", "is_afresh"),
    [
        ("1", (), False),
        ("1", ("--smoothing", 1), False),  # It has no effect on a speller.
        ("1", ("--confidence", 0.95), True),
        ("1", ("--unit", "uV"), True),
        ("2", (), True),
    ],
)
def test_an_override_or_another_model_decides_afresh(volition, monkeypatch, model, flags, is_afresh):
    monkeypatch.setattr(DynamicStopping, "decision", lambda self: 0)
    replayed = volition(
        "replay", VERSION_1 / "speller-words.xdf", "--model", STORED / model / "speller.npz", "--json", *flags
    )
    assert (set(replayed.json["text"]) == {"A"}) == is_afresh
    assert ("the decisions that its recording holds" in replayed.err) != is_afresh
    assert ("--smoothing has no effect" in replayed.err) == ("--smoothing" in flags)


def test_the_window_shows_an_earlier_releases_own_text_and_pages(monkeypatch):
    monkeypatch.setattr(DynamicStopping, "decision", lambda self: 0)
    run, model = read_run(STORED / "2/speller.xdf", Reading()), load_model(STORED / "2/speller.npz")
    player, scenes = replaying.prepare(run, model, Reading(), Overrides()).player(), []
    assert [each.decision.symbol for each in player.decisions] == [
        each["symbol"] for each in recorded_in(STORED / "2/speller.xdf")
    ]
    for decided in player.decisions:
        player.seek(decided.position_s - 0.5)
        while player.position_s < player.wanted_s:
            player.advance(0)
        scenes.append(player.scene())
        shown = [label for row in scenes[-1].labels for label in row]
        assert shown[decided.decision.key] == decided.decision.symbol
    assert scenes[-1].text == "HI Yes "


def test_profile_settings_and_words(monkeypatch):
    monkeypatch.setenv("VOLITION_HOME", str(VERSION_1))
    expected = Profile(
        "Example", "brainflow:cyton", "COM3", channels={"cyton": "Fz,Cz"}, paradigm="speller", layout="needs"
    )
    assert Profile.load(Person("example")) == expected
    assert Settings.load() == Settings("Example", {"cyton": 0.05})
    assert PersonalWords(Person("Example"), "en", simulated=False).load()[0] == {"zybek": 1}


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
    migrated = SavedDraft("TAG ", [HistoryEntry("", "GUTEN", "GUTEN")])
    assert SavedDraft.load(draft_path(Person("example"), False)) == migrated


def test_a_draft_with_its_history(monkeypatch):
    monkeypatch.setenv("VOLITION_HOME", str(STORED / "3"))
    history = [HistoryEntry("2026-01-01T09:30:00", "GUTEN MORGEN", "Guten Morgen")]
    assert SavedDraft.load(draft_path(Person("example"), False)) == SavedDraft("TAG ", history)


def test_progress_over_days(monkeypatch):
    monkeypatch.setenv("VOLITION_HOME", str(STORED / "3"))
    run = RunProgress("2026-01-01", "training", False, 40, 31, 0.05, -20.0, -25.0, 3)
    assert load_progress(Person("example")) == ((run,), [])
