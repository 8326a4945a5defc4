"""A continuous label, such as drowsiness, from a CSV of time and value."""

import re
from pathlib import Path

import numpy as np

from volition.basics.errors import VolitionError, abridge
from volition.drivers.files.recording import Trace
from volition.drivers.files.tables import read_table

_TIME = re.compile(r"time|^t$|^t[ _(]|sec|onset|zeit|temps|tiempo|minute|^ms$")
_VALUE = re.compile(r"value|drows|label|sleep|kss|perclos|error|level|vigil")
_SECONDS_PER_UNIT = {r"(^|[^a-z])(ms|msec|milli\w*)($|[^a-z])": 1e-3, r"(^|[^a-z])min(ute)?s?($|[^a-z])": 60.0}


def read_labels(path: Path) -> tuple[Trace, list[str]]:
    table = read_table(path)
    numeric = table.numeric_columns()
    names = {index: table.names[index].lower() if index < len(table.names) else "" for index in numeric}
    times = [index for index in numeric if _TIME.search(names[index])] or (numeric[:1] if len(numeric) == 2 else [])
    rest = [index for index in numeric if index not in times]
    values = rest if len(rest) == 1 else [index for index in rest if _VALUE.search(names[index])]
    if len(times) != 1 or len(values) != 1:
        found = abridge([names[index] or f"column {index + 1}" for index in numeric]) or "none"
        raise VolitionError(
            f"{path} needs one column named time and one named value; its columns of numbers are {found}."
        )
    stamps, levels = table.values([times[0], values[0]])
    known = np.isfinite(stamps) & np.isfinite(levels)
    notes = [] if known.all() else [f"{(~known).sum()} rows of {path} lack a time or a value, and were left out."]
    unit_s = next((each for pattern, each in _SECONDS_PER_UNIT.items() if re.search(pattern, names[times[0]])), 1.0)
    order = np.argsort(stamps[known], kind="stable")
    return Trace(stamps[known][order] * unit_s, levels[known][order]), [*table.warnings, *notes]
