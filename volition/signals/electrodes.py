"""Names and places of the 10-10 electrodes."""

import math
import re
from collections.abc import Sequence

import numpy as np

from volition.signals.arrays import Floats

# Each row's step from the front of the head (1) to the back (9).
_ROWS = {"Fp": 1, "AF": 2, "F": 3, "FC": 4, "FT": 4, "C": 5, "T": 5, "CP": 6, "TP": 6, "P": 7, "PO": 8, "O": 9, "I": 10}
_SPELLING = {row.upper(): row for row in _ROWS}
_OLD_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
_ELECTRODE = re.compile(rf"({'|'.join(_SPELLING)})(Z|10|[1-9])")
_DECORATION = re.compile(r"^(EEG|RAW)[ .:_-]+(?=\D)|-(REF|LE|AVG)$| VALUE$", re.IGNORECASE)
_RING_RADIUS = 0.8


def tidy(label: str) -> str:
    """Strip a label's padding, and give a standard electrode its usual case: ``'Fc5.'`` is ``'FC5'``."""
    label = label.strip(" .\t\r\n\0")
    found = _ELECTRODE.fullmatch(_DECORATION.sub("", label).upper())
    return _SPELLING[found[1]] + found[2].lower() if found else label


def identity(label: str) -> str:
    """A key for comparing labels, which is the same for any spelling of one electrode, such as T3 and t7."""
    name = tidy(label)
    return _OLD_NAMES.get(name, name).casefold()


def position(label: str) -> tuple[float, float] | None:
    """An electrode's place on a unit head seen from above (x to the right, y to the nose), if it is standard."""
    found = _ELECTRODE.fullmatch(identity(label).upper())
    if not found:
        return None
    row = _ROWS[_SPELLING[found[1]]]
    midline_y = _RING_RADIUS * (5 - row) / 4
    if found[2] == "Z":
        return 0.0, midline_y
    number = int(found[2])
    outward = 1.0 if row in (1, 9) and number <= 2 else (number + 1) // 2 / 4
    angle = math.radians(18 * min(row, 9))
    x = outward * _RING_RADIUS * math.sin(angle)
    y = midline_y + outward * (_RING_RADIUS * math.cos(angle) - midline_y)
    return (-x if number % 2 else x), y


def distances(names: Sequence[str], centres: Sequence[str]) -> Floats:
    """From each electrode to the nearest of the centres. One with no standard name is far from all."""
    places, wanted = (np.array([position(name) or (9, 9) for name in each]) for each in (names, centres))
    return np.linalg.norm(places[:, None] - wanted, axis=2).min(axis=1)
