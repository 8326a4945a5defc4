import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from volition.classifiers import SWLDA


def correlated(n_classes, seed):
    """Features that share their noise, so that an early entry often becomes redundant."""
    rng = np.random.default_rng(seed)
    y = rng.permutation(np.arange(80) % (n_classes + 1)).clip(max=n_classes - 1)
    sources = rng.normal(size=(80, 6)) + 1.5 * np.eye(6)[y]
    return sources @ rng.normal(size=(6, 14)) + 0.5 * rng.normal(size=(80, 14)), y


def regression_p_value(X, y, others, feature):
    """The partial F test of two regressions of the label, each fitted from scratch."""
    small, large = (
        np.linalg.lstsq(np.column_stack([np.ones(len(y)), X[:, columns]]), y)[1][0]
        for columns in (others, [*others, feature])
    )
    freedom = len(y) - len(others) - 2
    return stats.f.sf((small - large) / large * freedom, 1, freedom)


def covariance_analysis_p_value(X, y, others, feature):
    """The F test of whether the classes differ in the feature, with the other features as covariates."""
    indicators = np.eye(y.max() + 1)[y]
    small, large = (
        np.linalg.lstsq(np.column_stack([means, X[:, others]]), X[:, feature])[1][0]
        for means in (np.ones(len(y)), indicators)
    )
    freedom = len(y) - len(others) - indicators.shape[1]
    return stats.f.sf((small - large) / y.max() / large * freedom, y.max(), freedom)


def naive_stepwise(X, y, p_value, p_enter, p_remove, max_features):
    selected, removals = [], 0
    while len(selected) < max_features:
        p, feature = min((p_value(X, y, selected, j), j) for j in range(X.shape[1]) if j not in selected)
        if p >= p_enter:
            break
        selected.append(feature)
        while True:
            p, feature = max((p_value(X, y, [k for k in selected if k != j], j), j) for j in selected)
            if p <= p_remove:
                break
            selected.remove(feature)
            removals += 1
    return sorted(selected), removals


@pytest.mark.parametrize(("n_classes", "p_value"), [(2, regression_p_value), (4, covariance_analysis_p_value)])
@pytest.mark.parametrize("settings", [(0.1, 0.15, 60), (0.3, 0.3, 8)], ids=str)
def test_matches_naive_stepwise_regression_followed_by_lda(n_classes, p_value, settings):
    model = SWLDA(p_enter=settings[0], p_remove=settings[1], max_features=settings[2])
    all_removals = 0
    for seed in range(8):
        X, y = correlated(n_classes, seed)
        selected, removals = naive_stepwise(X, y, p_value, *settings)
        all_removals += removals
        assert_array_equal(np.flatnonzero(model.fit(X, y).coef_.any(axis=0)), selected)
        scores = model.decision_function(X)
        expected = LinearDiscriminantAnalysis(solver="lsqr").fit(X[:, selected], y).decision_function(X[:, selected])
        if n_classes > 2:
            scores, expected = np.diff(scores), np.diff(expected)
        assert_allclose(scores, expected, atol=1e-4)
    assert all_removals > 0


def test_finds_planted_features_and_one_that_only_cancels_noise():
    y = np.arange(2400) % 3 == 0
    X = np.random.default_rng(0).normal(size=(2400, 900))
    X[:, :3] += 1.5 * y[:, None]
    X[:, 0] += X[:, 3]
    model = SWLDA(p_enter=1e-5, p_remove=1e-4).fit(X, y)
    assert_array_equal(np.flatnonzero(model.coef_), [0, 1, 2, 3])
    assert_allclose(model.coef_[0, :4], [1.5, 1.5, 1.5, -1.5], atol=0.3)
    assert np.count_nonzero(SWLDA().fit(X, y).coef_) == 60


def test_the_best_feature_is_kept_when_none_is_significant():
    y = np.arange(100) % 4 == 0
    X = np.random.default_rng(0).normal(size=(100, 5))
    model = SWLDA(p_enter=1e-6, p_remove=1e-6).fit(X, y)
    assert_array_equal(np.flatnonzero(model.coef_), [stats.ttest_ind(X[y], X[~y]).pvalue.argmin()])
    assert model.predict(X).mean() < 0.05


@pytest.mark.parametrize(("n_trials", "rank", "expected"), [(80, 5, 5), (12, 40, 10)])
def test_stops_at_the_rank_or_the_last_degree_of_freedom(n_trials, rank, expected):
    rng = np.random.default_rng(0)
    X = rng.normal(size=(n_trials, rank)) @ rng.normal(size=(rank, 40))
    model = SWLDA(p_enter=1, p_remove=1).fit(X, np.arange(n_trials) % 2)
    assert np.count_nonzero(model.coef_) == expected
    assert np.isfinite(model.decision_function(X)).all()


def test_nothing_enters_after_an_exact_fit():
    X, y = correlated(2, 0)
    X[:, 5] = y
    assert_array_equal(np.flatnonzero(SWLDA().fit(X, y).coef_), [5])


@pytest.mark.parametrize(("name", "value"), [("p_enter", 0), ("p_enter", 0.2), ("p_remove", 2), ("max_features", 0)])
def test_a_bad_parameter_is_named(name, value):
    with pytest.raises(ValueError, match=name):
        SWLDA(**{name: value}).fit(*correlated(2, 0))
