"""Rest and learning over days, from calibration to replay, with the simulator."""

from pathlib import Path

import pytest

from benchmarks import imagery, imagery_learning, imagery_rest
from tests.support import begin_use, sampled
from volition.app import cli
from volition.calibration.imagery.methods import METHODS
from volition.drivers.source import SourceSettings
from volition.imagery.decoder import ImagerySettings
from volition.live.headless import simulate
from volition.live.rig import Setup, open_rig
from volition.paradigms.imagery.runs import ImageryOptions
from volition.store.models import load_model

LIVE = ("--source", "synthetic", "--headless", "--json")
CALIBRATE = ("calibrate", "--paradigm", "imagery", "--no-report", "--seed", "1", *LIVE)


@pytest.fixture(scope="module")
def calibration(tmp_path_factory):
    """With the usual pauses, from which rest is learnt."""
    model, recording = (tmp_path_factory.mktemp("rest") / name for name in ("model.npz", "calibration.xdf"))
    assert cli.run([*CALIBRATE, "--trials", "16", "--record", str(recording), "--output", str(model)]) == 0
    return model, recording


def test_each_day_begins_with_what_the_last_has_learnt_and_replays(volition, calibration):
    model, before = calibration[0], calibration[0].read_bytes()
    first = volition("imagery", *LIVE, "--model", model, "--learn", "--trials", 4, "--seed", 2).json
    second = volition("imagery", *LIVE, "--learn", "--trials", 2, "--seed", 3).json
    assert second["started_from"] == first["model"]
    assert [len(load_model(Path(day["model"])).arrays["learnt.labels"]) for day in (first, second)] == [20, 22]
    assert model.read_bytes() == before
    assert first["commands"]["false_commands"] < 0.2 < 0.6 < first["commands"]["right_commands"]
    replayed = volition("replay", second["recording"], "--json").json
    assert (replayed["trials"], replayed["decisions"]) == (second["trials"], second["decisions"])
    assert "model" not in replayed  # Replaying a run saves nothing again.
    assert (
        "two things"
        in volition("replay", second["recording"], "--model", model, "--learn", "--output", model, "--force").error
    )


@pytest.mark.parametrize("method", sampled(METHODS, "opti"))
def test_every_method_rests_and_learns(volition, calibration, tmp_path, method):
    fitted = volition("calibrate", calibration[1], "--method", method, "--no-report", "--json").json
    assert fitted["rest"]["better_than_chance"]
    assert fitted["rest"]["commands"]["false_commands"] < 0.15
    run = volition("imagery", *LIVE, "--model", calibration[0], "--trials", 4, "--seed", 2).json["recording"]
    learnt = volition(
        "replay", run, "--model", fitted["model"], "--learn", "--output", tmp_path / "b.npz", "--json"
    ).json
    assert learnt["commands"]["false_commands"] < learnt["commands"]["right_commands"]
    assert len(load_model(tmp_path / "b.npz").arrays["learnt.labels"]) == 20


def test_movements_that_cannot_be_told_apart_give_a_switch(volition, tmp_path):
    """The simulated person's tongue and hands use the same areas."""
    model = tmp_path / "m.npz"
    said = volition(*CALIBRATE[:-1], "--classes", "hands,tongue", "--trials", 16, "--output", model).out
    assert "imagery was told from rest" in said
    run = volition("imagery", *LIVE, "--model", model, "--switch", "--trials", 3, "--seed", 2).json
    assert {each["decision"] for each in run["decisions"]} == {"go", None}
    assert (run["accuracy"], run["commands"]["right_commands"] > 0.6) == (None, True)


def test_without_pauses_there_is_no_rest_state_and_that_is_said(volition, imagery_run):
    assert "too few pauses" in volition("calibrate", imagery_run[1], "--no-report").out
    assert "learnt rest" in volition("replay", imagery_run[1], "--model", imagery_run[0], "--switch").error


@pytest.mark.thorough
def test_a_cued_rest_class_needs_no_pauses_and_noise_gives_no_switch(volition):
    fitted = volition(*CALIBRATE, "--classes", "hands,rest", "--trials", 20, "--rest-seconds", 1).json
    assert fitted["rest"]["commands"]["false_commands"] < 0.15 < 0.7 < fitted["rest"]["commands"]["right_commands"]
    assert not volition(*CALIBRATE, "--trials", 16, "--response", 0).json["rest"]["better_than_chance"]


@pytest.mark.thorough
def test_a_class_is_held_for_minutes_and_then_rest(calibration):
    with open_rig(Setup("synthetic", SourceSettings(seed=2), headless=True)) as rig:
        session, steps = begin_use(rig, load_model(calibration[0]), ImageryOptions(free=True))
        person, shares = session.controlled_person, []
        person.is_controlled = True
        for person.movement in ("left", None):
            commands = []
            for _ in range(240):
                session.deadline_s = rig.clock() + 1
                simulate(session, steps, rig.clock)
                commands.append(session.decoder.command(session.decoder.latest))
            shares.append(commands[-60:].count(person.movement) / 60)
        session.close()
    assert min(shares) > 0.8


@pytest.mark.thorough
def test_real_people_at_rest(data):
    default = {"": ImagerySettings()}
    found = [imagery_rest.rates_of(runs[:2], runs[2], default)[0] for runs in imagery.people(data).values()]
    assert sum(each.false_commands for each in found) / len(found) <= 0.08
    assert sum(each.right_commands for each in found) / len(found) >= 0.19


@pytest.mark.thorough
def test_a_real_person_gains_from_learning(data):
    found = imagery_learning.accuracies(data / "imagery/graz-2b/B1")
    assert sum(found["Volition, with --learn"]) > sum(found["Volition"]) + 2 * 0.03
