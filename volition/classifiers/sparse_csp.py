"""Sparse common spatial patterns."""

from typing import ClassVar, Literal

import numpy as np
from numpy.typing import NDArray

from volition.classifiers.constraints import NONE, Constraints, number, one_of, whole
from volition.classifiers.csp import CSP
from volition.classifiers.elastic_net import elastic_net_path

# Added to the Gram matrix's diagonal, which is about 1. A filter that silences a class would have no target without it.
_VARIANCE_FLOOR = 1e-9


class SparseCSP(CSP):
    """Common spatial patterns in which each filter uses only some of the channels.

    Each filter v of `CSP` is replaced by the elastic net

        minimise (v − β)ᵀR (v − β) + λ1‖β‖₁ + λ2‖β‖²

    where R is the class covariance in the denominator of v's quotient, with the channels scaled to unit power.
    λ1 falls until `n_channels` weights are non-zero. β is then scaled so that βᵀ(R1 + R2) β = 1.

    Shi et al., on sparse CSP and sparse PCA for brain-computer interfaces, equation 14.

    Parameters
    ----------
    n_filters : int
        Filters for each pair of classes, or the rank of the pair's trials if that is less.
    n_channels : int, "auto" or None
        The most non-zero weights in each filter. "auto" is half the channels that are not flat, rounded up, and
        at least two. None keeps the filters of `CSP`.
    l2_penalty : float
        λ2.
    shrinkage : float from 0 to 1, "auto" or None
        As in `CSP`. It applies to R too.

    Attributes
    ----------
    filters_, patterns_ : arrays of shape (n_components, n_channels of X)
        As in `CSP`. Each filter has its own channels, and the patterns are dense.
    classes_ : array of shape (n_classes,)
    """

    _constraints: ClassVar[Constraints] = {
        **CSP._constraints,
        "n_channels": (whole(1), one_of("auto"), NONE),
        "l2_penalty": (number(),),
    }

    def __init__(
        self,
        n_filters: int = 6,
        *,
        n_channels: int | Literal["auto"] | None = "auto",
        l2_penalty: float = 0.01,
        shrinkage: float | Literal["auto"] | None = None,
    ) -> None:
        super().__init__(n_filters, shrinkage=shrinkage)
        self.n_channels = n_channels
        self.l2_penalty = l2_penalty

    def _refit(self, dense: NDArray[np.float64], denominator: NDArray[np.float64]) -> NDArray[np.float64]:
        if self.n_channels is None:
            return dense
        count = max(2, (len(dense) + 1) // 2) if self.n_channels == "auto" else self.n_channels
        gram = denominator + _VARIANCE_FLOOR * np.eye(len(dense))
        return elastic_net_path(gram, gram @ dense, ridge=self.l2_penalty, max_nonzero=count).coefs[-1]
