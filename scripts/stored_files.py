"""Make the files of a new format version for tests/stored: python -m scripts.stored_files tests/stored/3"""

import os
import sys
import tempfile
from pathlib import Path

from volition.app import cli
from volition.store.drafts import HistoryEntry, SavedDraft, draft_path
from volition.store.home import Person
from volition.store.profiles import Profile
from volition.store.progress import RunProgress, add_progress

RUNS = {
    "speller": ("--characters 5", "spell --text HI{Yes}{speak}{pause}{wake}"),
    "imagery": ("--trials 12", "imagery --trials 2"),
    "vigilance": ("--minutes 8", "vigilance --duration 8"),
}


def main(folder: Path) -> None:
    live = ["--source", "synthetic", "--headless", "--subject", "example", "--force"]
    for paradigm, (calibration, use) in RUNS.items():
        model, recording = (str(folder / f"{paradigm}.{suffix}") for suffix in ("npz", "xdf"))
        fit = ["calibrate", "--paradigm", paradigm, "--no-report", "--output", model, "--seed", "1"]
        assert cli.run([*fit, *calibration.split(), *live]) == 0
        learn = ["--learn"] if paradigm == "imagery" else []
        assert cli.run([*use.split(), *learn, "--model", model, "--record", recording, "--seed", "2", *live]) == 0
        if paradigm != "vigilance":
            recording = str(folder / f"{paradigm}-uncalibrated.xdf")
            assert cli.run([*use.split(), "--no-calibration", "--record", recording, "--seed", "2", *live]) == 0
    slow = ["spell", "--text", "JAZZ", "--search-time", "4", "--model", str(folder / "speller.npz"), "--seed", "2"]
    assert cli.run([*slow, "--record", str(folder / "speller-slow.xdf"), *live]) == 0
    model, recording = (str(folder / f"cvep.{suffix}") for suffix in ("npz", "xdf"))
    fit = ["calibrate", "--stimulation", "cvep", "--characters", "6", "--no-report", "--output", model, "--seed", "1"]
    assert cli.run([*fit, *live]) == 0
    assert cli.run(["spell", "--text", "HI{speak}", "--model", model, "--record", recording, "--seed", "2", *live]) == 0
    os.environ["VOLITION_HOME"] = str(folder)
    choices = {"speller": {"look_s": 3.0, "colours": "contrast"}}
    Profile("Example", "lsl:Cap", language="de", choices=choices, phrases=["Radio an"], screen=2).save()
    add_progress(Person("Example"), RunProgress("2026-01-01", "training", False, 40, 31, 0.05, -20.0, -25.0, 3))
    SavedDraft("TAG ", [HistoryEntry("2026-01-01T09:30:00", "GUTEN MORGEN", "Guten Morgen")]).save(
        draft_path(Person("Example"), simulated=False)
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as os.environ["VOLITION_HOME"]:
        main(Path(sys.argv[1]))
