"""Calibrations that start from what is known, and end themselves."""

import shutil
from dataclasses import replace

import pytest
from sklearn.metrics import roc_auc_score

from benchmarks import p300
from volition.calibration.runs import Request, read_run
from volition.calibration.speller.fitter import calibrate_speller
from volition.drivers.intake.reading import Reading
from volition.evaluation.splits import shortened
from volition.live.headless import simulate
from volition.live.rig import Setup, SourceSettings, open_rig
from volition.paradigms.imagery.runs import ImageryOptions, begin_calibration

LIVE = ("--source", "synthetic", "--headless", "--seed", 1, "--no-report", "--json")


@pytest.mark.thorough
def test_an_earlier_model_helps_a_short_calibration(data):
    first, second = (read_run(path, Reading()) for path in sorted((data / "p300/guger-s8").iterdir()))
    later = replace(second, events=second.events[200:])
    alone, helped = (
        roc_auc_score(*p300.labelled_scores(calibrate_speller(shortened([second], 120), request), [later]))
        for request in (Request(), Request(earlier=calibrate_speller([first], Request())))
    )
    assert helped > alone + 0.01


@pytest.mark.thorough
def test_transfer_for_the_speller(volition, data, tmp_path):
    for name in ("guger-s4", "guger-s8"):
        shutil.copytree(data / "p300" / name, tmp_path / "others" / name)
    own = (data / "p300/guger-s8/run1.xdf", "--no-report", "--json")
    alone, helped = (volition("calibrate", *own, *more).json for more in ((), ("--transfer", tmp_path / "others")))
    assert helped["auc"] == pytest.approx(alone["auc"], abs=0.02)
    assert helped["auc"] != alone["auc"]
    assert any("leaves out guger-s8" in each for each in helped["warnings"])


@pytest.mark.thorough
def test_imagery_ends_sooner_for_a_clearer_response(volition):
    clear, none = (volition("calibrate", "--paradigm", "imagery", *LIVE, "--response", size).json for size in (3, 0))
    assert clear["trials"] <= 24
    assert none["trials"] == 40


@pytest.mark.parametrize(("classes", "first"), [("right,left", 0), ("hands,feet", 4)])
def test_feedback_comes_from_the_first_trials_on(classes, first):
    with open_rig(Setup("synthetic", SourceSettings(seed=1), headless=True, response=2)) as rig:
        session, steps = begin_calibration(rig, ImageryOptions(12, classes=classes, feedback=True))
        shown = []
        simulate(session, (shown.append(step) or step for step in steps), rig.clock)
        session.close()
    assert [step.scene.cursor is not None for step in shown if step.events] == [False] * first + [True] * (12 - first)
    reached = {
        (step.scene.status, step.scene.reached == step.scene.cue) for step in shown if step.scene.reached is not None
    }
    assert sum(is_right for _, is_right in reached) >= 0.7 * (12 - first)
