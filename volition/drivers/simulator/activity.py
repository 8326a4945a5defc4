"""Simulated sources in the brain: their time courses, and how they spread over the electrodes."""

from collections.abc import Sequence

import numpy as np
from scipy import signal

from volition.drivers.intake.devices import UNICORN_EEG
from volition.signals.arrays import Floats
from volition.signals.channels import StreamInfo
from volition.signals.electrodes import position
from volition.signals.filters import Band


def electrode_positions(names: Sequence[str]) -> Floats:
    """Scalp positions, as electrodes x 2. Channels without a standard name take the Unicorn's positions in turn."""
    return np.array([position(name) or position(UNICORN_EEG[row % 8]) for row, name in enumerate(names)])


def topography(positions: Floats, centre: Sequence[float] | Floats, width: float) -> Floats:
    """A source's Gaussian scalp topography: g(p) = exp(-|p - centre|² / (2 width²)) at each electrode position p."""
    return np.exp(-((positions - np.asarray(centre)) ** 2).sum(axis=1) / (2 * width**2))


def units_per_microvolt(info: StreamInfo) -> Floats:
    """The factor from µV to each channel's own unit. It is 0 for a channel that is not EEG."""
    return np.array([1 / channel.microvolts_per_unit if channel.is_eeg else 0.0 for channel in info.channels])


class Noise:
    """Gaussian noise of unit variance, made by filtering white noise. The filter's state carries over between calls."""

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
        """The next ``count`` samples, as rows x samples."""
        white = self._rng.standard_normal((count, self._state.shape[1])).T
        shaped, self._state = signal.sosfilt(self._sections, white, zi=self._state)
        return self._gain * shaped
