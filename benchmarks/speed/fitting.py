"""Fitting, on simulated data."""

import numpy as np
from scipy.signal import lfilter
from sklearn.linear_model import LogisticRegression, lars_path
from sklearn.model_selection import cross_val_predict
from sklearn.pipeline import make_pipeline

from benchmarks.speed.common import calibration_run, median_seconds, peak_megabytes, report, simulated_rig
from volition.calibration.runs import Request, choose_preprocessing, cut_epochs
from volition.calibration.speller.fitter import calibrate_speller
from volition.classifiers import GSDA
from volition.classifiers.divergence import symmetric_kl_divergence
from volition.speller.decoding.model import BAND, flash_window

L2_PENALTIES = np.logspace(-8, -3, 6)


def _gsda_against_lars(trials, features, nonzero, repeats, least):
    rng, y = np.random.default_rng(0), np.arange(trials) % 6 == 0
    X = lfilter([1], [1, -0.7], rng.normal(size=(trials, features))) + 0.4 * np.outer(
        y, rng.normal(size=features) ** 3 / 4
    )

    def ours():
        GSDA(l2_penalty=L2_PENALTIES, max_nonzero=nonzero).fit(X, y)

    ours()
    megabytes = peak_megabytes()
    divergence = symmetric_kl_divergence(X, y)
    d2 = np.exp(np.log(divergence).mean()) / divergence
    alpha = (d2.max() - d2) / np.ptp(d2)
    unit = (X - X.mean(axis=0)) / np.linalg.norm(X - X.mean(axis=0), axis=0)
    scores = np.concatenate([(y - y.mean()) / y.std(), np.zeros(features)])

    def peer():
        for penalty in L2_PENALTIES:
            augmented = np.vstack([unit, np.diag(np.sqrt(penalty) * d2)]) / (1 - alpha + alpha * d2)
            lars_path(augmented, scores, method="lasso", max_iter=nonzero)

    ours_s, peer_s = median_seconds(ours, peer, repeats=repeats)
    measured = f"{ours_s:.3f} s against {peer_s:.3f} s, {peer_s / ours_s:.1f}× faster, in {megabytes:.0f} MB"
    report(
        f"GSDA, {trials} × {features}", measured, f"{least}×, under 1 GB", peer_s / ours_s >= least and megabytes < 1000
    )


def gsda():
    _gsda_against_lars(1800, 320, 128, 21, 4)


def large_gsda():
    _gsda_against_lars(3780, 2560, 256, 3, 8)


def calibration():
    """Ours goes from raw samples to the finished model; the peer is handed its epochs."""
    from pyriemann.estimation import XdawnCovariances
    from pyriemann.tangentspace import TangentSpace

    run = calibration_run(simulated_rig())
    cuts = cut_epochs(run, choose_preprocessing([run], BAND)[0], lambda event: flash_window(event, 250))
    epochs, y = (
        np.array(each)
        for each in zip(*[(c.samples, c.event.is_target) for c in cuts if c.samples is not None], strict=True)
    )
    peer = make_pipeline(XdawnCovariances(estimator="oas"), TangentSpace(), LogisticRegression())
    ours_s, peer_s = median_seconds(
        lambda: calibrate_speller([run], Request()), lambda: cross_val_predict(peer, epochs, y, cv=5), repeats=5
    )
    report(
        f"auto calibration, {len(y)} flashes",
        f"{ours_s:.2f} s against {peer_s:.2f} s, {peer_s / ours_s:.1f}× faster",
        "1×",
        ours_s <= peer_s,
    )
