"""What the user tells us about a source, where it cannot be recognised."""

import re
from dataclasses import dataclass

from volition.basics.errors import VolitionError
from volition.drivers.headers import HIGHEST_RATE_HZ
from volition.signals.unit_detection import UNITS

SEPARATORS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|", "space": " "}
_SYMBOLS = {"uv": "microvolts", "muv": "microvolts", "mv": "millivolts", "v": "volts", "nv": "nanovolts"}
_SYMBOLS |= dict.fromkeys(("microv", "uvolt", "uvolts"), "microvolts")
_MICRO_READ_AS_LATIN_1 = re.compile("Âµ|Î¼|\x83\xca")  # It was written in UTF-8 or Shift JIS.
_POWERS = {"-6": "microvolts", "-3": "millivolts", "0": "volts", "-9": "nanovolts"}  # As MNE-LSL gives them.


@dataclass(frozen=True)
class Reading:
    channels: str | None = None
    stream: str | None = None
    events: str | None = None
    rate_hz: float | None = None
    unit: str | None = None
    separator: str | None = None

    def __post_init__(self) -> None:
        if self.rate_hz is not None and not 1 <= self.rate_hz <= HIGHEST_RATE_HZ:
            raise VolitionError(f"--rate {self.rate_hz:g} is not a rate of EEG. Give 1 to {HIGHEST_RATE_HZ} Hz.")
        if self.unit is not None and (microvolts_per(self.unit) is None or self.unit in _POWERS):
            raise VolitionError(f"--unit {self.unit!r} is not a unit of EEG. Use uV, mV, V or nV.")
        if self.separator is not None and self.separator not in (*SEPARATORS, *SEPARATORS.values()):
            raise VolitionError(f"--separator {self.separator!r} is not known. Use {', '.join(SEPARATORS)}.")


def microvolts_per(unit: str) -> float | None:
    """``None`` for anything that is no unit of voltage."""
    unit = _MICRO_READ_AS_LATIN_1.sub("u", unit).strip().casefold().replace("μ", "u").replace(" ", "")
    return UNITS.get(_SYMBOLS.get(unit) or _POWERS.get(unit) or unit.removesuffix("s") + "s")
