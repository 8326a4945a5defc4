import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from volition.classifiers import ZLDA

# Table 1 of Zhang et al. (2013): per cent correct, as the second class's SD grows from 0.3 in steps of 0.1.
TABLE_LDA = [99.99, 99.91, 99.51, 98.79, 97.56, 96.27, 95.15, 93.98, 92.70, 91.70]
TABLE_ZLDA = [99.99, 99.97, 99.78, 99.39, 98.95, 98.16, 97.09, 96.22, 95.01, 93.85]


def simulate(rng, second_sd, sizes=(100, 100)):
    y = np.repeat([0, 1], sizes)
    return rng.normal(np.outer(2 * y - 1, [1, 0.6]), np.where(y, second_sd, 0.3)[:, None]), y


def least_squares(X, y):
    return np.linalg.lstsq(np.column_stack([X, np.ones(len(X))]), 2 * y - 1)[0]


@pytest.mark.parametrize("step", range(10))
def test_reproduces_table_1(step):
    rng = np.random.default_rng(step)
    lda, zlda = [], []
    for _ in range(100):
        train, (X, y) = simulate(rng, 0.3 + 0.1 * step), simulate(rng, 0.3 + 0.1 * step)
        weights = least_squares(*train)
        lda.append(100 * np.mean((X @ weights[:2] + weights[2] > 0) == y))
        zlda.append(100 * np.mean(ZLDA().fit(*train).predict(X) == y))
    for measured, printed in [(lda, TABLE_LDA[step]), (zlda, TABLE_ZLDA[step])]:
        # Three standard errors of the difference between two means of 100 repeats, and the table's rounding.
        assert np.mean(measured) == pytest.approx(printed, abs=3 * np.std(measured) * np.sqrt(2 / 100) + 0.011)


def test_least_squares_direction_and_the_boundary_of_equation_8():
    X, y = simulate(np.random.default_rng(0), 1.0, sizes=(150, 40))
    weights = least_squares(X, y)[:2]
    first, second = X[y == 0] @ weights, X[y == 1] @ weights
    boundary = (first.std() * second.mean() + second.std() * first.mean()) / (first.std() + second.std())
    model = ZLDA().fit(X, y)
    scores = model.decision_function(X) * np.linalg.norm(weights) / np.linalg.norm(model.coef_)
    assert_allclose(scores, X @ weights - boundary, atol=1e-5)


def test_a_trial_far_beyond_the_narrow_class_still_belongs_to_it():
    model = ZLDA().fit(*simulate(np.random.default_rng(0), 1.2))
    assert_array_equal(model.predict([[-50, -30], [50, 30]]), [0, 1])


@pytest.mark.parametrize("shrinkage", [0.0, 0.3, 1.0])
def test_shrinks_the_covariance_towards_its_diagonal(shrinkage):
    rng = np.random.default_rng(0)
    y = np.arange(60) % 2
    X = rng.normal(size=(60, 5)) @ rng.normal(size=(5, 5)) + y[:, None]
    covariance = (np.cov(X[y == 0].T, bias=True) + np.cov(X[y == 1].T, bias=True)) / 2
    shrunk = (1 - shrinkage) * covariance + shrinkage * np.diag(np.diag(covariance))
    expected = np.linalg.solve(shrunk, X[y == 1].mean(axis=0) - X[y == 0].mean(axis=0))
    assert_allclose(ZLDA(shrinkage=shrinkage).fit(X, y).coef_[0], expected, rtol=1e-4)


def test_automatic_shrinkage_rescues_as_many_features_as_trials():
    y = np.arange(1060) % 2
    X = np.random.default_rng(0).normal(size=(1060, 56)) + 0.5 * y[:, None]
    plain, shrunk = (ZLDA(shrinkage=value).fit(X[:60], y[:60]).score(X[60:], y[60:]) for value in (None, "auto"))
    assert shrunk > 0.9
    assert shrunk > plain + 0.1


def test_three_classes_of_equal_spread_give_lda():
    rng = np.random.default_rng(0)
    y = np.repeat([0, 1, 2], 50)
    X = np.tile(rng.normal(size=(50, 4)), (3, 1)) + rng.normal(size=(3, 4))[y]
    expected = LinearDiscriminantAnalysis(solver="lsqr").fit(X, y).decision_function(X)
    assert_allclose(np.diff(ZLDA().fit(X, y).decision_function(X)), np.diff(expected), atol=1e-6)


def test_a_narrow_class_between_two_others_gets_the_boundaries_of_equation_8():
    y = np.repeat([0, 1, 2], 2)
    X = np.array([[-7.0], [-1.0], [-1.0], [1.0], [1.0], [7.0]])  # Means -4, 0, 4 and SDs 3, 1, 3: boundaries at ±1.
    assert_array_equal(ZLDA().fit(X, y).predict([[-1.01], [-0.99], [0.99], [1.01]]), [0, 1, 1, 2])


@pytest.mark.parametrize("shrinkage", [-0.1, 1.1, "ledoit"])
def test_bad_shrinkage_is_refused(shrinkage):
    with pytest.raises(ValueError, match="shrinkage"):
        ZLDA(shrinkage=shrinkage).fit(np.eye(2), [0, 1])
