"""Whole simulated runs with --disturb."""

import numpy as np
import pytest

from tests.signals.test_repair import NOTES
from tests.support import begin_use, sampled
from volition.drivers.source import SourceSettings
from volition.live.headless import simulate
from volition.live.rig import Setup, open_rig
from volition.paradigms.speller.options import SpellerOptions
from volition.signals.scenes import Sound
from volition.store.models import load_model

LIVE = ("--source", "synthetic", "--headless", "--seed", 2, "--json")


@pytest.mark.parametrize(
    "kind", sampled([*NOTES, "inverted"], "loose-electrode", "railed-electrode", "swapped-leads", "inverted")
)
def test_typing_goes_on_with_a_note_and_replays_alike(volition, speller_run, kind):
    model = ("--model", speller_run[0])
    run = volition(
        "spell", *LIVE, *model, "--text", "WATER", "--language", "none", "--disturb", kind, "--duration", 200
    )
    note = NOTES.get(kind, "upside down")
    assert run.json["text"].strip() == "WATER"
    assert note in run.err and note in str(run.json["warnings"])
    replayed = volition("replay", run.json["recording"], *model, "--json").json
    assert (replayed["selections"], replayed["scores"]) == (run.json["selections"], run.json["scores"])


@pytest.mark.parametrize(("kind", "sound"), [("cap-off", Sound.FAULT), ("railed-electrode", None), ("motor", None)])
def test_the_alarm_sounds_only_when_decoding_has_stopped(speller_run, kind, sound):
    with open_rig(Setup("synthetic", SourceSettings(seed=2), headless=True, disturb=kind, duration_s=25)) as rig:
        session, steps = begin_use(rig, load_model(speller_run[0]), SpellerOptions(text="I WOULD LIKE SOME WATER NOW"))
        simulate(session, steps, rig.clock)
        session.close()
    assert session.alarms.due() is sound
    assert bool(session.decoder.result().text) == (sound is None)
    assert session.health.fault or session.health.notice


@pytest.mark.parametrize("kind", sampled(["loose-electrode", "railed-electrode", "gain"], "railed-electrode"))
def test_imagery_goes_on(volition, imagery_run, kind):
    run = volition("imagery", *LIVE, "--model", imagery_run[0], "--trials", 10, "--rest-seconds", 2, "--disturb", kind)
    assert sum(each["predicted"] == each["label"] for each in run.json["trials"]) >= 8
    assert NOTES[kind] in run.err


@pytest.mark.thorough
def test_vigilance_still_follows_the_person(volition):
    model = volition("calibrate", *LIVE, "--paradigm", "vigilance", "--minutes", 4, "--no-report").json["model"]

    def trace(kind):
        estimates = volition("vigilance", *LIVE, "--model", model, "--duration", 80, "--disturb", kind).json[
            "estimates"
        ]
        return np.array([each["drowsiness"] for each in estimates[-55:]])

    clean = trace("")
    assert np.ptp(clean) > 0.3
    for kind in ("loose-electrode", "flat-electrode", "gain"):
        assert np.abs(trace(kind) - clean).mean() < 0.12


def test_a_rehearsal_can_be_disturbed(volition, speller_run, tmp_path):
    volition("calibrate", *LIVE, "--characters", 4, "--no-report", "--record", tmp_path / "other.xdf")
    flags = ("--model", speller_run[0], "--text", "HI", "--language", "none", "--json", "--disturb", "loose-electrode")
    assert "PO7 is noisy" in volition("rehearse", tmp_path / "other.xdf", *flags).json["warnings"][-1]
    assert "not fitted on" in volition("rehearse", speller_run[1], *flags).error


def test_only_a_simulated_person_is_disturbed_and_only_in_known_ways(volition, speller_run):
    spell = ("spell", "--model", speller_run[0], "--headless", "--source")
    assert "--simulate-user" in volition(*spell, "brainflow:synthetic", "--disturb", "motor").error
    assert "loose-electrode" in volition(*spell, "synthetic", "--disturb", "lose").error
