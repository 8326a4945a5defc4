"""Whatever a release accepted keeps working."""

import json
import math
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest

from tests.app.commands.interface import interface
from volition.calibration.runs import Request
from volition.paradigms.comparing import plan

STORED = Path(__file__).parents[2] / "stored"
RELEASES = sorted(path.parent.name for path in STORED.glob("*/flags.json"))
LIVE = ("--source", "synthetic", "--headless", "--seed", 1, "--no-report", "--json")

LEARNT = ("--look-seconds",)  # Unless it is given, this now follows the person.


@pytest.mark.parametrize("release", RELEASES)
def test_every_flag_is_still_offered(release):
    then, now = json.loads((STORED / release / "flags.json").read_text("utf-8")), interface()
    assert then.keys() <= now.keys()
    for name, old in then.items():
        new = now[name]
        assert new["kind"] == old["kind"], name
        assert new.get("min", -math.inf) <= old.get("min", -math.inf), name
        assert new.get("max", math.inf) >= old.get("max", math.inf), name
        assert new.get("many") or not old.get("many"), name
        default = None if name.endswith(LEARNT) else old.get("default")
        assert old.get("required") or (not new.get("required") and new.get("default") == default), name
    commands = {_command(name) for name in then}
    assert [name for name in now.keys() - then.keys() if now[name].get("required") and _command(name) in commands] == []


def _command(name):
    return name.replace("(", " ").split()[0]


@pytest.mark.slow
@pytest.mark.parametrize("release", RELEASES)
def test_its_command_lines_still_run(volition, release, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failures = {}
    for line in (STORED / release / "commands.txt").read_text("utf-8").splitlines():
        if not line.startswith("#"):
            outcome = volition(*(word.replace("{stored}", str(STORED / release)) for word in shlex.split(line)))
            if outcome.status != 0:
                failures[line] = outcome.err
    assert failures == {}


def _ignored_flags(outcome):
    warnings = [each for each in outcome.json["warnings"] if "has no effect" in each]
    assert [outcome.err.count(f"Warning: {each}") for each in warnings] == [1] * len(warnings)
    return {each.split()[0] for each in warnings}


@pytest.mark.slow
def test_each_flag_with_no_effect_is_named_once(volition, tmp_path):
    flags = ("--trials", 8, "--minutes", 30, "--flash-ms", 80, "--colours", "light")
    live = volition("calibrate", *LIVE, "--paradigm", "imagery", *flags, "--band", "8-30", "--record", tmp_path / "a")
    assert _ignored_flags(live) == {"--minutes", "--flash-ms"}
    assert _ignored_flags(volition("calibrate", tmp_path / "a", "--no-report", "--json", *flags)) == set(flags[::2])
    demo = volition("demo", "imagery", "--headless", "--no-calibration", "--json", "--confidence", 0.9, *flags[4:])
    assert _ignored_flags(demo) == {"--confidence", "--flash-ms"}


def _write_table(path, titles):
    rows = np.column_stack([np.arange(600) / 250, np.random.default_rng(0).normal(0, 10, (600, 2))])
    np.savetxt(path, rows, delimiter=",", header=titles, comments="")
    return path


def test_a_damaged_bids_side_file_is_only_a_warning(volition, tmp_path):
    (tmp_path / "sub-01_events.tsv").write_text("start\tkind\n1\tleft\n")
    found = volition("inspect", _write_table(tmp_path / "sub-01_eeg.csv", "time,Fz,Cz"), "--json").json
    assert any("no column onset" in each for each in found["warnings"])


def test_columns_that_are_not_named_like_eeg_can_be_chosen(volition, tmp_path):
    path = _write_table(tmp_path / "run.csv", "time,ecg,emg")
    assert any("--channels" in each for each in volition("inspect", path, "--json").json["warnings"])
    assert volition("inspect", path, "--channels", "emg", "--json").json["eeg"]["channels"] == ["emg"]
    assert volition("calibrate", path, path, "--paradigm", "vigilance").error


def test_evaluate_passes_over_recordings_to_which_the_method_does_not_apply(tmp_path):
    paths = [Path(shutil.copy(STORED / "1" / name, tmp_path)) for name in ("vigilance.xdf", "speller.xdf")]
    assert plan({"a": paths}, Request(), ["gsda"], [], False)[0].paradigm == "speller"
