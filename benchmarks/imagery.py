"""Left against right hand beside its peers, on real recordings: python -m benchmarks.imagery DATA_FOLDER

Each peer is fitted by its own library, and its weights are put into one of Volition's scorers. From there on it is
calibrated and replayed as any `--method` is, so it gets our filter, artefact rules, drift correction and live control.
"""

import sys
from pathlib import Path
from unittest.mock import patch

import mne
import numpy as np
from mne.decoding import CSP
from pyriemann.geometry.base import invsqrtm
from pyriemann.geometry.tangentspace import unupper
from pyriemann.tangentspace import TangentSpace
from scipy import stats
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

from benchmarks.p300 import decode
from volition.calibration.imagery.fitter import calibrate_imagery
from volition.calibration.imagery.methods import METHODS
from volition.calibration.methods import Method
from volition.calibration.runs import Request, read_run
from volition.drivers.intake.reading import Reading
from volition.evaluation.splits import leaving_one_out
from volition.imagery.parameters import FilterScorer, TangentScorer, band_covariances
from volition.paradigms.decoders import Overrides
from volition.paradigms.replaying import prepare_uncalibrated
from volition.signals.spectra import band_limited

READING = Reading(events="T1=left,T2=right")
_SIDES = np.array([-0.5, 0.5])  # A scorer gives a score for each class, and scikit-learn only their difference.
_CSP_FILTERS = 6


def tangent_space(trials, band_hz, others):
    matrices = band_covariances(trials.epochs, trials.preprocessing.rate_hz, band_hz)
    peer = make_pipeline(TangentSpace(), LogisticRegression()).fit(matrices, trials.labels)
    space, regression = peer[0], peer[1]
    weights = unupper(regression.coef_[0])[:, :, None] * _SIDES
    scorer = TangentScorer(band_hz, invsqrtm(space.reference_), weights, regression.intercept_ * _SIDES)
    _check_same_scores(scorer, trials, peer.decision_function(matrices))
    return (scorer,)


def csp_lda(trials, band_hz, others):
    epochs = band_limited(trials.epochs, trials.preprocessing.rate_hz, band_hz)
    with mne.use_log_level("error"):
        peer = make_pipeline(CSP(_CSP_FILTERS), LinearDiscriminantAnalysis()).fit(epochs, trials.labels)
    csp, lda = peer[0], peer[1]
    scorer = FilterScorer(band_hz, csp.filters_[:_CSP_FILTERS], lda.coef_.T * _SIDES, lda.intercept_ * _SIDES)
    _check_same_scores(scorer, trials, peer.decision_function(epochs))
    return (scorer,)


def _check_same_scores(scorer, trials, expected):
    scores = scorer(trials.epochs, trials.preprocessing.rate_hz)
    np.testing.assert_allclose(scores[:, 1] - scores[:, 0], expected, rtol=1e-6, atol=1e-6)


PEERS = {
    name: Method(name, name, "", fit)
    for name, fit in (("Tangent space and logistic regression", tangent_space), ("CSP and LDA", csp_lda))
}


def people(data):
    folders = sorted((data / "imagery/physionet-left-right").iterdir())
    return {folder.name: [read_run(path, READING) for path in sorted(folder.glob("*.edf"))] for folder in folders}


def held_out_trials(runs, method="auto"):
    """Each run's trials, as decoded by a model of the person's other runs."""
    trials = []
    for train, (test,) in leaving_one_out(runs):
        with patch.dict(METHODS, PEERS):
            model = calibrate_imagery(train, Request("imagery", method))
        trials += decode(model, test).trials
    return trials


def uncalibrated_trials(runs):
    return [trial for run in runs for trial in prepare_uncalibrated(run, READING, Overrides()).decode().result.trials]


def shares(trials):
    """Accuracy is of the trials that were not rejected, as in `volition evaluate`. Live control is of all of them."""
    return {
        "accuracy": np.mean([trial.predicted == trial.label for trial in trials if trial.predicted]),
        "rejected": np.mean([trial.predicted is None for trial in trials]),
        "right target": np.mean([trial.reached == trial.label for trial in trials]),
        "wrong target": np.mean([trial.reached not in (None, trial.label) for trial in trials]),
        "no target": np.mean([trial.reached is None for trial in trials]),
    }


def _report(name, trials_by_person):
    """Print the means over people, and return each person's accuracy."""
    rows = [shares(trials) for trials in trials_by_person]
    means = ", ".join(f"{measure} {np.mean([row[measure] for row in rows]):.1%}" for measure in rows[0])
    accuracies = np.array([row["accuracy"] for row in rows])
    print(f"{name}: {means}; standard error of the accuracy {stats.sem(accuracies):.1%}", flush=True)
    return accuracies


def main(data):
    everyone = people(data).values()
    ours = _report("Volition", [held_out_trials(runs) for runs in everyone])
    for name in PEERS:
        lead = ours - _report(name, [held_out_trials(runs, name) for runs in everyone])
        p_value = stats.wilcoxon(lead.round(9)).pvalue  # Rounded, so that equal differences tie.
        print(
            f"  Volition leads by {100 * lead.mean():.1f} ± {100 * stats.sem(lead):.1f} points: ahead for "
            f"{(lead > 0).sum()} people and behind for {(lead < 0).sum()} (Wilcoxon p = {p_value:.2f})"
        )
    _report("Volition with no calibration", [uncalibrated_trials(runs) for runs in everyone])


if __name__ == "__main__":
    main(Path(sys.argv[1]))
