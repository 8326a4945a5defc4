"""Cross-validated noise is called better than chance no more often than the stated level, and a response is."""

import numpy as np
import pytest
from scipy import signal

from volition.calibration.chance import (
    accuracy_beats_chance,
    auc_beats_chance,
    correlation_beats_chance,
    effective_sample_size,
)
from volition.calibration.runs import Request, read_run, stratified_folds
from volition.calibration.speller.fitter import calibrate_speller
from volition.drivers.intake.reading import Reading


def held_out(features, wanted, folds):
    """Cross-validated ridge regression."""
    scores = np.zeros(wanted.shape)
    for test in folds:
        centre, level = features[~test].mean(axis=0), wanted[~test].mean(axis=0)
        train = features[~test] - centre
        gram = train.T @ train
        gram += 0.1 * np.trace(gram) / len(gram) * np.eye(len(gram))
        scores[test] = (features[test] - centre) @ np.linalg.solve(gram, train.T @ (wanted[~test] - level)) + level
    return scores


def speller_passes(rng, response):
    """Three characters of five repetitions, where each epoch spans eight flashes."""
    is_target = rng.permuted(np.tile(np.arange(12) < 2, (15, 1)), axis=1).ravel()
    eeg = signal.lfilter([1], [1, -0.7], rng.normal(size=400))
    eeg[2 * np.flatnonzero(is_target) + 6] += response
    features = np.lib.stride_tricks.sliding_window_view(eeg, 16)[:360:2]
    folds = [np.arange(180) // 60 == character for character in range(3)]
    return auc_beats_chance(held_out(features, is_target.astype(float), folds), is_target)


def imagery_passes(rng, response, truth=None):
    truth = rng.permutation(np.arange(30) % 2) if truth is None else truth
    features = rng.normal(size=(len(truth), 6)) + response * truth[:, None]
    return accuracy_beats_chance(held_out(features, np.eye(2)[truth], stratified_folds(truth)), truth)


def vigilance_passes(rng, response):
    """A minute of each state, in EEG whose spectrum wanders over about ten seconds."""
    levels = np.repeat([0.0, 1.0], 60)
    features = signal.lfilter([1], [1, -0.9], rng.normal(size=(170, 10)), axis=0)[50:] + response * levels[:, None]
    return correlation_beats_chance(held_out(features, levels, stratified_folds(levels)), levels)


@pytest.mark.parametrize(
    ("passes", "level", "response"),
    [(speller_passes, 0.01, 2), (imagery_passes, 0.05, 1.5), (vigilance_passes, 0.05, 5)],
)
def test_noise_keeps_to_the_level_and_a_response_passes(passes, level, response):
    rng = np.random.default_rng(0)
    assert np.mean([passes(rng, 0) for _ in range(400)]) <= level
    assert all(passes(rng, response) for _ in range(20))


@pytest.mark.parametrize("block", [1, 5])
def test_cues_in_a_fixed_pattern_can_pass(block):
    rng = np.random.default_rng(0)
    assert all(imagery_passes(rng, 1.5, np.arange(40) // block % 2) for _ in range(20))


def test_the_effective_sample_size_of_values_that_are_held_for_ten_samples():
    """Bartlett's sum for two triangular autocorrelations is 6.7, and cross-validation doubles it."""
    rng = np.random.default_rng(0)
    estimates, labels = rng.normal(size=(2, 1000))
    independent = effective_sample_size(estimates, labels)
    assert independent == pytest.approx(500, rel=0.15)
    assert effective_sample_size(estimates.repeat(10), labels.repeat(10)) == pytest.approx(independent * 1.5, rel=0.15)


def test_a_constant_estimate_is_no_better_than_chance():
    truth = np.arange(40) % 2
    assert not auc_beats_chance(np.zeros(40), truth > 0)
    assert not accuracy_beats_chance(np.zeros((40, 2)), truth)
    assert not correlation_beats_chance(np.zeros(40), truth)


def test_a_real_weak_responder_is_better_than_chance(data):
    run = read_run(data / "p300/guger-s6/run1.xdf", Reading())
    assert calibrate_speller([run], Request()).findings.better_than_chance
