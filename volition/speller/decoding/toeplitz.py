"""The block-Toeplitz covariance of Sosulski and Tangermann (2022).

Background EEG is stationary, so the covariance of channel c at bin t with channel d at bin u depends only on the lag:

    Σ[(c, t), (d, u)] = R[u − t][c, d]

R has far fewer values to estimate than Σ, so LDA needs far fewer flashes.
"""

import numpy as np
from scipy import fft

from volition.signals.arrays import Floats

_LOADING = 0.01


def lag_covariances(residuals: Floats) -> Floats:
    """Lags x channels x channels, from trials x channels x bins. Long lags taper off, as few pairs estimate them."""
    count, _, bins = residuals.shape
    spectra = np.ascontiguousarray(fft.rfft(residuals, 2 * bins).transpose(2, 1, 0))
    return fft.irfft(spectra.conj() @ spectra.swapaxes(1, 2), 2 * bins, axis=0)[:bins] / (count * bins)


def full_covariance(lags: Floats) -> Floats:
    """Σ, of (channels x bins) squared, from R. A little is added to its diagonal, so that it can be inverted."""
    bins, channels, _ = lags.shape
    both_ways = np.concatenate([lags[:0:-1].swapaxes(1, 2), lags])
    steps = np.arange(bins)
    matrix = both_ways[steps - steps[:, None] + bins - 1].transpose(2, 0, 3, 1).reshape(channels * bins, -1)
    matrix[np.diag_indices_from(matrix)] += _LOADING * np.trace(lags[0]) / channels + 1e-12
    return matrix


def erp_window(bins: int) -> Floats:
    """The weight of each bin of an average ERP: largest where the N200 and P300 lie, and above zero everywhere."""
    return 0.3 + 0.7 * np.exp(-0.5 * (((np.arange(bins) + 0.5) / bins - 0.41) / 0.21) ** 2)
