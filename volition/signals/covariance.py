"""Covariance matrices and their tangent space."""

import numpy as np

from volition.signals.arrays import Floats


def covariances(windows: Floats, loading: float) -> Floats:
    """(...) x channels x channels, with ``loading`` times the mean variance added so that none is singular."""
    plain = np.ascontiguousarray(windows @ windows.swapaxes(-1, -2) / windows.shape[-1])
    diagonal = plain.reshape(*plain.shape[:-2], -1)[..., :: plain.shape[-1] + 1]
    diagonal += diagonal.sum(axis=-1, keepdims=True) * (loading / plain.shape[-1]) + 1e-100
    return plain


def tangent(matrices: Floats, whitener: Floats) -> Floats:
    """log(W C W): the matrices re-centred, and laid flat around the centre."""
    values, vectors = np.linalg.eigh(whitener @ matrices @ whitener)
    return (vectors * np.log(np.maximum(values, 1e-12))[..., None, :]) @ vectors.swapaxes(-1, -2)
