"""Mains and slow drift that are too large for the band-pass, and the further filters that remove them.

These filters are used only while they are needed, so each is run afresh over a stretch of the band-passed signal,
after a lead-in in which its transient dies away. Arrays are channels x samples.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import signal

from volition.signals.arrays import Floats

_MAINS_HZ = (50.0, 60.0)
_MAINS_SHARE = 0.6  # Of a channel's band-passed power.
_NOTCH_Q, _HIGH_PASS_HZ = 8.0, 0.4
_NOTCH_LEAD_S, _HIGH_PASS_LEAD_S = 0.6, 6.0


@dataclass(frozen=True)
class ExtraFilters:
    mains_hz: float | None = None
    high_pass: bool = False

    def __bool__(self) -> bool:
        return self.mains_hz is not None or self.high_pass

    @property
    def lead_s(self) -> float:
        return _HIGH_PASS_LEAD_S if self.high_pass else _NOTCH_LEAD_S

    def apply(self, samples: Floats, rate_hz: float) -> Floats:
        return signal.sosfilt(_sections(self, rate_hz), samples - samples[:, :1] if self.high_pass else samples)


def strong_mains(samples: Floats, rate_hz: float) -> float | None:
    """The mains frequency, if a sinusoid there has most of the power of any channel in this short stretch."""
    frequencies, waves = _mains_waves(samples.shape[1], rate_hz)
    if not frequencies:
        return None
    power = ((samples @ waves) ** 2).reshape(len(samples), -1, 2).sum(axis=2)
    shares = (power / (np.vecdot(samples, samples)[:, None] + 1e-300)).max(axis=0)
    return frequencies[int(shares.argmax())] if shares.max() > _MAINS_SHARE else None


@lru_cache(maxsize=8)
def _mains_waves(length: int, rate_hz: float) -> tuple[list[float], Floats]:
    """Samples x (a cosine and a sine for each frequency), of unit length."""
    frequencies = [hz for hz in _MAINS_HZ if hz < 0.49 * rate_hz]
    angles = 2 * np.pi * np.outer(np.arange(length) / rate_hz, frequencies)
    return frequencies, np.stack([np.cos(angles), np.sin(angles)], axis=2).reshape(length, -1) * np.sqrt(2 / length)


@lru_cache(maxsize=8)
def _sections(filters: ExtraFilters, rate_hz: float) -> Floats:
    parts = []
    if filters.mains_hz:  # Twice, because the mains is seldom just at its frequency.
        parts += 2 * [signal.tf2sos(*signal.iirnotch(filters.mains_hz, _NOTCH_Q, rate_hz))]
    if filters.high_pass:
        parts.append(signal.butter(2, _HIGH_PASS_HZ, "highpass", fs=rate_hz, output="sos"))
    return np.concatenate(parts)
