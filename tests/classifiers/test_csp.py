from itertools import combinations

import cvxpy as cp
import mne
import numpy as np
import pytest
from mne.decoding import CSP as MneCSP
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.pipeline import make_pipeline

from volition.classifiers import CSP, ZLDA, SparseCSP

MIXING = np.eye(8) + 0.3 * np.random.default_rng(1).normal(size=(8, 8))


def trials(n_classes=2):
    """Class k doubles the amplitude of source k."""
    y = np.arange(20 * n_classes) % n_classes
    sources = np.random.default_rng(0).normal(size=(len(y), 8, 200)) * (1 + np.eye(8)[y, :, None])
    return MIXING @ (sources - sources.mean(axis=2, keepdims=True)), y


@pytest.fixture(
    params=[CSP(), CSP(shrinkage=0.2), SparseCSP(), SparseCSP(shrinkage="auto"), SparseCSP(l2_penalty=0)], ids=repr
)
def model(request):
    return clone(request.param)


@pytest.mark.parametrize("dense", [CSP(), SparseCSP(n_channels=None), SparseCSP(n_channels=8, l2_penalty=0)], ids=repr)
def test_without_sparsity_agrees_with_mne(dense):
    X, y = trials()
    with mne.use_log_level("error"):
        reference = MneCSP(6, component_order="alternate", log=True).fit(X, y)
    assert_allclose(dense.fit_transform(X, y), reference.transform(X), atol=1e-3)
    signs = np.sign((dense.filters_ * reference.filters_[:6]).sum(axis=1, keepdims=True))
    assert_allclose(signs * dense.filters_, reference.filters_[:6], rtol=1e-3)
    assert_allclose(signs * dense.patterns_, reference.patterns_[:6], rtol=1e-3)


def test_sparse_filters_solve_equation_14():
    X, y = trials()
    X /= np.sqrt((X**2).mean(axis=(0, 2), keepdims=True))
    dense, sparse = CSP(2).fit(X, y), SparseCSP(2, n_channels=3, l2_penalty=0.1).fit(X, y)
    for v, fitted, denominator in zip(dense.filters_, sparse.filters_, [1, 0], strict=True):
        samples = np.hstack(X[y == denominator])
        gram = samples @ samples.T / samples.shape[1]
        beta, l1 = cp.Variable(8), cp.Parameter(nonneg=True)
        problem = cp.Problem(cp.Minimize(cp.quad_form(v - beta, gram) + l1 * cp.norm1(beta) + 0.1 * cp.sum(beta**2)))
        low, high = 0.0, 2 * np.abs(gram @ v).max()
        for _ in range(16):
            l1.value = (low + high) / 2
            problem.solve(solver=cp.CLARABEL)
            low, high = (l1.value, high) if (np.abs(beta.value) > 1e-4).sum() > 3 else (low, l1.value)
        assert_allclose(fitted / np.linalg.norm(fitted), beta.value / np.linalg.norm(beta.value), atol=2e-3)


@pytest.mark.parametrize(("n_channels", "count"), [(1, 1), (5, 5), ("auto", 4), (None, 8), (99, 8)])
def test_count_of_weights(n_channels, count):
    assert_array_equal(np.count_nonzero(SparseCSP(n_channels=n_channels).fit(*trials()).filters_, axis=1), count)


def test_features_are_log_power_at_any_length(model):
    X, y = trials()
    window = X[:, :, :30]
    assert_allclose(model.fit(X, y).transform(window), np.log(((model.filters_ @ window) ** 2).mean(axis=2)))
    assert np.isfinite(model.transform(0 * window)).all()


def test_patterns_find_the_sources(model):
    patterns = model.fit(*trials()).patterns_
    assert min(abs(np.corrcoef(patterns[k], MIXING[:, k])[0, 1]) for k in range(2)) > 0.95


def test_every_pair_of_classes_gets_its_filters(model):
    X, y = trials(4)
    pairs = [np.isin(y, pair) for pair in combinations(range(4), 2)]
    expected = np.vstack([model.fit(X[pair], y[pair]).filters_ for pair in pairs])
    assert model.fit(X, y).filters_.shape == model.patterns_.shape == (36, 8)
    assert_allclose(model.filters_, expected)


def test_swapping_the_classes_only_reorders_the_filters(model):
    X, y = trials()
    assert_allclose(model.fit(X, y).filters_[[1, 0, 3, 2, 5, 4]], model.fit(X, 1 - y).filters_, atol=1e-8)


@pytest.mark.parametrize("gain", [1e-6, 1e6, np.logspace(0, 5, 8)[:, None]], ids=["small", "large", "uneven"])
def test_units_change_no_feature(model, gain):
    X, y = trials()
    assert_allclose(model.fit_transform(gain * X, y), model.fit_transform(X, y), atol=1e-7)


def test_flat_channels_change_no_feature(model):
    X, y = trials()
    padded = np.concatenate([X, 0 * X[:, :1], 1e-12 * X[::-1, :1]], axis=1)
    assert_allclose(model.fit_transform(X, y), model.fit_transform(padded, y), atol=1e-7)
    assert not model.filters_[:, 8:].any()


@pytest.mark.parametrize(
    ("montage", "rank"),
    [(np.eye(8) - 1 / 8, 7), (np.tile(np.eye(8), (2, 1)), 8), (np.eye(8)[:3], 3), (np.eye(8)[:1], 1)],
    ids=["average reference", "duplicates", "three channels", "one channel"],
)
def test_no_more_filters_than_the_rank(model, montage, rank):
    X, y = trials()
    X = (montage @ X).astype(np.float32)
    pipeline = make_pipeline(model.set_params(n_filters=10), ZLDA(shrinkage="auto")).fit(X[:20], y[:20])
    assert model.filters_.shape == (rank, len(montage))
    assert pipeline.score(X[20:], y[20:]) > 0.9


def test_a_channel_that_is_flat_in_one_class(model):
    X, y = trials()
    X[y == 1, 3] = 0
    assert make_pipeline(model, ZLDA(shrinkage="auto")).fit(X[:20], y[:20]).score(X[20:], y[20:]) == 1


def test_automatic_shrinkage_fades_with_more_data():
    X, y = trials()
    few, many = (
        np.abs(CSP(2, shrinkage="auto").fit_transform(part, labels) - CSP(2).fit_transform(part, labels)).mean()
        for part, labels in [(X[:6, :, :10], y[:6]), (X, y)]
    )
    assert 0 < 10 * many < few
