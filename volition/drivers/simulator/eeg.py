"""Background EEG: 1/f activity mixed over the scalp, alpha, blinks, mains, and an amplifier's offsets and noise."""

import time
from collections.abc import Sequence

import numpy as np

from volition.basics.errors import VolitionError
from volition.drivers.headers import describe
from volition.drivers.intake.devices import UNICORN_EEG
from volition.drivers.lsl.config import now
from volition.drivers.simulator.activity import Noise, electrode_positions, topography
from volition.drivers.source import Clock, SourceSettings
from volition.signals.channels import Channel, Chunk, StreamInfo

_GENERATORS = 24
_BACKGROUND_UV, _ALPHA_UV, _BLINK_UV, _MAINS_UV, _SENSOR_UV = 10.0, 6.0, 150.0, 3.0, 1.5
_BLINKS_PER_S = 0.2
_POLL_S = 0.008


class SyntheticSource:
    """A source of background EEG, as channels x samples in µV:

        x(t) = offsets + A s(t) + a · alpha(t) + m · sin(2π · 50 Hz · t) + b · blinks(t) + 1.5 µV · white(t)

    where s is 24 independent 1/f sources, which A mixes to 10 µV RMS on each channel, alpha is 9–11.5 Hz noise, and
    each blink is a Gaussian pulse. The vectors a, m and b are their topographies.
    """

    problem: str | None = None

    def __init__(
        self, clock: Clock, seed: int | None = None, names: Sequence[str] = UNICORN_EEG, rate_hz: float = 250
    ) -> None:
        self.info = StreamInfo("Simulator", rate_hz, tuple(Channel(name) for name in names))
        self.header = describe(self.info)
        self._clock, self._start_s = clock, clock()
        self._rng = np.random.default_rng(seed)
        positions = electrode_positions(names)
        head = np.random.default_rng(0)  # The same head in every run, so that a model fits the next one.
        mixing = np.array([topography(positions, head.uniform(-0.8, 0.8, 2), 0.45) for _ in range(_GENERATORS)]).T
        self._mixing = _BACKGROUND_UV * mixing / np.linalg.norm(mixing, axis=1, keepdims=True)
        self._alpha_map = _ALPHA_UV * topography(positions, (0, -0.7), 0.45)
        self._blink_map = _BLINK_UV * topography(positions, (0, 1.0), 0.45)
        self._mains_map = _MAINS_UV * head.uniform(0.3, 1.7, len(names))
        self._offsets = self._rng.uniform(-2000, 2000, (len(names), 1))
        self._background = Noise.pink(rate_hz, _GENERATORS, self._rng)
        self._alpha = Noise.rhythm(9, 11.5, rate_hz, 1, self._rng)
        self._ready = np.zeros((len(names), 0), np.float32)
        self._given = 0

    def read(self, timeout_s: float) -> Chunk:
        if timeout_s:
            time.sleep(min(timeout_s, _POLL_S))
        count = int((self._clock() - self._start_s) * self.info.rate_hz) - self._given
        while self._ready.shape[1] < count:  # Made in whole blocks, so that a seed gives one signal at any pace.
            self._ready = np.concatenate([self._ready, self._block(self._given + self._ready.shape[1])], axis=1)
        samples, self._ready = self._ready[:, :count], self._ready[:, count:]
        self._given += count
        return Chunk(samples, self._start_s + np.arange(self._given - count, self._given) / self.info.rate_hz)

    def close(self) -> None:
        pass

    def _block(self, first: int) -> np.ndarray:
        count = round(2 * self.info.rate_hz)
        times_s = np.arange(count) / self.info.rate_hz
        block = self._offsets + self._mixing @ self._background.take(count)
        block += np.outer(self._alpha_map, self._alpha.take(count))
        block += np.outer(self._mains_map, np.sin(2 * np.pi * 50 * (times_s + first / self.info.rate_hz)))
        if self._rng.random() < 2 * _BLINKS_PER_S:
            block += np.outer(self._blink_map, np.exp(-(((times_s - self._rng.uniform(0.3, 1.7)) / 0.09) ** 2)))
        return (block + _SENSOR_UV * self._rng.standard_normal(block.shape)).astype(np.float32)


def open_source(argument: str, settings: SourceSettings) -> SyntheticSource:
    if argument:
        raise VolitionError(f"The simulator takes no name, but was given {argument!r}. Write --source synthetic.")
    return SyntheticSource(now, settings.seed)
