"""The papers' claims that `volition evaluate` does not cover: python -m benchmarks.papers DATA_FOLDER [PART...]

The parts are z-lda and sparse-pca, which both run if none is named, and opti. For opti, MNE downloads about 800 MB of
PhysioNet's recordings into the folder, unless they are there.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.metrics import roc_auc_score

from benchmarks import opti
from benchmarks.p300 import decode
from volition.calibration.runs import Request, read_run
from volition.calibration.vigilance.fitter import calibrate_vigilance
from volition.classifiers import ZLDA
from volition.drivers.intake.reading import Reading


def z_lda_table(step, repeats=100):
    """Per cent right for LDA and Z-LDA on two simulated Gaussians, the second wider by ``step`` tenths."""
    rng, labels = np.random.default_rng(step), np.repeat([0, 1], 100)

    def draw():
        return np.vstack([rng.normal((-1, -0.6), 0.3, (100, 2)), rng.normal((1, 0.6), 0.3 + 0.1 * step, (100, 2))])

    pairs = [(draw(), draw()) for _ in range(repeats)]
    kinds = (LinearDiscriminantAnalysis, ZLDA)
    return [100 * np.mean([kind().fit(train, labels).score(test, labels) for train, test in pairs]) for kind in kinds]


def vigilance_halves(data, method, smoothing_s):
    """Fit on the first halves of eyes open and closed; the AUC and the share right on the second halves."""
    runs = [read_run(data / f"vigilance/eyes-{state}.edf", Reading()) for state in ("open", "closed")]
    half = len(runs[0].recording.eeg) // 2
    first, second = (
        [replace(run, recording=replace(run.recording, eeg=run.recording.eeg[part])) for run in runs]
        for part in (slice(half), slice(half, None))
    )
    model = calibrate_vigilance(first, Request("vigilance", method))
    traces = [[each.drowsiness for each in decode(model, run, smoothing_s=smoothing_s).estimates] for run in second]
    truth, estimates = np.repeat([0, 1], [len(trace) for trace in traces]), np.concatenate(traces)
    return roc_auc_score(truth, estimates), np.mean((estimates > 0.5) == truth)


def z_lda(data):
    for name, row in zip(("LDA", "Z-LDA"), np.transpose([z_lda_table(step) for step in range(10)]), strict=True):
        print(name, *(f"{value:.2f}" for value in row))


def sparse_pca(data):
    for method in ("sparse-pca", "pca"):
        for smoothing_s in (0, 8):
            auc, right = vigilance_halves(data, method, smoothing_s)
            print(f"{method}, {smoothing_s} s of smoothing: AUC {auc:.3f}, {right:.1%} right")


PARTS = {"z-lda": z_lda, "sparse-pca": sparse_pca, "opti": lambda data: print(opti.table(opti.accuracies(data)))}

if __name__ == "__main__":
    for part in sys.argv[2:] or ("z-lda", "sparse-pca"):
        PARTS[part](Path(sys.argv[1]))
