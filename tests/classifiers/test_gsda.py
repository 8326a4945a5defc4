import cvxpy as cp
import numpy as np
import pytest
import sklearn
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import eigh
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import lars_path
from sklearn.model_selection import LeaveOneGroupOut
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from volition.classifiers import GSDA
from volition.classifiers.divergence import VARIANTS, symmetric_kl_divergence
from volition.classifiers.optimal_scoring import OptimalScoring


def oddball(n_trials=180, n_features=30, seed=0):
    """One trial in six is a target, which raises the first four features."""
    y = (np.arange(n_trials) % 6 == 0).astype(int)
    X = np.random.default_rng(seed).normal(size=(n_trials, n_features))
    X[:, :4] += 1.5 * y[:, None]
    return X, y


def four_classes():
    rng = np.random.default_rng(0)
    y = rng.choice(4, size=400, p=[0.4, 0.3, 0.2, 0.1])
    return rng.normal(size=(400, 20)) + np.eye(20)[y] * np.linspace(5, 0, 20) ** 1.1, y


def papers_problem(X, y, divergence, variant):
    """Return the standardised X, Yθ, D1, D2 and the column lengths, straight from the paper's definitions."""
    c = np.prod(divergence ** (1 / len(divergence))) / divergence
    alpha = (c.max() - c) / (c.max() - c.min())
    one = np.ones_like(c)
    d1 = {"gsda": 1 - alpha + alpha * c, "klsda1": c, "klsda3": c}.get(variant, one)
    d2 = one if variant in ("sda", "klsda1") else c
    lengths = np.linalg.norm(X - X.mean(axis=0), axis=0)
    return (X - X.mean(axis=0)) / lengths, (y - y.mean()) / y.std(), d1, d2, lengths


def unit(vector):
    return vector / np.linalg.norm(vector)


@pytest.mark.parametrize("variant", VARIANTS)
def test_count_stop_matches_lars_on_the_augmented_matrix(variant):
    X, y = oddball()
    model = GSDA(variant=variant, l2_penalty=0.05, max_nonzero=12).fit(X, y)
    standard, scores, d1, d2, lengths = papers_problem(X, y, model.divergence_, variant)
    augmented = np.vstack([standard, np.sqrt(0.05) * np.diag(d2)]) / d1
    path = lars_path(augmented, np.pad(scores, (0, 30)), method="lasso")[2].T
    expected = path[np.argmax(np.count_nonzero(path, axis=1) > 12) - 1] / d1
    assert_allclose(unit(model.coef_[0] * lengths), unit(expected), atol=1e-9)


@pytest.mark.parametrize("variant", VARIANTS)
def test_l1_stop_matches_cvxpy(variant):
    X, y = oddball(60, 80)
    model = GSDA(variant=variant, l2_penalty=0.05, max_nonzero=None, max_l1=8.0).fit(X, y)
    standard, scores, d1, d2, lengths = papers_problem(X, y, model.divergence_, variant)
    beta = cp.Variable(80)
    objective = cp.sum_squares(scores - standard @ beta) + 0.05 * cp.sum_squares(cp.multiply(d2, beta))
    cp.Problem(cp.Minimize(objective), [d1 @ cp.abs(beta) <= 8]).solve(solver=cp.CLARABEL)
    assert_allclose(unit(model.coef_[0] * lengths), unit(beta.value), atol=1e-4)


@pytest.mark.parametrize("variant", VARIANTS)
def test_four_classes_match_an_alternation_on_the_augmented_matrix(variant):
    X, y = four_classes()
    standard, _, d1, d2, _ = papers_problem(X, y, symmetric_kl_divergence(X, y), variant)
    augmented = np.vstack([standard, np.sqrt(0.05) * np.diag(d2)]) / d1
    Y = np.eye(4)[y]
    # Start from the scores that the features correlate with most. The constant one comes last, and is left out.
    starts = eigh(Y.T @ standard @ standard.T @ Y, Y.T @ Y)[1][:, :0:-1]
    taken, projections = np.ones((400, 1)), []
    for start in starts.T:
        fitted = Y @ start
        for _ in range(30):
            scores = Y @ np.linalg.lstsq(Y, fitted)[0]
            scores = np.sqrt(400) * unit(scores - taken @ np.linalg.lstsq(taken, scores)[0])
            path = lars_path(augmented, np.pad(scores, (0, 20)), method="lasso", max_iter=12)[2].T
            fitted = standard @ (path[np.argmax(np.count_nonzero(path, axis=1) > 6) - 1] / d1)
        taken = np.column_stack([taken, scores])
        projections.append(fitted)
    projected = np.transpose(projections)
    expected = LinearDiscriminantAnalysis(solver="lsqr").fit(projected, y).decision_function(projected)

    model = GSDA(variant=variant, l2_penalty=0.05, max_nonzero=6).fit(X, y)

    assert_allclose(np.diff(model.decision_function(X)), np.diff(expected), atol=1e-3)


@pytest.mark.parametrize("data", [oddball(), four_classes()], ids=["two classes", "four classes"])
def test_without_penalties_it_is_lda(data):
    X, y = data
    scores = GSDA(l2_penalty=0, max_nonzero=None).fit(X, y).decision_function(X)
    expected = LinearDiscriminantAnalysis(solver="lsqr").fit(X, y).decision_function(X)
    if scores.ndim == 2:
        scores, expected = np.diff(scores), np.diff(expected)
    assert_allclose(scores, expected, atol=1e-5)


def test_finds_planted_features_among_more_than_there_are_trials():
    model = GSDA(max_nonzero=4).fit(*oddball(300, 500))
    assert_array_equal(np.flatnonzero(model.coef_), [0, 1, 2, 3])
    assert set(np.argsort(model.divergence_)[-4:]) == {0, 1, 2, 3}


@pytest.mark.parametrize("variant", VARIANTS)
def test_finds_planted_features_of_four_classes(variant):
    X, y = four_classes()
    model = GSDA(variant=variant, max_nonzero=3).fit(X, y)
    assert_array_equal(np.flatnonzero(model.coef_.any(axis=0))[:4], [0, 1, 2, 3])
    assert np.abs(model.coef_[:, 4:]).max() < 0.1 * np.abs(model.coef_).max()
    assert model.score(X, y) > 0.98


def test_alternation_reaches_orthonormal_scores_that_are_optimal_for_their_weights():
    X, y = four_classes()
    X[:, :4] *= np.random.default_rng(1).uniform(0, 1, size=(400, 4)) < [1, 0.7, 0.4, 0.2]
    problem = OptimalScoring(X, y, "gsda", 20)
    directions = problem.solve([0.01], None, 15.0)
    scores = np.column_stack([np.ones(400), *(direction.scores[y] for direction in directions)])
    assert_allclose(scores.T @ scores / 400, np.eye(4), atol=1e-12)
    for index, direction in enumerate(directions, start=1):
        projected = (X - problem.mean) * problem.gain @ direction.path[-1]
        assert_allclose(unit(projected @ scores[:, index:]), np.eye(4 - index)[0], atol=1e-3)


@pytest.mark.parametrize(("n_trials", "expected"), [(24, 12), (144, 54), (900, 100)])
def test_the_automatic_count_follows_the_number_of_trials(n_trials, expected):
    assert np.count_nonzero(GSDA().fit(*oddball(n_trials, 100)).coef_) == expected


def test_the_first_stop_reached_applies():
    X, y = oddball()
    assert np.count_nonzero(GSDA(max_nonzero=3, max_l1=1000.0).fit(X, y).coef_) == 3
    assert np.count_nonzero(GSDA(max_nonzero=20, max_l1=0.001).fit(X, y).coef_) == 1


def test_the_training_residual_chooses_the_least_regularised_fit():
    X, y = oddball()
    model = GSDA(l2_penalty=[1.0, 1e-6, 0.1], max_nonzero=None).fit(X, y)
    assert_array_equal(model.l2_penalty_, [1e-6])
    assert_allclose(model.coef_, GSDA(l2_penalty=1e-6, max_nonzero=None).fit(X, y).coef_)


def test_cross_validation_drops_noise_that_the_training_residual_keeps():
    train, test = oddball(120, 100), oddball(1200, 100, seed=1)
    by_residual = GSDA(max_nonzero=80).fit(*train)
    by_cv = GSDA(max_nonzero=80, selection="cv").fit(*train)
    assert by_cv.coef_[0, :4].all()
    assert np.count_nonzero(by_cv.coef_) < 30
    assert by_cv.score(*test) > by_residual.score(*test) + 0.02


def test_cross_validation_matches_refitting_every_candidate():
    X, y = oddball(90, 12)
    groups = np.arange(90) // 30
    losses = {}
    for penalty in (1e-3, 0.1, 3.0):
        for count in range(1, 13):
            losses[penalty, count] = 0.0
            for train, test in LeaveOneGroupOut().split(X, y, groups):
                problem = OptimalScoring(X[train], y[train], "gsda", 20)
                (direction,) = problem.solve([penalty], count, None)
                predicted = (X[test] - problem.mean) * problem.gain @ direction.path[-1]
                losses[penalty, count] -= unit(direction.scores[y[test]]) @ unit(predicted)
    penalty, count = min(losses, key=losses.get)

    model = GSDA(l2_penalty=(1e-3, 0.1, 3.0), selection="cv").fit(X, y, groups)

    assert_allclose(model.coef_, GSDA(l2_penalty=penalty, max_nonzero=count).fit(X, y).coef_)


def test_groups_keep_copies_of_a_trial_from_rewarding_overfitting():
    X, y = (np.concatenate([array] * 3) for array in oddball(60, 80))
    groups = np.tile(np.arange(60) // 12, 3)
    model = GSDA(max_nonzero=50, selection="cv")
    assert np.count_nonzero(model.fit(X, y).coef_) == 50
    assert np.count_nonzero(model.fit(X, y, groups).coef_) < 25


def test_groups_reach_a_splitter_through_a_pipeline():
    X, y = oddball()
    groups = np.arange(180) // 60
    expected = GSDA(selection="cv").fit(X, y, groups).decision_function(X)
    with sklearn.config_context(enable_metadata_routing=True):
        model = GSDA(selection="cv", cv=LeaveOneGroupOut()).set_fit_request(groups=True)
        pipeline = make_pipeline(StandardScaler(), model).fit(X, y, groups=groups)
        assert_allclose(pipeline.decision_function(X), expected)


def test_unusable_groups_are_refused():
    X, y = oddball()
    for groups, message in [(np.zeros(180), "two groups"), (y, "every trial of a class"), ([0, 1], "inconsistent")]:
        with pytest.raises(ValueError, match=message):
            GSDA(selection="cv").fit(X, y, groups)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("variant", "lda"),
        ("l2_penalty", -1),
        ("l2_penalty", []),
        ("l2_penalty", [0.1, np.nan]),
        ("l2_penalty", [[0.1]]),
        ("max_nonzero", 0),
        ("max_nonzero", 0.4),
        ("max_l1", 0),
        ("selection", "best"),
        ("cv", 0.5),
        ("n_bins", 1),
    ],
)
def test_a_bad_parameter_is_named(name, value):
    with pytest.raises(ValueError, match=name):
        GSDA(**{name: value}).fit(*oddball())
