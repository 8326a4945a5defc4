import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import polar
from sklearn.decomposition import PCA
from sklearn.linear_model import lars_path

from volition.classifiers import SparsePCA


def planted(n_trials, n_features):
    """Three uncorrelated sources of falling strength, each on five features of its own."""
    rng = np.random.default_rng(0)
    loadings = np.pad(np.kron(np.eye(3), [3, -2, 2, -2, 2]) / 5, [(0, 0), (0, n_features - 15)])
    sources = PCA(whiten=True).fit_transform(rng.normal(size=(n_trials, 3))) * [9, 6, 4]
    return sources @ loadings + 0.3 * rng.normal(size=(n_trials, n_features)) + 50, loadings


@pytest.mark.parametrize("shape", [(100, 20), (15, 60)], ids=str)
@pytest.mark.parametrize("max_nonzero", [None, 60])
def test_without_sparsity_it_is_pca(shape, max_nonzero):
    X, _ = planted(*shape)
    model, reference = SparsePCA(max_nonzero=max_nonzero).fit(X), PCA(10, svd_solver="full").fit(X)
    assert_allclose(model.components_, reference.components_, atol=1e-9)
    assert_allclose(model.transform(X[:5] + 1), reference.transform(X[:5] + 1), atol=1e-9)


@pytest.mark.parametrize(("shape", "l2_penalty"), [((200, 40), 1e-5), ((30, 200), 1.0)], ids=str)
def test_finds_planted_loadings(shape, l2_penalty):
    X, loadings = planted(*shape)
    components = SparsePCA(3, max_nonzero=5, l2_penalty=l2_penalty).fit(X).components_
    assert_array_equal(components != 0, loadings != 0)
    assert (components * loadings).sum(axis=1).min() > 0.98


@pytest.mark.parametrize("l2_penalty", [1e-5, 1.0])
def test_matches_an_alternation_on_the_augmented_matrix(l2_penalty):
    X, _ = planted(40, 20)
    centred = (X - X.mean(axis=0)) / np.sqrt(40 * X.var(axis=0).mean())
    augmented = np.vstack([centred, np.sqrt(l2_penalty) * np.eye(20)])
    A = PCA(3).fit(X).components_.T
    for _ in range(50):
        paths = [lars_path(augmented, np.pad(z, (0, 20)), method="lasso", max_iter=14)[2].T for z in (centred @ A).T]
        B = np.transpose([path[np.argmax(np.count_nonzero(path, axis=1) > 7) - 1] for path in paths])
        A = polar(centred.T @ centred @ B)[0]
    components = SparsePCA(3, max_nonzero=7, l2_penalty=l2_penalty).fit(X).components_
    assert_allclose(components, (B / np.linalg.norm(B, axis=0)).T, atol=5e-3)


@pytest.mark.parametrize("max_nonzero", [1, 4, 12])
def test_unit_sparse_components_up_to_the_rank(max_nonzero):
    X = np.random.default_rng(0).normal(size=(5, 30)) + 1e6
    X = np.hstack([X, X])
    model = SparsePCA(max_nonzero=max_nonzero).fit(X)
    assert_allclose(np.linalg.norm(model.components_, axis=1), np.ones(4))
    assert np.count_nonzero(model.components_, axis=1).max() <= max_nonzero
    assert_allclose(model.transform(X), (X - X.mean(axis=0)) @ model.components_.T)


def test_a_common_unit_and_constant_features_change_no_loading():
    X, _ = planted(40, 20)
    model = SparsePCA(3, max_nonzero=5)
    expected = np.pad(model.fit(X).components_, [(0, 0), (0, 1)])
    assert_allclose(model.fit(np.column_stack([1e-12 * X, np.full(40, 0.1)])).components_, expected, atol=1e-8)


def test_constant_data_is_refused():
    with pytest.raises(ValueError, match="constant"):
        SparsePCA().fit(np.full((5, 3), 0.1))


@pytest.mark.parametrize(("name", "value"), [("n_components", 0), ("max_nonzero", 0), ("l2_penalty", -1)])
def test_a_bad_parameter_is_named(name, value):
    with pytest.raises(ValueError, match=name):
        SparsePCA(**{name: value}).fit(np.eye(3))
