"""Endless filtered noise of unit variance."""

import numpy as np
from scipy import signal

from volition.signals.arrays import Floats
from volition.signals.filters import Band


class Noise:
    def __init__(self, sections: Floats, rows: int, rng: np.random.Generator) -> None:
        self._sections, self._rng = sections, rng
        self._state = np.zeros((len(sections), rows, 2))
        self._gain = 1 / np.sqrt(np.mean(np.abs(signal.sosfreqz(sections, 8192)[1]) ** 2))

    @classmethod
    def pink(cls, rate_hz: float, rows: int, rng: np.random.Generator) -> "Noise":
        # Poles and zeros that alternate at even ratios give 3 dB an octave.
        poles_hz = 0.3 * 4.0 ** np.arange(5)
        poles, zeros = np.exp(-2 * np.pi * np.array([poles_hz, 2 * poles_hz]) / rate_hz)
        return cls(signal.zpk2sos(zeros, poles, 1), rows, rng)

    @classmethod
    def rhythm(cls, low_hz: float, high_hz: float, rate_hz: float, rows: int, rng: np.random.Generator) -> "Noise":
        return cls(Band(low_hz, high_hz).sections(rate_hz), rows, rng)

    def take(self, count: int) -> Floats:
        white = self._rng.standard_normal((count, self._state.shape[1])).T
        shaped, self._state = signal.sosfilt(self._sections, white, zi=self._state)
        return self._gain * shaped
