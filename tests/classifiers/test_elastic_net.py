import cvxpy as cp
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.linear_model import lars_path

from volition.classifiers.elastic_net import elastic_net_path


def correlated(n_trials, n_features, seed=0):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(n_trials, 4)) @ rng.normal(size=(4, n_features)) + rng.normal(size=(n_trials, n_features))
    return X / np.linalg.norm(X, axis=0), rng.normal(size=n_trials)


def assert_optimal(path, gram, target, ridge=0.0, weights=1.0):
    """Check the conditions that are necessary and sufficient for a minimum, at every knot."""
    tolerance = 1e-7 * max(path.l1_penalties[0], 1)
    for penalty, coef in zip(path.l1_penalties, path.coefs, strict=True):
        gradient = 2 * (target - gram @ coef - ridge * coef) / weights
        assert np.abs(gradient).max() <= penalty + tolerance
        active = np.abs(coef) > 1e-9
        assert_allclose(gradient[active], penalty * np.sign(coef[active]), atol=tolerance)


@pytest.mark.parametrize("shape", [(40, 30), (20, 40)])
@pytest.mark.parametrize("l2_penalty", [1e-3, 0.1])
def test_every_knot_matches_lars_on_the_augmented_matrix(shape, l2_penalty):
    X, y = correlated(*shape)
    d1, d2 = np.random.default_rng(1).uniform(0.5, 2, size=(2, shape[1]))
    augmented = np.vstack([X, np.sqrt(l2_penalty) * np.diag(d2)]) / d1
    alphas, _, coefs = lars_path(augmented, np.pad(y, (0, shape[1])), method="lasso")

    path = elastic_net_path(X.T @ X, X.T @ y, ridge=l2_penalty * d2**2, l1_weights=d1)

    assert_allclose(path.coefs, coefs.T / d1, atol=1e-7)
    assert_allclose(path.l1_penalties, 2 * len(augmented) * alphas, atol=1e-7)


def test_weights_leave_the_path_as_well_as_enter():
    X, y = correlated(30, 28)
    path = elastic_net_path(X.T @ X, X.T @ y)
    assert ((path.coefs[:-1] != 0) & (path.coefs[1:] == 0)).any()
    assert_optimal(path, X.T @ X, X.T @ y)
    assert_allclose(path.coefs[-1], np.linalg.lstsq(X, y)[0], atol=1e-7)


@pytest.mark.parametrize("bound", [0.01, 5.0, 20.0])
def test_l1_bound_matches_cvxpy(bound):
    X, y = correlated(25, 40)
    weights = np.linspace(0.5, 2, 40)
    beta = cp.Variable(40)
    objective = cp.sum_squares(y - X @ beta) + 0.05 * cp.sum_squares(beta)
    cp.Problem(cp.Minimize(objective), [weights @ cp.abs(beta) <= bound]).solve(solver=cp.CLARABEL)

    coef = elastic_net_path(X.T @ X, X.T @ y, ridge=0.05, l1_weights=weights, max_l1=bound).coefs[-1]

    assert weights @ np.abs(coef) == pytest.approx(bound)
    assert_allclose(coef, beta.value, atol=1e-3)


@pytest.mark.parametrize("count", [0, 1, 7, 25])
def test_count_stops_at_the_knot_before_one_more_weight(count):
    X, y = correlated(40, 30)
    whole = elastic_net_path(X.T @ X, X.T @ y).coefs
    stopped = elastic_net_path(X.T @ X, X.T @ y, max_nonzero=count).coefs
    assert_allclose(stopped, whole[: len(stopped)])
    assert np.count_nonzero(stopped[-1]) == count
    assert np.count_nonzero(whole[len(stopped)]) >= count
    assert np.count_nonzero(stopped, axis=1).max() == count


@pytest.mark.parametrize("ridge", [0.0, 1e-14, 1e-6, 0.1])
@pytest.mark.parametrize("n_trials", [8, 50])
def test_constant_duplicated_and_collinear_features(ridge, n_trials):
    for seed in range(10):
        X, y = correlated(n_trials, 10, seed)
        X = np.column_stack([np.zeros(n_trials), X, X[:, :4], -X[:, 4], X[:, :2].mean(axis=1), X.sum(axis=1)])
        path = elastic_net_path(X.T @ X, X.T @ y, ridge=ridge)
        assert_optimal(path, X.T @ X, X.T @ y, ridge)
        assert path.l1_penalties[-1] == pytest.approx(0, abs=1e-8)
        assert not path.coefs[:, 0].any()


def test_small_integers_with_many_ties():
    rng = np.random.default_rng(0)
    for _ in range(200):
        X, y = rng.integers(-1, 2, size=(5, 12)).astype(float), rng.integers(-1, 2, size=5)
        path = elastic_net_path(X.T @ X, X.T @ y)
        assert_optimal(path, X.T @ X, X.T @ y)
        assert path.l1_penalties[-1] == pytest.approx(0, abs=1e-8)


def test_a_tie_at_the_stop_still_gives_a_weight():
    coef = elastic_net_path(np.eye(3), np.array([2.0, 2.0, 0.5]), max_nonzero=1).coefs[-1]
    assert_allclose(coef, [1.5, 0, 0])


@pytest.mark.parametrize("scale", [1e-24, 1e12])
def test_the_scale_of_the_gram_matrix_does_not_matter(scale):
    X, y = correlated(40, 12)
    expected = elastic_net_path(X.T @ X, X.T @ y).coefs
    assert_allclose(elastic_net_path(scale * X.T @ X, scale * X.T @ y).coefs, expected, atol=1e-9)


def test_a_zero_target_gives_zero_weights():
    assert_array_equal(elastic_net_path(np.eye(3), np.zeros(3)).coefs, np.zeros((1, 3)))
