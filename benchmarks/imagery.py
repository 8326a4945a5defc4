"""Imagery accuracy on real recordings, leaving one run out: python -m benchmarks.imagery DATA_FOLDER"""

import sys
from pathlib import Path

import numpy as np

from benchmarks.p300 import decode
from volition.calibration.imagery import fit_rest, fit_trials, imagery_frontend
from volition.calibration.runs import Reading, Request, no_progress, read_run
from volition.calibration.transfer import match_other
from volition.calibration.trials import cut_trials, cut_windows
from volition.drivers.files.readers import people_in


def people(data):
    found = people_in(data / "imagery/physionet-left-right")
    return [[read_run(path, Reading(events="T1=left,T2=right")) for path in paths] for paths in found.values()]


def accuracy(everyone, method, transfer=False, count=None, band=None):
    frontend, _ = imagery_frontend(everyone[0], Request(method=method))
    as_others = [match_other(runs, frontend) for runs in everyone] if transfer else []
    right = []
    for person, runs in enumerate(everyone):
        others = as_others[:person] + as_others[person + 1 :]
        for test in runs:
            train = [run for run in runs if run is not test][: 1 if count is not None else None]
            windows = cut_windows(train, frontend, 1.5)
            if count == 0:
                model = fit_rest(train, frontend, windows, others)
            else:
                trials = cut_trials(train, frontend, 4.0)[:count]
                windows = windows[: len(windows) * count // 15] if count else windows
                model = fit_trials(trials, windows, 4.0, Request(method=method, band=band), others, no_progress)
            right += [trial.predicted == trial.label for trial in decode(model, test, trials_only=True).trials]
    return float(np.mean(right))


if __name__ == "__main__":
    everyone = people(Path(sys.argv[1]))
    for method, transfer in [
        ("auto", 1),
        ("auto", 0),
        ("sparse-csp", 0),
        ("opti", 0),
        ("opti", 1),
        ("csp", 0),
        ("sparse-csp-svm", 0),
    ]:
        print(
            method,
            transfer,
            [round(accuracy(everyone, method, transfer, count), 3) for count in (None, 10)],
            flush=True,
        )
    print(accuracy(everyone, "auto", True, 0), accuracy(everyone, "sparse-csp", band="auto"))
