"""Causal filters that keep their state between chunks."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module

import numpy as np
from scipy import signal

from volition.basics.errors import VolitionError
from volition.signals.arrays import Floats

InPlaceFilter = Callable[[Floats, Floats, Floats], object]  # Its arguments are the sections, samples and state.


def public_filter(sections: Floats, samples: Floats, state: Floats) -> None:
    samples[:], state.swapaxes(0, 1)[:] = signal.sosfilt(sections, samples, zi=state.swapaxes(0, 1))


def quickest_filter() -> InPlaceFilter:
    """For a live chunk, the checks in SciPy's public function take twenty times as long as the filtering.

    Its private core may change in any release, so it is used only if it gives the same as the public one.
    """
    sections = np.array([[0.2, 0.3, 0.1, 1, -0.5, 0.2]] * 2)
    found, wanted = ((np.arange(12.0).reshape(3, 4), np.arange(12.0).reshape(3, 2, 2)) for _ in range(2))
    public_filter(sections, *wanted)
    try:
        private: InPlaceFilter = import_module("scipy.signal._sosfilt")._sosfilt
        private(sections, *found)
    except Exception:
        return public_filter
    return private if all(map(np.allclose, found, wanted)) else public_filter


_filter_in_place = quickest_filter()


@dataclass(frozen=True)
class Band:
    """A Butterworth band-pass."""

    low_hz: float
    high_hz: float
    order: int = 2

    def sections(self, rate_hz: float) -> Floats:
        if rate_hz <= 2 * self.high_hz:
            raise VolitionError(
                f"A rate of {rate_hz:g} Hz is too low for the {self.low_hz:g}–{self.high_hz:g} Hz band. "
                f"Record at more than {2 * self.high_hz:g} Hz."
            )
        return signal.butter(self.order, [self.low_hz, self.high_hz], "bandpass", fs=rate_hz, output="sos")


class CausalFilter:
    """A Butterworth band-pass in second-order sections, applied forwards only and with the DC offset removed."""

    def __init__(self, band: Band, rate_hz: float, channel_count: int) -> None:
        self._sections = np.ascontiguousarray(band.sections(rate_hz))
        self._state = np.zeros((channel_count, len(self._sections), 2))
        self._offset = np.full((channel_count, 1), np.nan)
        self._last = np.zeros((channel_count, 1))
        self._started = False

    def restart(self) -> None:
        """Forget the past, because the signal after a gap does not continue it."""
        self._state[:] = 0
        self._offset[:] = np.nan
        self._last[:] = 0
        self._started = False

    def __call__(self, samples: Floats) -> Floats:
        """Filter channels x samples. NaN is replaced by the last finite value, to keep the state finite."""
        if not self._started:
            # Amplifiers carry offsets of up to a volt, which would ring for seconds.
            first = samples[np.arange(len(samples)), np.isfinite(samples).argmax(axis=1)]
            self._offset = np.where(np.isnan(self._offset), first[:, None], self._offset)
            self._started = not np.isnan(self._offset).any()
        centred = hold_last(samples - self._offset, self._last)
        self._last = centred[:, -1:].copy()
        filtered = np.ascontiguousarray(centred)
        _filter_in_place(self._sections, filtered, self._state)
        return filtered


def hold_last(values: Floats, before: Floats) -> Floats:
    """Replace each non-finite value by the last finite one in its row, starting from the column ``before``."""
    good = np.isfinite(values)
    if good.all():
        return values
    latest = np.maximum.accumulate(np.where(good, np.arange(1, values.shape[1] + 1), 0), axis=1)
    return np.take_along_axis(np.concatenate([before, values], axis=1), latest, axis=1)
