"""Covariance matrices and their tangent space."""

import numpy as np

from volition.signals.arrays import Floats


def covariances(windows: Floats, loading: float) -> Floats:
    """Spatial covariances with diagonal loading, so that none is singular.

        C = S + loading · mean(diag S) I,    S = X Xᵀ / samples

    ``windows`` holds each band-passed X, as (...) x channels x samples. The result is (...) x channels x channels.
    """
    plain = np.ascontiguousarray(windows @ windows.swapaxes(-1, -2) / windows.shape[-1])
    diagonal = plain.reshape(*plain.shape[:-2], -1)[..., :: plain.shape[-1] + 1]
    diagonal += diagonal.sum(axis=-1, keepdims=True) * (loading / plain.shape[-1]) + 1e-100
    return plain


def tangent(matrices: Floats, whitener: Floats) -> Floats:
    """Tangent space mapping: the matrix logarithm log(W C W) of each C in (...) x channels x channels.

    With the ``whitener`` W = M^(−1/2), this re-centres the matrices on M and maps them to the tangent space there.

    Barachant, Bonnet, Congedo and Jutten (2012), "Multiclass brain-computer interface classification by Riemannian
    geometry".
    """
    values, vectors = np.linalg.eigh(whitener @ matrices @ whitener)
    return (vectors * np.log(np.maximum(values, 1e-12))[..., None, :]) @ vectors.swapaxes(-1, -2)
