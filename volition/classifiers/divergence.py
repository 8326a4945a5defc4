"""How far apart the classes are on each feature, and the penalty weights GSDA makes of that. Internal."""

from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from volition.classifiers.linear import varies

_BLOCK_TRIALS = 64

# Which of (identity, c, blend of the two) each variant uses for D1 and for D2.
VARIANTS = {
    "gsda": ("blend", "c"),
    "sda": ("identity", "identity"),
    "klsda1": ("c", "identity"),
    "klsda2": ("identity", "c"),
    "klsda3": ("c", "c"),
}


def symmetric_kl_divergence(X: ArrayLike, y: ArrayLike, n_bins: int = 20) -> NDArray[np.float64]:
    """Return J, each feature's symmetric Kullback-Leibler divergence between the class histograms.

        J = (KL(f ‖ g) + KL(g ‖ f)) / 2 = Σ (f − g) log(f / g) / 2

    This is equation 9 of Peterson, Rufiner and Spies (2017), summed over all pairs of classes. A bin that only
    one class reaches would make it infinite, so each class gets `n_bins` extra trials that are distributed like
    all classes together. Unlike a flat pseudo-count, that adds no divergence when class sizes differ.

    Parameters
    ----------
    X : array of shape (n_trials, n_features)
    y : array of shape (n_trials,)
    n_bins : int
        Equal bins across the range of each feature.

    Returns
    -------
    array of shape (n_features,), in nats. It is zero for a constant feature.
    """
    features = np.asarray(X, dtype=np.float64)
    classes, labels = np.unique(y, return_inverse=True)
    n_trials, n_features = features.shape
    low, high = features.min(axis=0), features.max(axis=0)
    bins_per_unit = n_bins / np.where(varies(low, high), high - low, np.inf)
    counts = np.zeros((len(classes), n_features * n_bins))
    first_bins = n_bins * np.arange(n_features)
    for k, class_counts in enumerate(counts):
        members = np.flatnonzero(labels == k)
        # Blocks that stay in the processor's cache are faster than the whole array.
        for start in range(0, len(members), _BLOCK_TRIALS):
            positions = features[members[start : start + _BLOCK_TRIALS]]
            positions -= low
            positions *= bins_per_unit
            bins = positions.clip(0, n_bins - 1, out=positions).astype(np.intp)
            bins += first_bins
            class_counts += np.bincount(bins.ravel(), minlength=len(class_counts))
    counts = counts.reshape(len(classes), n_features, n_bins)

    pooled = counts.sum(axis=0) / n_trials
    histograms = (counts + n_bins * pooled) / (counts.sum(axis=2, keepdims=True) + n_bins)
    logs = np.log(histograms, out=np.zeros_like(histograms), where=histograms > 0)
    divergence = np.zeros(n_features)
    for a, b in combinations(range(len(classes)), 2):
        divergence += ((histograms[a] - histograms[b]) * (logs[a] - logs[b])).sum(axis=1) / 2
    return divergence


def penalty_weights(divergence: NDArray[np.float64], variant: str) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Return the diagonals of D1 and D2, given J of shape (n_features,).

        c = geometric mean(J) / J,    α = (max c − c) / (max c − min c),    blend = 1 − α + αc

    A feature with J = 0 takes the largest c of the others. The paper's J + ε would let one flat channel shift
    the geometric mean and max c, and so the weight of every other feature, by an amount that depends on ε.
    """
    informative = divergence > 1e-12
    c = np.ones_like(divergence)
    if informative.any():
        c[informative] = np.exp(np.log(divergence[informative]).mean()) / divergence[informative]
        c[~informative] = c[informative].max()
    alpha = (c.max() - c) / (np.ptp(c) or 1.0)
    diagonals = {"identity": np.ones_like(c), "c": c, "blend": 1 - alpha + alpha * c}
    first, second = VARIANTS[variant]
    return diagonals[first], diagonals[second]
