import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import entropy

from volition.classifiers.divergence import penalty_weights, symmetric_kl_divergence


def test_matches_numpy_histograms_summed_over_pairs():
    rng = np.random.default_rng(0)
    y = rng.choice(3, size=200, p=[0.6, 0.3, 0.1])
    X = rng.normal(size=(200, 3)) + np.outer(y, [0, 1, 4])
    for x, divergence in zip(X.T, symmetric_kl_divergence(X, y, n_bins=8), strict=True):
        pooled, edges = np.histogram(x, 8)
        histograms = [np.histogram(x[y == k], edges)[0] + 8 * pooled / 200 for k in range(3)]
        assert divergence == pytest.approx(sum(entropy(f, g) for f in histograms for g in histograms) / 2)


def test_approaches_the_divergence_of_two_gaussians():
    y = np.arange(100_000) % 2
    shifts = np.array([0.0, 0.5, 1.0])
    X = np.random.default_rng(0).normal(size=(len(y), 3)) + np.outer(y, shifts)
    assert_allclose(symmetric_kl_divergence(X, y, n_bins=50), shifts**2 / 2, atol=0.02)


def test_classes_that_do_not_overlap_rank_highest():
    y = np.arange(120) % 6 == 0
    X = np.random.default_rng(0).normal(size=(120, 3)) * [0, 1, 1] + np.outer(y, [0, 2, 50])
    constant, overlapping, separate = symmetric_kl_divergence(X, y)
    assert 0 == constant < overlapping < separate < np.inf


@pytest.mark.parametrize(
    ("variant", "d1", "d2"),
    [
        ("gsda", [1, 1, 0.5], [2, 1, 0.5]),
        ("sda", [1, 1, 1], [1, 1, 1]),
        ("klsda1", [2, 1, 0.5], [1, 1, 1]),
        ("klsda2", [1, 1, 1], [2, 1, 0.5]),
        ("klsda3", [2, 1, 0.5], [2, 1, 0.5]),
    ],
)
def test_weights_of_each_variant(variant, d1, d2):
    assert_allclose(penalty_weights(np.array([1.0, 2.0, 4.0]), variant), [d1, d2])


def test_zero_divergence_is_penalised_most_and_moves_no_other_weight():
    assert_allclose(penalty_weights(np.array([0.0, 1.0, 2.0, 4.0]), "gsda"), [[1, 1, 1, 0.5], [2, 2, 1, 0.5]])


@pytest.mark.parametrize("value", [0.0, 0.3])
def test_equal_divergences_give_plain_sda(value):
    assert_allclose(penalty_weights(np.full(3, value), "gsda"), np.ones((2, 3)))
