"""What every public estimator promises."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.utils.estimator_checks import check_estimator

from volition import classifiers
from volition.classifiers import GSDA, ZLDA

DEFAULTS = [getattr(classifiers, name)() for name in classifiers.__all__]
OTHERS = [GSDA(variant="klsda3", l2_penalty=(0.0, 0.1), max_l1=50.0), ZLDA(shrinkage="auto")]
CROSS_VALIDATED = GSDA(selection="cv", cv=2)


@pytest.fixture(params=[*DEFAULTS, *OTHERS, CROSS_VALIDATED], ids=repr)
def estimator(request):
    return clone(request.param)


@pytest.fixture(params=[2, 3], ids="{} classes".format)
def data(request):
    y = np.arange(90) % request.param
    return np.random.default_rng(0).normal(size=(90, 6)) + 3 * np.eye(6)[y], y


def test_passes_the_checks_of_scikit_learn(estimator):
    results = check_estimator(estimator, on_skip=None)
    assert any(result["status"] == "passed" for result in results)


def test_scores_are_linear_in_the_raw_features(estimator, data):
    X, y = data
    X = 40 * X + 1000
    estimator.fit(X, y)
    assert estimator.coef_.shape == (1 if y.max() == 1 else 3, 6)
    assert_allclose(estimator.decision_function(X), np.squeeze(X @ estimator.coef_.T + estimator.intercept_))
    assert estimator.score(X, y) > 0.9


def test_units_and_offsets_change_no_score(estimator, data):
    X, y = data
    converted = (X + 100) * np.logspace(-12, 6, 6)
    expected = estimator.fit(X, y).decision_function(X)
    assert_allclose(estimator.fit(converted, y).decision_function(converted), expected, atol=1e-6)


def test_class_names_change_no_prediction(estimator, data):
    X, y = data
    names = np.array(["right", "left", "idle"])
    expected = names[estimator.fit(X, y).predict(X)]
    assert_array_equal(estimator.fit(X, names[y]).predict(X), expected)


def test_constant_features_change_no_score(estimator, data):
    X, y = data
    rounding_error = np.where(y == 0, 0.1 + 0.2, 0.3)
    padded = np.column_stack([X, np.zeros(90), np.full(90, 0.1), rounding_error])
    expected = estimator.fit(X, y).decision_function(X)
    assert_allclose(estimator.fit(padded, y).decision_function(padded), expected, atol=1e-6)
    assert not estimator.coef_[:, 6:].any()


def test_only_constant_features_give_a_constant_score(estimator, data):
    X, y = data
    estimator.fit(np.ones_like(X), y)
    assert not estimator.coef_.any()
    assert np.isfinite(estimator.intercept_).all()


def test_duplicated_and_collinear_features(estimator, data):
    X, y = data
    X = np.column_stack([X, X, -X[:, 0], X.sum(axis=1)])
    assert estimator.fit(X[:60], y[:60]).score(X[60:], y[60:]) > 0.85


def test_a_feature_that_equals_the_class(estimator, data):
    X, y = data
    X[:, 0] = y
    assert estimator.fit(X[:60], y[:60]).score(X[60:], y[60:]) == 1


def test_more_features_than_trials(estimator):
    y = np.arange(130) % 2
    X = np.random.default_rng(1).normal(size=(130, 100))
    X[:, :10] += 3 * y[:, None]
    assert estimator.fit(X[:30], y[:30]).score(X[30:], y[30:]) > 0.9


@pytest.mark.parametrize("model", [*DEFAULTS, *OTHERS], ids=repr)
def test_one_trial_per_class(model):
    assert_array_equal(clone(model).fit([[0.0], [1.0]], [0, 1]).predict([[0.4], [0.6]]), [0, 1])


def test_one_class_is_refused(estimator):
    with pytest.raises(ValueError, match="at least two classes"):
        estimator.fit(np.eye(4), np.zeros(4))
