"""A simulated person, who watches the stimuli and answers only by adding to the samples."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from volition.drivers.simulator.activity import Noise, places_of, spread
from volition.signals.arrays import Floats
from volition.signals.channels import Chunk, StreamInfo
from volition.signals.events import Cue, Event, Flash


@dataclass(frozen=True)
class Wave:
    latency_s: float
    width_s: float
    microvolts: float
    centre: tuple[float, float]
    reach: float


_SEEN = (Wave(0.12, 0.025, 1.5, (0, -0.8), 0.35),)
_ATTENDED = (Wave(0.21, 0.035, -6.0, (0, -0.75), 0.45), Wave(0.36, 0.07, 8.0, (0, -0.2), 0.5))

_MOTOR_AREAS = ((-0.4, 0.0), (0.4, 0.0), (0.0, 0.0))  # Under C3, C4 and Cz.
_AREAS_USED = {"right": (1, 0, 0), "left": (0, 1, 0), "feet": (0, 0, 1)}
_AREAS_USED |= dict.fromkeys(("tongue", "hands", "fists"), (1, 1, 0))
_MU_UV, _BETA_UV = 6.0, 3.0


class SimulatedPerson:
    """``response`` scales everything that depends on the task: 1 is a good responder, 0 is none.

    With a ``drift`` of 1, the response to a flash comes 100 ms later, and further to the right, after half an hour.
    """

    def __init__(self, info: StreamInfo, response: float = 1.0, seed: int | None = None, drift: float = 0.0) -> None:
        self._response, self._drift = response, drift
        self._first_flash_s: float | None = None
        self._rng = np.random.default_rng(None if seed is None else [seed, 1])
        self._places = places_of([channel.name for channel in info.channels])
        self._units_per_microvolt = np.array([c.is_eeg / c.microvolts_per_unit for c in info.channels])
        self._waves: list[tuple[float, float, Floats]] = []
        self._efforts: list[tuple[float, float, Floats]] = []
        self._motor_maps = np.array([spread(self._places, area, 0.22) for area in _MOTOR_AREAS]).T
        mu_rng, beta_rng = self._rng.spawn(2)
        self._mu = Noise.rhythm(9, 13, info.rate_hz, len(_MOTOR_AREAS), mu_rng)
        self._beta = Noise.rhythm(17, 24, info.rate_hz, len(_MOTOR_AREAS), beta_rng)

    def see(self, events: Iterable[Event]) -> None:
        for event in events:
            if isinstance(event, Flash):
                size = self._response * self._rng.lognormal(-0.045, 0.3)
                self._first_flash_s = self._first_flash_s or event.time_s
                tiredness = min(self._drift * (event.time_s - self._first_flash_s) / 1800, 2)
                lag_s = self._rng.normal(0.1 * tiredness, 0.02)
                for wave in _SEEN + (_ATTENDED if event.is_target else ()):
                    scalp = (
                        size
                        * wave.microvolts
                        * spread(self._places, np.add(wave.centre, (0.3 * tiredness, 0)), wave.reach)
                    )
                    self._waves.append((event.time_s + wave.latency_s + lag_s, wave.width_s, scalp))
            elif isinstance(event, Cue):
                used = np.array(_AREAS_USED.get((event.label or "").lower(), (0, 0, 0)))
                depth = self._response * self._rng.lognormal(0, 0.3) * used
                start_s = event.time_s + self._rng.uniform(0.2, 0.5)
                self._efforts.append((start_s, event.time_s + (event.duration_s or 4.0), depth))

    def keep_imagining(self, movement: str | None, start_s: float, end_s: float) -> None:
        """In place of whatever was cued."""
        depth = self._response * np.array(_AREAS_USED.get(movement or "", (0, 0, 0)))
        self._efforts = [(start_s - 1, end_s, depth)]

    def add_to(self, chunk: Chunk) -> Chunk:
        if not len(chunk):
            return chunk
        added = self._rhythms(chunk.stamps_s)
        if self._waves:
            peaks_s, widths_s, scalps = (np.array(column) for column in zip(*self._waves, strict=True))
            added += scalps.T @ np.exp(-0.5 * ((chunk.stamps_s - peaks_s[:, None]) / widths_s[:, None]) ** 2)
        self._waves = [wave for wave in self._waves if wave[0] + 6 * wave[1] > chunk.stamps_s[-1]]
        total = chunk.samples + self._units_per_microvolt[:, None] * added
        return Chunk(total.astype(chunk.samples.dtype), chunk.stamps_s)

    def _rhythms(self, times_s: Floats) -> Floats:
        """Mu and beta, which fade over the hemisphere opposite to an imagined movement."""
        fading = np.zeros((len(_MOTOR_AREAS), len(times_s)))
        for start_s, end_s, depth in self._efforts:
            fading += np.outer(depth, np.clip(np.minimum(times_s - start_s, end_s + 0.3 - times_s) / 0.3, 0, 1))
        self._efforts = [effort for effort in self._efforts if effort[1] + 0.3 > times_s[-1]]
        rhythms = _MU_UV * self._mu.take(len(times_s)) + _BETA_UV * self._beta.take(len(times_s))
        return self._motor_maps @ (rhythms * np.exp(-fading))


class ControlledPerson(SimulatedPerson):
    """Once it ``is_controlled``, it ignores every cue. It still answers only through the samples."""

    is_controlled = False
    gaze: int | None = None  # A key.
    movement: str | None = None

    def see(self, events: Iterable[Event]) -> None:
        if self.is_controlled:
            events = [replace(each, is_target=self.gaze in each.keys) for each in events if isinstance(each, Flash)]
        super().see(events)

    def add_to(self, chunk: Chunk) -> Chunk:
        if self.is_controlled and len(chunk):
            self.keep_imagining(self.movement, float(chunk.stamps_s[0]), float(chunk.stamps_s[-1]))
        return super().add_to(chunk)
