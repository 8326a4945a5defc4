"""For diagonal matrices the Riemannian mean is the geometric mean, so the right values are known."""

import numpy as np
import pytest

from volition.imagery.recentring import RunningRiemannianMean, RunningScoreMean, centring_whitener


def test_the_whitener_is_the_inverse_root_of_the_geometric_mean():
    matrices = np.array([np.diag([1.0, 9.0]), np.diag([16.0, 9.0])])
    assert centring_whitener(matrices) == pytest.approx(np.diag([1 / 2, 1 / 3]))


def test_a_recentred_matrix_and_its_partner_are_inverses():
    pair = np.array([[[2.0, 1.0], [1.0, 3.0]], [[5.0, -1.0], [-1.0, 1.0]]])
    whitener = centring_whitener(pair)
    first, second = whitener @ pair @ whitener
    assert first @ second == pytest.approx(np.eye(2), abs=2e-3)


def test_the_running_mean_weights_matrices_equally_and_then_forgets():
    running, means = RunningRiemannianMean(2, memory=3), []
    for power in (2, 4, 9, 11):
        running.update(np.diag([2.0**power, 9.0]))
        means.append(np.log2(running.mean[0, 0]))
    assert means == pytest.approx([2, 3, 5, 5 + (11 - 5) / 3])
    assert running.whitener == pytest.approx(np.diag([2**-3.5, 1 / 3]))


def test_the_calibration_counts_as_half_a_minute_without_drift():
    running = RunningScoreMean(np.array([1.0, -1.0]), step_s=10)
    for _ in range(3):
        running.update(np.array([5.0, -5.0]))
    assert running.drift == pytest.approx([2, -2])


def test_the_drifts_time_constant_stops_growing_at_two_minutes():
    running = RunningScoreMean(np.zeros(1), step_s=10)
    for _ in range(50):
        running.update(np.zeros(1))
    before = running.drift
    running.update(np.array([12.0]))
    assert running.drift == pytest.approx([1])
    assert before == [0]
