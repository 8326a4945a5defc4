"""What every public estimator promises."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone, is_classifier
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.utils import get_tags
from sklearn.utils.estimator_checks import check_estimator

from tests.classifiers.test_reconvolution import eeg_for, random_codes
from volition import classifiers
from volition.classifiers import CSP, GSDA, OPTI, ZLDA, FisherFilters, SparseCSP, SparsePCA

PUBLIC = [getattr(classifiers, name)() for name in classifiers.__all__]
CODED = [model for model in PUBLIC if "codes" in model.get_params()]
DEFAULTS = [model for model in PUBLIC if is_classifier(model) and model not in CODED]
SPATIAL = [model for model in PUBLIC if get_tags(model).input_tags.three_d_array and model not in CODED]
DECOMPOSITIONS = [model for model in PUBLIC if model not in CODED + DEFAULTS + SPATIAL]
OTHERS = [GSDA(variant="klsda3", l2_penalty=(0.0, 0.1), max_l1=50.0), ZLDA(shrinkage="auto"), OPTI(l1_penalty=0.1)]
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


@pytest.mark.parametrize("model", [*DECOMPOSITIONS, SparsePCA(2, max_nonzero=1)], ids=repr)
def test_decomposition_passes_the_checks_of_scikit_learn(model):
    results = check_estimator(model, on_skip=None)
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


@pytest.fixture(
    params=[
        *SPATIAL,
        CSP(2, shrinkage="auto"),
        FisherFilters(shrinkage="auto"),
        SparseCSP(4, n_channels=2, shrinkage=0.1),
    ],
    ids=repr,
)
def transformer(request):
    return clone(request.param)


@pytest.fixture(params=[2, 4], ids="{} classes".format)
def epochs(request):
    """Class k adds both power and an evoked response to channel k."""
    y = np.arange(40) % request.param
    channel = np.eye(7)[y, :, None]
    return np.random.default_rng(0).normal(size=(40, 7, 100)) * (1 + channel) + 3 * channel * np.hanning(100), y


def test_transformer_parameters_can_be_read_set_and_cloned(transformer, epochs):
    parameters = {**transformer.get_params(), "n_filters": 3}
    copy = clone(transformer.set_params(n_filters=3).fit(*epochs))
    assert transformer.get_params() == copy.get_params() == parameters
    assert not hasattr(copy, "filters_")
    with pytest.raises(ValueError, match="n_filters"):
        copy.set_params(n_filters=0).fit(*epochs)


def test_transformer_fit_returns_self_and_leaves_the_input(transformer, epochs):
    X, y = (array.copy() for array in epochs)
    assert transformer.fit(X, y) is transformer
    transformer.transform(X)
    assert_array_equal(X, epochs[0])
    assert_array_equal(y, epochs[1])


def test_transformer_survives_pickling(transformer, epochs):
    expected = transformer.fit_transform(*epochs)
    assert_array_equal(pickle.loads(pickle.dumps(transformer)).transform(epochs[0]), expected)


def test_transformer_must_be_fitted(transformer, epochs):
    with pytest.raises(NotFittedError):
        transformer.transform(epochs[0])


def test_transformer_works_in_a_pipeline(transformer, epochs):
    assert cross_val_score(make_pipeline(transformer, ZLDA(shrinkage="auto")), *epochs, cv=2).min() > 0.9


def test_transformer_refuses_bad_input(transformer, epochs):
    X, y = epochs
    for bad_X, bad_y, message in [
        (X[:, 0], y, "trials x channels x samples"),
        (X[:, :, :0], y, "trials x channels x samples"),
        (X * np.nan, y, "NaN"),
        (X * 0, y, "flat"),
        (X, y * 0, "at least two classes"),
        (X, y[1:], "inconsistent"),
    ]:
        with pytest.raises(ValueError, match=message):
            transformer.fit(bad_X, bad_y)
    with pytest.raises(ValueError, match="expecting 7"):
        transformer.fit(X, y).transform(X[:, 1:])


@pytest.fixture(params=CODED, ids=repr)
def coded(request):
    """A classifier of epochs by their codes, with its X and y."""
    codes, y = random_codes(4, 0, frames=60), np.arange(16) % 4
    return clone(request.param).set_params(codes=codes, response_seconds=0.2), eeg_for(codes[y]), y


def test_coded_classifier_can_be_cloned_pickled_and_cross_validated(coded):
    model, X, y = coded
    with pytest.raises(NotFittedError):
        model.predict(X)
    given = X.copy()
    assert model.fit(given, y) is model
    assert_array_equal(given, X)
    assert_array_equal(model.classes_, range(4))
    assert not hasattr(clone(model), "filters_")
    assert_array_equal(pickle.loads(pickle.dumps(model)).decision_function(X), model.decision_function(X))
    assert cross_val_score(model, X, y, cv=2).min() > 0.85


def test_units_and_flat_or_repeated_channels_change_no_coded_prediction(coded):
    model, X, y = coded
    expected = model.fit(X, y).decision_function(X)
    converted = X * np.array([1e-9, 1, 1e6])[:, None]
    assert_allclose(model.fit(converted, y).decision_function(converted), expected, atol=1e-6)
    padded = np.concatenate([X, X[:, :1], 0 * X[:, :1]], axis=1)
    assert_array_equal(model.fit(padded, y).predict(padded), expected.argmax(axis=1))


def test_coded_classifier_refuses_bad_input(coded):
    model, X, y = coded
    for changes, bad_X, bad_y, message in [
        ({}, X[:, 0], y, "trials x channels x samples"),
        ({}, X[:, :, :3], y, "trials x channels x samples"),
        ({}, X * np.nan, y, "NaN"),
        ({}, X * 0, y, "flat"),
        ({}, X, y + 1, "rows of codes"),
        ({}, X, y[1:], "inconsistent"),
        ({"codes": None}, X, y, "codes must be"),
        ({"n_components": 0}, X, y, "n_components"),
    ]:
        with pytest.raises(ValueError, match=message):
            clone(model).set_params(**changes).fit(bad_X, bad_y)
    with pytest.raises(ValueError, match="expecting 3"):
        model.fit(X, y).predict(X[:, 1:])
