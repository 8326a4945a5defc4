import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import eigh

from volition.classifiers import FisherFilters

MIXING = np.eye(6) + 0.4 * np.random.default_rng(1).normal(size=(6, 6))
RESPONSE = 2 * np.hanning(20)


def evoked(n_classes=2, n_trials=300):
    """Each class k but the most common adds a response to source k − 1. The last source is strong noise."""
    y = np.maximum(np.arange(n_trials) % 6 + n_classes - 6, 0)
    sources = np.random.default_rng(0).normal(size=(n_trials, 6, 20)) * np.array([1, 1, 1, 1, 1, 10])[:, None]
    sources += np.eye(7)[y, 1:, None] * RESPONSE
    return MIXING @ sources, y, sources


@pytest.fixture(params=[None, 0.1, "auto"])
def model(request):
    return FisherFilters(shrinkage=request.param)


@pytest.mark.parametrize("n_classes", [2, 3])
@pytest.mark.parametrize("shrinkage", [None, 0.3])
def test_matches_the_generalised_eigenproblem(n_classes, shrinkage):
    X, y, _ = evoked(n_classes)
    X /= np.sqrt(X.var(axis=0).mean(axis=1, keepdims=True))
    means = np.array([X[y == k].mean(axis=0) for k in y])
    between, within = (np.cov(np.hstack(part), bias=True) for part in (means - X.mean(axis=0), X - means))
    shrunk = within + (shrinkage or 0) * (np.trace(within) / 6 * np.eye(6) - within)
    expected = eigh(between, shrunk)[1].T[::-1][:4]
    expected /= np.sqrt(np.diag(expected @ (between + within) @ expected.T))[:, None]
    filters = FisherFilters(shrinkage=shrinkage).fit(X, y).filters_
    assert_allclose(filters, np.sign((filters * expected).sum(axis=1, keepdims=True)) * expected, atol=1e-8)


def test_the_first_filter_recovers_a_planted_source():
    X, y, sources = evoked()
    assert abs(np.corrcoef(FisherFilters(1).fit_transform(X, y).ravel(), sources[:, 0].ravel())[0, 1]) > 0.99


def test_features_are_the_filtered_epochs_filter_after_filter(model):
    X, y, _ = evoked()
    features = model.fit_transform(X, y)
    assert_allclose(features, np.hstack([weights @ X for weights in model.filters_]), atol=1e-12)


def test_units_offsets_and_flat_channels_change_no_filter(model):
    X, y, _ = evoked()
    gain = np.logspace(-8, -3, 6)
    padded = np.concatenate([gain[:, None] * (X + 100), np.full((300, 1, 20), 1e6 + 0.1)], axis=1)
    expected = model.fit(X, y).filters_
    assert_allclose(np.abs(model.fit(padded, y).filters_[:, :6] * gain), np.abs(expected), atol=1e-7)
    assert not model.filters_[:, 6].any()


@pytest.mark.parametrize(
    ("montage", "rank"),
    [(np.eye(6) - 1 / 6, 5), (np.tile(np.eye(6), (2, 1)), 6), (np.eye(6)[:3], 3), (np.eye(6)[:1], 1)],
    ids=["average reference", "duplicates", "three channels", "one channel"],
)
def test_no_more_filters_than_the_rank(model, montage, rank):
    X, y, _ = evoked()
    features = model.set_params(n_filters=10).fit_transform((montage @ X).astype(np.float32), y)
    assert model.filters_.shape == (rank, len(montage))
    assert_allclose(features.var(axis=0).reshape(rank, 20).mean(axis=1), 1)


def test_a_channel_without_noise_is_the_first_filter():
    X, y, _ = evoked()
    X[:, 2] = np.outer(y, RESPONSE)
    first = FisherFilters().fit(X, y).filters_[0]
    assert_allclose(first / first[2], np.eye(6)[2], atol=1e-9)
