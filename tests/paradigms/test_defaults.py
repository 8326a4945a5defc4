"""Which of a person's models is used."""

import shutil
from itertools import islice
from pathlib import Path

import mne
import pytest

from tests.desktop import wait_until
from tests.support import begin_use
from volition.basics.errors import VolitionError
from volition.calibration.runs import Request, no_progress
from volition.drivers.lsl.config import now
from volition.drivers.lsl.marker_inlet import MarkerInlet
from volition.drivers.source import SourceSettings
from volition.live.headless import simulate
from volition.live.rig import Setup, open_rig
from volition.paradigms.kept_comparisons import compare_and_keep
from volition.paradigms.speller.options import SpellerOptions
from volition.store.file_management import rename_person
from volition.store.home import Person
from volition.store.models import load_model

LIVE = ("--source", "synthetic", "--headless", "--seed", 1, "--json")


def test_the_default_is_the_pinned_or_the_newest_usable_model(volition):
    def default():
        return volition("spell", *LIVE, "--selections", 1, "--no-adapt").json["model"]

    good = volition("calibrate", *LIVE, "--no-report").json["model"]
    short = volition("calibrate", *LIVE, "--no-report", "--duration", 30).json
    volition("calibrate", *LIVE, "--no-report", "--characters", 4, "--response", 0)
    listed = volition("models", "--json").json["models"]
    assert [each["quality"] for each in listed] == ["Good", "Cut short", "No better than chance"]
    assert (short["cut_short"], default()) == (True, good)
    volition("models", "--pin", Path(short["model"]).name)
    assert default() == short["model"]
    assert "cut short" in volition("spell", *LIVE, "--selections", 1, "--no-adapt").err
    volition("models", "--unpin")
    assert default() == good


def test_a_damaged_model_is_mentioned(volition, home):
    (folder := home / "people/default/models").mkdir(parents=True)
    (folder / "broken.npz").write_text("no model")
    assert "broken.npz is damaged" in volition("models").err
    assert "broken.npz is damaged" in volition("spell", *LIVE).error


def test_quitting_before_the_first_flash_is_not_the_files_fault(volition):
    assert "stopped too early" in volition("calibrate", *LIVE, "--duration", 0.5).error


def test_replay_finds_the_paradigm_of_the_persons_model(volition, data):
    runs = sorted((data / "imagery/physionet-left-right/S007").iterdir())
    volition("calibrate", *runs[:2], "--events", "T1=left,T2=right", "--subject", "s7", "--no-report")
    assert len(volition("replay", runs[2], "--subject", "s7", "--json").json["trials"]) == 15


@pytest.mark.thorough
def test_vigilance_methods_are_compared(volition, data, tmp_path):
    shutil.copytree(data / "vigilance", tmp_path / "people/one")
    summary = volition("evaluate", tmp_path / "people", "--paradigm", "vigilance", "--jobs", 1, "--json").json[
        "summary"
    ]
    assert [(row["method"], row["auc"] > 0.9) for row in summary] == [("sparse-pca", True), ("pca", True)]


def test_our_stimuli_are_published_too(spawn, speller_run):
    spawn("-m", "volition", "spell", *LIVE, "--model", speller_run[0], "--publish", "Ours", "--selections", 50)
    inlet, heard = MarkerInlet("Ours-markers", 60), []
    wait_until(lambda: heard.extend(inlet.read()) or len(heard) > 5)
    inlet.close()
    assert any('"event":"flash"' in each.text for each in heard)
    assert abs(heard[-1].time_s - now()) < 5


def test_a_comparison_does_not_pass_over_labels_that_it_cannot_use():
    with pytest.raises(VolitionError, match="labels"):
        compare_and_keep(
            Person(), {"a": [Path("run.xdf")]}, Request("vigilance", labels="labels.csv"), {"pca": {}}, no_progress
        )


def test_a_cue_labels_nothing_once_the_mouse_has_taken_over(speller_run):
    with open_rig(Setup("synthetic", SourceSettings(seed=1), headless=True)) as rig:
        session, steps = begin_use(rig, load_model(speller_run[0]), SpellerOptions(selections=1, confidence=0.999))
        simulate(session, islice(steps, 8), rig.clock)
        session.controlled_person.is_controlled, session.controlled_person.gaze = True, 2
        simulate(session, steps, rig.clock)
        session.close()
    assert [(each.key, each.target) for each in session.decoder.selections] == [(2, None)]


def test_a_model_owns_up_only_to_the_transfer_that_it_used(volition, speller_run, imagery_run, tmp_path):
    (tmp_path / "others/one").mkdir(parents=True)
    shutil.copy(imagery_run[1], tmp_path / "others/one")
    fit = ("calibrate", speller_run[1], "--transfer", tmp_path / "others", "--no-report", "--json")
    unhelped = volition(*fit, "--method", "lda").json
    assert load_model(Path(unhelped["model"])).options.transfer is None
    assert "lda makes no use of --transfer. It is for auto." in unhelped["warnings"]
    assert "of another paradigm. Choose another folder" in volition(*fit).error


def test_an_export_has_the_persons_name_of_today(volition, speller_run, tmp_path):
    run = volition("spell", *LIVE, "--model", speller_run[0], "--subject", "Before", "--selections", 1).json
    renamed = rename_person(Person("Before"), "P01")
    volition("export", renamed.folder / "recordings" / Path(run["recording"]).name, "--output", tmp_path / "a_raw.fif")
    assert mne.io.read_info(tmp_path / "a_raw.fif", verbose="error")["subject_info"]["his_id"] == "P01"
