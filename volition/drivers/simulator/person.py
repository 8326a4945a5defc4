"""A simulated person, who adds ERPs to flashes and ERD to imagery cues into the samples of any source."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from volition.drivers.simulator.activity import Noise, electrode_positions, topography, units_per_microvolt
from volition.drivers.simulator.flicker import FlickerResponse
from volition.signals.arrays import Floats
from volition.signals.channels import Chunk, StreamInfo
from volition.signals.events import SEARCH_SPREAD, USUAL_SEARCH_S, CodeFrame, Cue, Event, Flash, SelectionStart


@dataclass(frozen=True)
class ErpComponent:
    """One peak of an ERP, which is Gaussian both in time and over the scalp."""

    latency_s: float
    width_s: float
    microvolts: float
    centre: tuple[float, float]
    scalp_width: float


_VISUAL_RESPONSE = (ErpComponent(0.12, 0.025, 1.5, (0, -0.8), 0.35),)  # P1, after every flash.
# N200 and P300, after a target flash.
_TARGET_RESPONSE = (ErpComponent(0.21, 0.035, -6.0, (0, -0.75), 0.45), ErpComponent(0.36, 0.07, 8.0, (0, -0.2), 0.5))

_MOTOR_AREAS = ((-0.4, 0.0), (0.4, 0.0), (0.0, 0.0))  # Under C3, C4 and Cz.
_AREAS_USED = {"right": (1, 0, 0), "left": (0, 1, 0), "feet": (0, 0, 1)}
_AREAS_USED |= dict.fromkeys(("tongue", "hands", "fists"), (1, 1, 0))
_MU_UV, _BETA_UV = 6.0, 3.0


class SimulatedPerson:
    """Adds event-related potentials (ERPs) and event-related desynchronisation (ERD) to the EEG.

    A flash at time t₀ adds, at time t and electrode position p, the sum over its ERP components c of

        r · a · microvolts_c · g_c(p) · exp(-(t - t₀ - latency_c - j)² / (2 width_c²))

    where r is ``response`` (1 is a good responder, 0 is none), g_c is the component's topography, a is a log-normal
    amplitude of mean 1, and j is a latency jitter with a standard deviation of 20 ms. With a ``drift`` of 1, the ERP
    comes 100 ms later, and further to the right, after half an hour.

    While typing, the person needs a log-normal search time with the median ``search_s`` to find each key. Until then,
    no flash is a target to them. ``flicker.py`` has their response to c-VEP.

    Each motor area m (under C3, C4 and Cz) adds its mu and beta rhythms:

        g_m(p) · (6 µV · mu_m(t) + 3 µV · beta_m(t)) · exp(-r · d_m · e(t))

    where d_m is a log-normal ERD depth of median 1 for the areas of the imagined movement and 0 for the others, and
    e(t) ramps from 0 to 1 over 0.3 s, starting 0.2 to 0.5 s after the cue, and back to 0 after the trial.
    """

    def __init__(
        self,
        info: StreamInfo,
        response: float = 1.0,
        seed: int | None = None,
        drift: float = 0.0,
        search_s: float = USUAL_SEARCH_S,
    ) -> None:
        self._response, self._drift, self._search_s = response, drift, search_s
        self._found_s = -np.inf  # When the person finds the key that they want.
        self._first_flash_s: float | None = None
        self._rng = np.random.default_rng(None if seed is None else [seed, 1])
        self._positions = electrode_positions([channel.name for channel in info.channels])
        self._units_per_microvolt = units_per_microvolt(info)
        self._active_components: list[tuple[float, float, Floats]] = []
        self._erd_periods: list[tuple[float, float, Floats]] = []
        self._motor_maps = np.array([topography(self._positions, area, 0.22) for area in _MOTOR_AREAS]).T
        mu_rng, beta_rng = self._rng.spawn(2)
        self._mu = Noise.rhythm(9, 13, info.rate_hz, len(_MOTOR_AREAS), mu_rng)
        self._beta = Noise.rhythm(17, 24, info.rate_hz, len(_MOTOR_AREAS), beta_rng)
        self._flicker = FlickerResponse(self._positions, response, self._rng)

    def see(self, events: Iterable[Event]) -> None:
        for event in events:
            if isinstance(event, SelectionStart):
                self._search(event)
                self._flicker.begin(event)
            elif isinstance(event, CodeFrame):
                self._active_components += self._flicker.peaks(event, self._gaze_at(event.time_s))
            elif isinstance(event, Flash):
                is_target = event.is_target and self.has_found_key(event.time_s)
                amplitude = self._response * self._rng.lognormal(-0.045, 0.3)
                self._first_flash_s = self._first_flash_s or event.time_s
                fatigue = min(self._drift * (event.time_s - self._first_flash_s) / 1800, 2)
                lag_s = self._rng.normal(0.1 * fatigue, 0.02)
                for component in _VISUAL_RESPONSE + (_TARGET_RESPONSE if is_target else ()):
                    scalp = (
                        amplitude
                        * component.microvolts
                        * topography(
                            self._positions, np.add(component.centre, (0.3 * fatigue, 0)), component.scalp_width
                        )
                    )
                    self._active_components.append(
                        (event.time_s + component.latency_s + lag_s, component.width_s, scalp)
                    )
            elif isinstance(event, Cue):
                used = np.array(_AREAS_USED.get((event.label or "").lower(), (0, 0, 0)))
                depth = self._response * self._rng.lognormal(0, 0.3) * used
                start_s = event.time_s + self._rng.uniform(0.2, 0.5)
                self._erd_periods.append((start_s, event.time_s + (event.duration_s or 4.0), depth))

    def has_found_key(self, time_s: float) -> bool:
        return time_s >= self._found_s

    def _gaze_at(self, time_s: float) -> int | None:
        return self._flicker.gaze(time_s, self.has_found_key(time_s))

    def _search(self, start: SelectionStart) -> None:
        """A search that has outlasted the last selection goes on."""
        if start.shown_s is None:
            self._found_s = -np.inf
        elif self.has_found_key(shown_s := start.time_s - start.shown_s):
            self._found_s = shown_s + self._search_s * self._rng.lognormal(0, SEARCH_SPREAD)

    def keep_imagining(self, movement: str | None, start_s: float, end_s: float) -> None:
        """Imagine ``movement`` over this interval, in place of whatever was cued."""
        depth = self._response * np.array(_AREAS_USED.get(movement or "", (0, 0, 0)))
        self._erd_periods = [(start_s - 1, end_s, depth)]

    def add_to(self, chunk: Chunk) -> Chunk:
        if not len(chunk):
            return chunk
        added = self._rhythms(chunk.stamps_s)
        if self._active_components:
            peaks_s, widths_s, scalps = (np.array(column) for column in zip(*self._active_components, strict=True))
            added += scalps.T @ np.exp(-0.5 * ((chunk.stamps_s - peaks_s[:, None]) / widths_s[:, None]) ** 2)
        self._active_components = [
            component for component in self._active_components if component[0] + 6 * component[1] > chunk.stamps_s[-1]
        ]
        total = chunk.samples + self._units_per_microvolt[:, None] * added
        return Chunk(total.astype(chunk.samples.dtype), chunk.stamps_s)

    def _rhythms(self, times_s: Floats) -> Floats:
        """The mu and beta rhythms as channels x samples, with ERD over the motor areas of an imagined movement."""
        erd = np.zeros((len(_MOTOR_AREAS), len(times_s)))
        for start_s, end_s, depth in self._erd_periods:
            erd += np.outer(depth, np.clip(np.minimum(times_s - start_s, end_s + 0.3 - times_s) / 0.3, 0, 1))
        self._erd_periods = [period for period in self._erd_periods if period[1] + 0.3 > times_s[-1]]
        rhythms = _MU_UV * self._mu.take(len(times_s)) + _BETA_UV * self._beta.take(len(times_s))
        return self._motor_maps @ (rhythms * np.exp(-erd))


class ControlledPerson(SimulatedPerson):
    """A simulated person whom the user can take over.

    Once ``is_controlled`` is set, the ERPs follow ``gaze`` and the ERD follows ``movement``, whatever is cued. The
    decoder still gets only the samples.
    """

    is_controlled = False
    gaze: int | None = None  # The number of the key that is being looked at.
    movement: str | None = None

    def see(self, events: Iterable[Event]) -> None:
        if self.is_controlled:
            shown = (each for each in events if isinstance(each, Flash | CodeFrame))
            events = [
                replace(each, is_target=self.gaze in each.keys) if isinstance(each, Flash) else each for each in shown
            ]
        super().see(events)

    def has_found_key(self, time_s: float) -> bool:
        return self.is_controlled or super().has_found_key(time_s)

    def _gaze_at(self, time_s: float) -> int | None:
        return self.gaze if self.is_controlled else super()._gaze_at(time_s)

    def add_to(self, chunk: Chunk) -> Chunk:
        if self.is_controlled and len(chunk):
            self.keep_imagining(self.movement, float(chunk.stamps_s[0]), float(chunk.stamps_s[-1]))
        return super().add_to(chunk)
