"""The unit of a file: as given, as declared, or by the size of the EEG over the whole recording."""

from dataclasses import dataclass, replace

import numpy as np

from volition.drivers.guesses import Guess
from volition.signals.channels import Chunk, Role, StreamInfo, Unit
from volition.signals.unit_detection import (
    UNITS,
    amplitude_of,
    correcting_factor,
    detect_unit,
    detection_length,
    rescaling_note,
)

_BLOCKS = 15
_SCALP_MICROVOLTS = (0.1, 5000.0)  # Wide enough for narrow-band EEG, and for heavy mains hum.
_MOST_COUNTS = 5e5


@dataclass(frozen=True)
class CheckedUnit:
    """``info`` leaves the unit for the engine to detect, as it does live, unless the first seconds would mislead it."""

    info: StreamInfo
    guesses: tuple[Guess, ...] = ()
    warnings: tuple[str, ...] = ()


def checked_unit(info: StreamInfo, eeg: Chunk, given: str | None, is_expected: bool) -> CheckedUnit:
    """``is_expected`` says that the format has a field for the unit, so that its absence deserves a warning."""
    rows, amplitude = info.rows_of(Role.EEG), _usual_amplitude(info, eeg)
    if amplitude is None:
        return CheckedUnit(info)
    factor = 1.0 if info.unit is Unit.CERTAIN else correcting_factor(amplitude, info.unit)
    checked = info
    if not np.allclose(detect_unit(info, eeg).info.gains(rows), factor * info.gains(rows), atol=0):
        channels = (replace(each, microvolts_per_unit=each.microvolts_per_unit * factor) for each in info.channels)
        checked = replace(info, channels=tuple(channels), unit=Unit.CERTAIN)
    gains = {gain * factor for gain in info.gains(rows)[:, 0].tolist()}
    unit = " and ".join(name for name, gain in UNITS.items() if np.isclose(gain, list(gains), atol=0).any())
    size = _size(amplitude * factor)
    if given:
        source = "It was given"
    elif info.unit is Unit.UNKNOWN:
        source = "The file declares none"
    else:
        source = "The file declares it" if factor == 1 else "The declared unit is impossible"
    guess = Guess("unit", unit or "rescaled", f"{source}. In this unit the EEG's size is about {size}.", "--unit")
    warnings = []
    if factor != 1 or (is_expected and info.unit is Unit.UNKNOWN):
        warnings.append(rescaling_note(info.unit, factor))
    elif _is_unlikely(amplitude, unit, info.unit):
        warnings.append(
            f"In {unit}, the EEG's size is about {size}, while scalp EEG is some tens of µV. "
            "If that unit is wrong, give the right one with --unit."
        )
    return CheckedUnit(checked, (guess,), tuple(warnings))


def _is_unlikely(microvolts: float, unit: str, status: Unit) -> bool:
    """A converter's raw counts are often called microvolts, so those may be far larger before they are doubted."""
    most = _MOST_COUNTS if unit == "microvolts" else _SCALP_MICROVOLTS[1]
    return status is not Unit.UNKNOWN and not _SCALP_MICROVOLTS[0] < microvolts < most


def _usual_amplitude(info: StreamInfo, eeg: Chunk) -> float | None:
    """The median amplitude of half seconds from all over the recording, in µV by the unit that ``info`` has."""
    length = detection_length(info.rate_hz)
    starts = np.unique(np.linspace(0, max(0, len(eeg) - length), _BLOCKS).astype(int))
    found = [amplitude for start in starts if (amplitude := amplitude_of(info, eeg.samples[:, start : start + length]))]
    return float(np.median(found)) if found else None


def _size(microvolts: float) -> str:
    scale, symbol = next(each for each in ((1e6, "V"), (1e3, "mV"), (0, "µV")) if microvolts >= each[0])
    return f"{float(f'{microvolts / (scale or 1):.2g}'):g} {symbol}"
