"""Spectra of windows that have already arrived whole. Arrays are (...) x channels x samples."""

from functools import lru_cache

import numpy as np
from scipy import fft, signal

from volition.signals.arrays import Array, Floats


@lru_cache(maxsize=32)
def _taper(kind: str | tuple[str, float], length: int) -> Floats:
    taper = signal.get_window(kind, length)
    return taper / np.sqrt(np.mean(taper**2))


def band_limited(windows: Floats, rate_hz: float, band_hz: Array) -> Floats:
    """Band-pass each window by itself: apply a Tukey taper, and zero the FFT bins outside ``band_hz``."""
    length = windows.shape[-1]
    frequencies_hz = fft.rfftfreq(length, 1 / rate_hz)
    inside = (frequencies_hz >= band_hz[0]) & (frequencies_hz <= band_hz[1])
    return fft.irfft(fft.rfft(windows * _taper(("tukey", 0.2), length)) * inside, length)


def log_spectra(windows: Floats, rate_hz: float, low_hz: float, high_hz: float, step_hz: float = 1.0) -> Floats:
    """Welch's log power density, (...) x channels x bins, for bins from ``low_hz`` to ``high_hz``."""
    length = round(rate_hz / step_hz)
    # SciPy's welch gives the same, but its set-up costs more than the transform at 16 windows a second.
    segments = np.lib.stride_tricks.sliding_window_view(windows, length, axis=-1)[..., :: max(1, length // 2), :]
    spectra = fft.rfft((segments - segments.mean(axis=-1, keepdims=True)) * _taper("hann", length))
    wanted = spectra[..., round(low_hz / step_hz) : round(high_hz / step_hz) + 1]
    return np.log(2 * np.mean(np.abs(wanted) ** 2, axis=-2) / (length * rate_hz) + 1e-30)
