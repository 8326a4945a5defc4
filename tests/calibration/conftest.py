from pathlib import Path

import pytest

from volition.app import cli
from volition.calibration.runs import read_run
from volition.drivers.intake.reading import Reading


@pytest.fixture(scope="session")
def short_runs(tmp_path_factory, imagery_run):
    """A short simulated calibration run of each paradigm."""
    folder = tmp_path_factory.mktemp("vigilance")
    live = ["--source", "synthetic", "--headless", "--seed", "1", "--paradigm", "vigilance", "--minutes", "1.5"]
    files = ["--record", str(folder / "run.xdf"), "--output", str(folder / "model.npz")]
    assert cli.run(["calibrate", "--no-report", "--method", "pca", *live, *files]) == 0
    speller = Path(__file__).parents[1] / "stored/3/speller.xdf"
    paths = {"speller": speller, "imagery": imagery_run[1], "vigilance": folder / "run.xdf"}
    return {paradigm: [read_run(path, Reading())] for paradigm, path in paths.items()}
