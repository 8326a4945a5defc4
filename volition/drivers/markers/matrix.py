"""Which keys each code of a row-and-column speller lights."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from volition.basics.errors import VolitionError
from volition.basics.values import Plain
from volition.signals.events import MOST_KEYS

_RANGE = re.compile(r"([0-9]{1,9})-([0-9]{1,9})")
_PARTS = ("rows", "columns", "keys")


@dataclass(frozen=True)
class Matrix:
    """The codes of the rows, from the top, and of the columns, from the left.

    Without ``columns``, keys flash one at a time, and ``rows`` has the code of each key.
    """

    rows: range
    columns: range = range(0)

    @property
    def codes(self) -> set[int]:
        return {*self.rows, *self.columns}

    @property
    def key_count(self) -> int:
        return len(self.rows) * max(1, len(self.columns))

    @property
    def as_events(self) -> str:
        """The ``--events`` that says so."""
        if not self.columns:
            return f"{self.rows[0]}-{self.rows[-1]}=keys"
        return f"{self.rows[0]}-{self.rows[-1]}=rows,{self.columns[0]}-{self.columns[-1]}=columns"

    def as_settings(self) -> Plain | None:
        """A speller's settings with numbered keys in this shape. A 6×6 matrix is left to the classic layout."""
        shape = (len(self.rows), len(self.columns))
        if not self.columns or shape == (6, 6):
            return None
        return {"layout": [[[str(key + 1) for key in self.keys(row)] for row in self.rows]]}

    def keys(self, code: int) -> tuple[int, ...]:
        width = max(1, len(self.columns))
        if code in self.rows:
            first = self.rows.index(code) * width
            return tuple(range(first, first + width))
        return tuple(range(self.columns.index(code), self.key_count, width)) if code in self.columns else ()

    def __str__(self) -> str:
        return f"{len(self.rows)}×{len(self.columns)}" if self.columns else f"{len(self.rows)} single keys"


def is_matrix_entry(marker: str, meaning: str) -> bool:
    return meaning.lower() in _PARTS and bool(_RANGE.fullmatch(marker))


def matrix_in(mapping: Mapping[str, str]) -> Matrix | None:
    """The matrix of a parsed ``--events``, such as ``1-7=rows,8-14=columns`` or ``1-36=keys``."""
    entries = [(meaning.lower(), marker) for marker, meaning in mapping.items() if is_matrix_entry(marker, meaning)]
    if not entries:
        return None
    parts = {part: range(int(text.split("-")[0]), int(text.split("-")[1]) + 1) for part, text in entries}
    if sorted(part for part, _ in entries) in (["columns", "rows"], ["keys"]) and all(parts.values()):
        matrix = Matrix(parts["keys"]) if "keys" in parts else Matrix(parts["rows"], parts["columns"])
        if 2 <= matrix.key_count <= MOST_KEYS and len(matrix.codes) == len(matrix.rows) + len(matrix.columns):
            return matrix
    raise VolitionError(
        f'--events gives no matrix of 2 to {MOST_KEYS} keys. Write it like "1-7=rows,8-14=columns", or like '
        '"1-36=keys" if keys flash one at a time.'
    )
