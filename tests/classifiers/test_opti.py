import tracemalloc

import cvxpy as cp
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.exceptions import ConvergenceWarning
from sklearn.model_selection import KFold

from volition.classifiers import OPTI, opti


def people(n_trials, n_features, n_people, n_classes=2):
    rng = np.random.default_rng(0)
    y = np.arange(n_trials) % n_classes
    X = rng.normal(size=(n_trials, n_features)) + rng.normal(size=(n_trials, 1)) + 2 * np.eye(n_features)[y] - 25
    return X, y, X.mean(axis=0) + rng.normal(size=(n_people, n_features))


@pytest.mark.parametrize("shape", [(21, 200, 0), (21, 200, 30), (60, 8, 0), (60, 8, 12), (21, 40, 5, 3)], ids=str)
@pytest.mark.parametrize(("l1", "transfer"), [(0.01, 0.002), (0.1, 0.05), (0.3, 0.0)])
def test_objective_matches_cvxpy(shape, l1, transfer):
    X, y, others = people(*shape)
    model = OPTI(l1_penalty=l1, transfer_penalty=transfer).fit(X, y, others if len(others) else None)

    # The same objective on the unscaled features, with a free bias.
    root = np.sqrt(len(y))
    target = ((y == y.max()) - np.mean(y == y.max())) / np.std(y == y.max())
    weights, bias = cp.Variable(X.shape[1]), cp.Variable()
    objective = cp.sum_squares(X @ weights + bias - target) / len(y) + l1 * X.std(axis=0) @ cp.abs(weights)
    if len(others):
        objective += transfer * cp.norm1((others - X.mean(axis=0)) @ weights) / root
    minimum = cp.Problem(cp.Minimize(objective)).solve(solver=cp.CLARABEL)

    weights.value, bias.value = model.coef_[-1], model.intercept_[-1]
    assert objective.value == pytest.approx(minimum, rel=1e-4)


def test_weights_are_exactly_sparse():
    X, y, _ = people(20, 300, 0)
    assert 0 < np.count_nonzero(OPTI().fit(X, y).coef_) <= 20


def test_transfer_avoids_a_feature_that_drifts():
    rng = np.random.default_rng(0)
    y = np.arange(240) % 2
    X = rng.normal(size=(240, 30))
    X[:, :2] += 4 * y[:, None]
    drift = 10 * np.eye(30)[0]
    others = X[:40].mean(axis=0) + rng.normal(size=(10, 1)) * drift
    model = OPTI(transfer_penalty=0.3)
    assert model.fit(X[:40], y[:40]).score(X[40:] + drift, y[40:]) < 0.7
    assert model.fit(X[:40], y[:40], others).score(X[40:] + drift, y[40:]) > 0.9


def test_the_stored_penalties_give_the_same_model():
    X, y, others = people(20, 60, 5)
    chosen = OPTI().fit(X, y, others)
    fixed = OPTI(l1_penalty=chosen.l1_penalty_, transfer_penalty=chosen.transfer_penalty_).fit(X, y, others)
    assert_array_equal(fixed.coef_, chosen.coef_)


@pytest.mark.parametrize("cv", [3, 100, KFold(4)], ids=str)
def test_cross_validation_rejects_harmful_penalties(cv):
    X, y, _ = people(30, 10, 0)
    along_the_classes = [X[y == 1].mean(axis=0)]
    model = OPTI(l1_penalty=[5.0, 0.2], transfer_penalty=[100.0, 0.01], cv=cv).fit(X, y, along_the_classes)
    assert (model.l1_penalty_, model.transfer_penalty_) == (0.2, 0.01)


def test_units_change_no_score_with_transfer():
    X, y, others = people(20, 60, 5)
    gain = np.logspace(-6, 6, 60)
    expected = OPTI().fit(X, y, others).decision_function(X)
    assert_allclose(OPTI().fit(gain * X, y, gain * others).decision_function(gain * X), expected, atol=1e-6)


@pytest.mark.parametrize("n_people", [0, 2])
def test_no_direction_is_opti2(n_people):
    X, y, _ = people(20, 60, 0)
    plain = OPTI().fit(X, y)
    assert plain.transfer_penalty_ == 0
    assert_allclose(OPTI().fit(X, y, np.tile(X.mean(axis=0), (n_people, 1))).coef_[0], plain.coef_[0], atol=1e-3)


def test_no_features_by_features_matrix_is_formed():
    X, y, others = people(20, 3000, 10)
    tracemalloc.start()
    try:
        OPTI(cv=2).fit(X, y, others)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 3000**2 * X.itemsize / 10


def test_an_unfinished_solve_warns(monkeypatch):
    monkeypatch.setattr(opti, "_MAX_ITERATIONS", 3)
    with pytest.warns(ConvergenceWarning, match="above the minimum"):
        OPTI(l1_penalty=0.1).fit(*people(20, 60, 0))


@pytest.mark.parametrize(
    ("parameters", "others", "message"),
    [
        ({"l1_penalty": 0}, None, "l1_penalty"),
        ({"l1_penalty": [0.1, 0]}, None, "l1_penalty"),
        ({"transfer_penalty": []}, None, "transfer_penalty"),
        ({"transfer_penalty": [-1]}, None, "transfer_penalty"),
        ({"cv": [([0, 2], [1, 3])]}, None, "every trial of a class"),
        ({}, np.zeros((2, 5)), "transfer_means has 5 features"),
        ({}, np.full((2, 6), np.nan), "transfer_means contains NaN"),
    ],
)
def test_bad_input_is_refused(parameters, others, message):
    X, y, _ = people(20, 6, 0)
    with pytest.raises(ValueError, match=message):
        OPTI(**parameters).fit(X, y, others)
