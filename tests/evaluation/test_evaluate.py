import csv
import shutil
from pathlib import Path

import pytest

from tests.support import sampled
from volition.calibration.runs import read_run
from volition.calibration.speller.methods import METHODS
from volition.drivers.intake.reading import Reading
from volition.evaluation.splits import by_halves
from volition.signals.events import SelectionStart


@pytest.fixture
def folder(tmp_path, speller_run):
    for name in ("=1+1", "b"):
        (tmp_path / "people" / name).mkdir(parents=True)
        shutil.copy(speller_run[1], tmp_path / "people" / name)
    (tmp_path / "people/b/broken.xdf").write_text("not a recording")
    return tmp_path / "people"


def figures(result):
    return [{key: value for key, value in row.items() if key != "fit_seconds"} for row in result["summary"]]


@pytest.mark.thorough
def test_it_reports_resumes_and_keeps_names_as_text(volition, folder, tmp_path):
    command = (
        "evaluate",
        folder,
        "--method",
        "gsda",
        "--method",
        "lda",
        "--sizes",
        240,
        "--output",
        tmp_path / "out",
        "--json",
    )
    outcome = volition(*command, "--jobs", 2)
    first = outcome.json
    assert outcome.err.count("broken.xdf") == 1
    auc = {(row["method"], row["size"]): row["auc"] for row in first["summary"]}
    assert auc["gsda", None] > auc["gsda", 240] > auc["lda", 240]
    assert Path(first["plot"]).read_bytes().startswith(b"\x89PNG")
    with Path(first["csv"]).open(encoding="utf-8-sig") as file:
        assert {row["person"] for row in csv.DictReader(file)} == {"'=1+1", "b"}
    next((tmp_path / "out/parts").iterdir()).unlink()
    again = volition(*command, "--jobs", 1).json
    assert (again["resumed"], figures(again)) == (3, figures(first))


@pytest.mark.filterwarnings("default")  # Dask warns of its own affairs as it shuts down.
@pytest.mark.thorough
def test_dask_gives_the_same(volition, folder, tmp_path):
    from distributed import LocalCluster

    command = ("evaluate", folder, "--method", "gsda", "--sizes", "none", "--json")
    local = volition(*command, "--jobs", 1).json
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=1, **loopback) as cluster:
        remote = volition(*command, "--scheduler", cluster.scheduler_address, "--output", tmp_path / "dask").json
    assert (remote["resumed"], figures(remote)) == (0, figures(local))


def test_splits_keep_characters_whole(speller_run):
    run = read_run(speller_run[1], Reading())
    for (train,), (test,) in by_halves([run], by_character=True):
        assert set(train.events) | set(test.events) == set(run.events)
        assert set(train.events).isdisjoint(test.events)
        assert isinstance(train.events[0], SelectionStart)
        assert isinstance(test.events[0], SelectionStart)


@pytest.mark.parametrize("method", sampled(METHODS, *METHODS.keys() - {"sda", "klsda1", "klsda2", "klsda3"}))
def test_every_speller_method_calibrates(volition, speller_run, method):
    assert volition("calibrate", speller_run[1], "--method", method, "--no-report", "--json").json["auc"] > 0.8


def test_bad_input(volition, folder, tmp_path):
    assert "Cannot list" in volition("evaluate", tmp_path / "none").error
    assert "subfolder" in volition("evaluate", folder / "b").error
    assert "gsda" in volition("evaluate", folder, "--method", "csp").error
    (tmp_path / "results.csv").write_text("precious")
    assert "--force" in volition("evaluate", folder, "--output", tmp_path).error
