"""The vigilance methods. Each regresses the label on principal components of the log spectra."""

from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import numpy as np
from sklearn.linear_model import LinearRegression

from volition.basics.errors import VolitionError
from volition.calibration.methods import NONE, Method, Parameter, Range, table_of
from volition.classifiers import SparsePCA
from volition.signals.arrays import Floats


@dataclass(frozen=True)
class Regression:
    """drowsiness = Σ weights ⊙ spectra + bias, where weights = Σ coefficients[k] · loadings[k].

    ``weights`` is channels x bins, and ``loadings`` is components x channels x bins.
    """

    weights: Floats
    bias: float
    loadings: Floats
    coefficients: Floats


def _on_components(
    features: Floats, levels: Floats, n_components: int | Literal["auto"] = "auto", **sparsity: Any
) -> Regression:
    """Principal component regression: sparse PCA of the log spectra, then least squares on the components.

    ``features`` is windows x channels x bins. The method is that of Shi et al.; see ``SparsePCA``.
    """
    flat, shape = features.reshape(len(features), -1), features.shape[1:]
    if not np.ptp(flat, axis=0).any():
        raise VolitionError("The EEG's spectrum never changes, so there is nothing to learn. Check the electrodes.")
    count = max(1, min(10, len(flat) // 5)) if n_components == "auto" else n_components
    components = SparsePCA(count, **sparsity).fit(flat)
    regression = LinearRegression().fit(components.transform(flat), levels)
    weights = regression.coef_ @ components.components_
    bias = float(regression.intercept_ - weights @ components.mean_)
    return Regression(weights.reshape(shape), bias, components.components_.reshape(-1, *shape), regression.coef_)


_COMPONENTS = Parameter(
    "n_components",
    "The most components. auto is 10, or one for every five windows if that is fewer.",
    "auto",
    Range(1, 100, is_whole=True),
    ("auto",),
)

METHODS = table_of(
    Method("auto", "Automatic", "Sparse PCA with its paper's parameters.", _on_components),
    Method(
        "sparse-pca",
        "Sparse PCA",
        "Regresses drowsiness on principal components that each use a few channels and frequencies (Shi et al.).",
        _on_components,
        (
            _COMPONENTS,
            Parameter(
                "max_nonzero", "The most non-zero loadings in each component.", 20, Range(1, 10_000, True), (NONE,)
            ),
            Parameter("l2_penalty", "λ, the ridge penalty of the elastic net.", 1e-5, Range(0, 1000)),
        ),
    ),
    Method(
        "pca",
        "PCA",
        "Regresses drowsiness on principal components that use every channel and frequency. A baseline.",
        partial(_on_components, max_nonzero=None),
        (_COMPONENTS,),
    ),
)
