"""Tables of numbers in text files, as recorders and spreadsheets save them."""

import csv
import math
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from volition.signals.arrays import Floats
from volition.signals.errors import VolitionError
from volition.signals.text import read_text

MOST_BYTES = 2_000_000_000
_MISSING = {"", "na", "n/a", "nan", "null", "none", "-", "#n/a"}
_NUMBER = re.compile(
    r"[-+−]?(\d+([.,]\d*)?|[.,]\d+)(e[-+]?\d+)?%?|[-+]?inf(inity)?|\d+(:\d\d){1,2}([.,]\d+)?", re.IGNORECASE
)
_COMMENT = re.compile(r"\s*(%|```|#(?!N/A|[A-Z/0]+[!?]))")  # A spreadsheet's errors begin with # too.
_UNIT = re.compile(r"[(\[]?([uµμm]?v|m?s|sec|min|%|-|)[)\]]?", re.IGNORECASE)
_MOST_PREAMBLE = 200
_MOST_COLUMNS = 2000


@dataclass(frozen=True)
class Table:
    """``names`` is empty without a header. ``lines`` are the rows as text, and ``numbers`` their line numbers."""

    path: Path
    preamble: tuple[str, ...]
    names: tuple[str, ...]
    separator: str
    lines: list[str]
    numbers: list[int]
    warnings: tuple[str, ...]

    def numeric_columns(self) -> list[int]:
        rows = [_cells(line, self.separator) for line in self.lines[:: max(1, len(self.lines) // 50)]]
        counts = Counter(index for cells in rows for index, cell in enumerate(cells) if _NUMBER.fullmatch(cell))
        words = Counter(index for cells in rows for index, cell in enumerate(cells) if cell.lower() not in _MISSING)
        return sorted(index for index, count in counts.items() if 2 * count >= words[index])

    def values(self, columns: list[int]) -> Floats:
        """Columns x rows, with NaN for empty cells."""
        width = Counter(len(_cells(line, self.separator)) for line in self.lines[:50]).most_common(1)[0][0]
        if self.separator != " " and len({line.count(self.separator) for line in self.lines}) == 1:
            try:
                return np.loadtxt(self.lines, delimiter=self.separator, usecols=columns, comments=None, ndmin=2).T
            except ValueError:
                pass
        if len(self.lines) * len(columns) > 4 * sum(map(len, self.lines)):
            raise VolitionError(f"The rows of {self.path} differ too much in length. Save it again as CSV.")
        values = np.empty((len(columns), len(self.lines)))
        marks: list[set[str]] = [set() for _ in columns]
        for row, (number, line) in enumerate(zip(self.numbers, self.lines, strict=True)):
            cells = _cells(line, self.separator)
            if any(cells[max(width, len(self.names)) :]):
                raise VolitionError(f"Line {number} of {self.path} has more cells than the others. Correct that line.")
            for at, column in enumerate(columns):
                values[at, row] = self._number(cells[column] if column < len(cells) else "", number, marks[at])
        return values

    def _number(self, cell: str, line: int, marks: set[str]) -> float:
        if cell.lower() in _MISSING:
            return math.nan
        marks.update(mark for mark in ".," if mark in cell)
        # 1,234 beside 5.6, or quoted in a file of commas, could be a thousand or a fraction.
        unclear = len(marks) > 1 or (self.separator == "," and re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", cell))
        if unclear or not _NUMBER.fullmatch(cell):
            raise VolitionError(
                f"Line {line} of {self.path} has {cell[:30]!r} where a plain number belongs. "
                "Write numbers like 1234.5, with no units or thousands marks."
            )
        parts = cell.replace(",", ".").replace("−", "-").removesuffix("%").split(":")
        value = sum(float(part) * 60**power for power, part in enumerate(reversed(parts)))
        return value / 100 if cell.endswith("%") else value


def read_table(path: Path) -> Table:
    text, warnings = read_text(path, MOST_BYTES)
    every = text.split("\n")
    kept = [index for index, line in enumerate(every) if line.strip(' \t,;|"') and not _COMMENT.match(line)]
    sample = [re.sub(r'"[^"]*"', "", every[index][:100_000]) for index in kept[len(kept) // 2 :][:50]]
    separator = next((mark for mark in "\t;,|" if sum(mark in line for line in sample) > 0.6 * len(sample)), " ")

    def count_numbers(index: int) -> int:
        cells = [cell for cell in _cells(every[index], separator) if cell]
        if len(cells) > _MOST_COLUMNS:
            raise VolitionError(f"{path} has over {_MOST_COLUMNS} columns. Save it with one row for each moment.")
        counting = len(cells) > 2 and cells == [str(number) for number in range(len(cells))]  # A header from pandas.
        return 0 if counting else sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)

    first = next((at for at, index in enumerate(kept[:_MOST_PREAMBLE]) if count_numbers(index) >= 2), None)
    if first is None:
        raise VolitionError(
            f"{path} has no rows with two or more plain numbers. Save it as CSV, with times in seconds."
        )
    width = len(_cells(every[kept[first]], separator))
    while first and 0 < count_numbers(kept[first - 1]) < width == len(_cells(every[kept[first - 1]], separator)):
        first -= 1  # A row with an empty or mistyped cell, not a header.
    names = _cells(every[kept[first - 1]], separator) if first else []
    if (
        first > 1
        and all(map(_UNIT.fullmatch, names))
        and len(above := _cells(every[kept[first - 2]], separator)) == len(names)
    ):
        names = [
            f"{name} ({unit.strip('()[]')})" if unit.strip("-") else name
            for name, unit in zip(above, names, strict=True)
        ]
    if sum(map(bool, names)) < 2 or all(name.isdigit() or not name for name in names):
        names = []
    header = every[kept[first - 1]] if names else None  # Joined files repeat it.
    rows = [index for index in kept[first:] if every[index] != header]
    lines = [every[index] for index in rows]
    return Table(
        path,
        tuple(every[: kept[first]]),
        tuple(names),
        separator,
        lines,
        [index + 1 for index in rows],
        tuple(warnings),
    )


def _cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        return line.split()
    try:
        cells = (
            next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            if '"' in line
            else line.split(separator)
        )
    except csv.Error:
        cells = [line]
    return [cell.strip() for cell in cells]
