"""Detecting a stream's unit, and the roles of its auxiliary channels, from its first samples.

Live runs and files use the same samples for this, so that a recording replays as it ran.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from volition.signals.arrays import Array
from volition.signals.channels import Chunk, Role, StreamInfo, Unit, in_microvolts
from volition.signals.loss_detection import CounterPattern
from volition.signals.quality import robust_sd

_BLOCK_S, _FEWEST_SAMPLES = 0.5, 32
# Scalp EEG is some microvolts to some hundreds in size, which leaves room between the units.
_VOLTS_BELOW, _MILLIVOLTS_BELOW, _IMPOSSIBLE_ABOVE = 1e-3, 0.4, 5e5
_UNICORN_LSL_CHANNELS = 17
UNITS = {"microvolts": 1.0, "millivolts": 1e3, "volts": 1e6, "nanovolts": 1e-3}


def detection_length(rate_hz: float) -> int:
    return max(_FEWEST_SAMPLES, round(_BLOCK_S * rate_hz))


class UnitDetector:
    """Holds back about the first second of non-flat EEG, and releases it once ``info`` has its unit and roles.

    ``model_microvolts`` is the amplitude of the EEG that a model was fitted on.
    """

    def __init__(self, info: StreamInfo, model_microvolts: float | None = None) -> None:
        self.info = info
        self.note: str | None = None
        self.settled = info.unit is Unit.CERTAIN and not info.rows_of(Role.COUNTER, Role.VALIDITY, Role.EXTRA)
        self._model_microvolts = model_microvolts
        self._length = detection_length(info.rate_hz)
        self._held: Chunk | None = None
        self._amplitudes: list[float] = []  # Of each half second that is held.

    def push(self, chunk: Chunk, final: bool = False) -> Iterator[Chunk]:
        """``info`` is right for each chunk at the time that it is yielded."""
        if self._held is not None:
            chunk, self._held = Chunk.joined([self._held, chunk]), None
        while not self.settled and len(chunk):
            start = self._length * len(self._amplitudes)
            if len(chunk) < start + self._length and not final:
                break
            amplitude = amplitude_of(self.info, chunk.samples[:, start : start + self._length])
            if amplitude is None and not self._amplitudes:
                yield chunk[: self._length]
                chunk = chunk[self._length :]
                continue
            self._amplitudes.append(amplitude or self._amplitudes[-1])
            if self._transient_has_ended():
                self.info = _with_roles(self._with_unit(min(self._amplitudes)), chunk.samples[:, : self._length])
                self.settled = True
        if not self.settled:
            self._held = chunk
        elif len(chunk):
            yield chunk

    def _transient_has_ended(self) -> bool:
        """An amplifier's filters may ring at a thousand times the EEG's size when it starts."""
        *earlier, amplitude = self._amplitudes
        if self.info.unit is Unit.CERTAIN or (self.info.unit is Unit.DECLARED and _is_plausible(amplitude)):
            return True
        return bool(earlier) and amplitude > earlier[-1] / 2

    def _with_unit(self, amplitude: float) -> StreamInfo:
        info, usual = self.info, self._model_microvolts
        if info.unit is Unit.CERTAIN:
            return info
        if usual and not _is_plausible(2 * usual):
            # The model was fitted in a unit that nobody had corrected, and needs the same again.
            factor = 1000.0 ** round(math.log(usual / amplitude, 1000))
        elif (factor := correcting_factor(amplitude, info.unit)) != 1:
            self.note = rescaling_note(info.unit, factor)
        channels = tuple(
            replace(each, microvolts_per_unit=each.microvolts_per_unit * factor) if each.is_eeg else each
            for each in info.channels
        )
        return replace(info, channels=channels, unit=Unit.CERTAIN)


def amplitude_of(info: StreamInfo, samples: Array) -> float | None:
    """The robust SD of the median channel that is not flat, after linear detrending."""
    rows = info.rows_of(Role.EEG)
    values = in_microvolts(samples[rows], info.gains(rows))
    values = values[:, np.isfinite(values).any(axis=0)]
    values = values[np.isfinite(values).all(axis=1)]
    if values.shape[1] < 8:
        return None
    values = values[np.mean(np.diff(values) == 0, axis=1) < 0.75]
    ramp = np.linspace(-1, 1, values.shape[1])
    amplitudes = robust_sd(values - np.outer(values @ ramp / (ramp @ ramp), ramp))
    return float(np.median(amplitudes[amplitudes > 0])) if (amplitudes > 0).any() else None


def detect_unit(info: StreamInfo, eeg: Chunk) -> UnitDetector:
    """Detect the unit and roles of a whole recording."""
    detector = UnitDetector(info)
    for _ in detector.push(eeg, final=True):
        pass
    return detector


def _is_plausible(microvolts: float) -> bool:
    return _MILLIVOLTS_BELOW < microvolts < _IMPOSSIBLE_ABOVE


def correcting_factor(amplitude: float, unit: Unit) -> float:
    """The factor that corrects the unit. A declared unit is overruled only if it implies under 1 nV or over 0.5 V."""
    if amplitude < _VOLTS_BELOW:
        return 1e6
    if unit is Unit.UNKNOWN:
        return 1e3 if amplitude < _MILLIVOLTS_BELOW else 1.0
    return 1e-6 if amplitude > _IMPOSSIBLE_ABOVE else 1.0


def rescaling_note(unit: Unit, factor: float) -> str:
    if unit is Unit.UNKNOWN:
        name = next(name for name, gain in UNITS.items() if gain == factor)
        return f"The EEG declares no unit. By its size it is taken to be in {name}; --unit changes that."
    return (
        f"In its declared unit, the EEG is a million times too {'small' if factor > 1 else 'large'}, "
        "so it is rescaled. --unit changes that."
    )


def _with_roles(info: StreamInfo, samples: Array) -> StreamInfo:
    """Check the auxiliary channels' roles against their samples: a counter must count, and validity be mostly 1."""
    roles = [channel.role for channel in info.channels]
    for row in info.rows_of(Role.COUNTER, Role.VALIDITY, Role.EXTRA):
        values, stated = samples[row], roles[row]
        if stated is not Role.VALIDITY and CounterPattern.of(values):
            roles[row] = Role.COUNTER
        elif stated is Role.VALIDITY and np.mean(values != 0) > 0.5:
            roles[row] = Role.VALIDITY
        else:
            roles[row] = _unicorn_extra(values, row, roles) if stated is Role.EXTRA else Role.OTHER
    return replace(info, channels=tuple(replace(c, role=role) for c, role in zip(info.channels, roles, strict=True)))


def _unicorn_extra(values: Array, row: int, roles: list[Role]) -> Role:
    """The role of a Unicorn's unlabelled channel, from its position and its values.

    The trigger is the last channel. The validity flag is last in Unicorn LSL's 17 channels, and otherwise comes after
    the counter.
    """
    is_last = row == len(roles) - 1
    if is_last and np.mean(values == 0) > 0.5:
        return Role.TRIGGER
    may_be_validity = len(roles) == _UNICORN_LSL_CHANNELS if is_last else Role.COUNTER in roles[:row]
    return Role.VALIDITY if may_be_validity and np.mean(values == 1) > 0.5 else Role.OTHER
