"""MOABB changes the logging and MNE's settings, so it runs in a process and a home of its own."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from volition import classifiers


@pytest.mark.thorough
def test_every_estimator_runs_unchanged_in_a_moabb_evaluation(tmp_path):
    folders = dict.fromkeys(("HOME", "_MNE_FAKE_HOME_DIR", "MNE_DATA", "TMPDIR"), str(tmp_path))
    command = [sys.executable, Path(__file__).with_name("moabb_evaluation.py"), tmp_path]
    ran = subprocess.run(command, env=os.environ | folders, capture_output=True, text=True, check=False)
    assert ran.returncode == 0, ran.stderr
    scores = json.loads(ran.stdout.splitlines()[-1])
    # Reconvolution needs the codes, which those pipelines are not given.
    assert sorted([*" ".join(scores).split(), "Reconvolution"]) == sorted(classifiers.__all__)
    for of_sessions in scores.values():  # The fake EEG is noise. A fit that fails is scored as NaN, or not at all.
        assert [0 <= auc <= 1 for auc in of_sessions] == [True, True]
