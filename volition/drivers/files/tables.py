"""Tables in text files, as recorders and spreadsheets save them."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from volition.basics.errors import VolitionError
from volition.basics.text import read_text
from volition.drivers.files.table_cells import COMMA_AND_SPACE, NUMBER, find_separator, has_commas_for_both, split
from volition.signals.arrays import Floats

MOST_BYTES = 2_000_000_000
MISSING = {"", "na", "n/a", "nan", "null", "none", "-", "#n/a"}
_COMMENT = re.compile(r"\s*(%|```|#(?!N/A|[A-Z/0]+[!?]))")  # A spreadsheet's errors begin with # too.
_UNIT = re.compile(r"[(\[]?([uµμmn]?v|m?s|sec|min|%|-|)[)\]]?", re.IGNORECASE)
_LISTED_LABELS = re.compile(
    r"\blabels:([^,;\t]+)"
)  # Emotiv's TestBench lists the titles in one cell of its first line.
_MOST_PREAMBLE = 200
_MOST_COLUMNS = 2000
_BLOCK = 20_000  # Rows that are split at once.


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
    is_finished: bool = True  # Whether the last line has its end.
    written_separator: str = ""  # As in the file, where ``lines`` have another.

    @cached_property
    def sample(self) -> list[list[str]]:
        """About 50 cells of each column, spread evenly through the table."""
        rows = [self.cells(line) for line in self.lines[:: max(1, len(self.lines) // 50)]]
        width = min(_MOST_COLUMNS, max(len(self.names), *map(len, rows)))
        return [[row[column] if column < len(row) else "" for row in rows] for column in range(width)]

    def cells(self, line: str) -> list[str]:
        return split(line, self.separator)

    def numeric_columns(self) -> list[int]:
        filled = [[cell for cell in cells if cell.lower() not in MISSING] for cells in self.sample]
        return [
            column
            for column, cells in enumerate(filled)
            if cells and 2 * sum(bool(NUMBER.fullmatch(cell)) for cell in cells) >= len(cells)
        ]

    def without_last_line(self) -> "Table":
        warning = f"The last line of {self.path.name} is cut short, and was left out."
        return replace(self, lines=self.lines[:-1], numbers=self.numbers[:-1], warnings=(*self.warnings, warning))

    def first_rows(self, count: int) -> "Table":
        return replace(self, lines=self.lines[:count], numbers=self.numbers[:count])

    def texts(self, columns: list[int]) -> list[list[str]]:
        found: list[list[str]] = [[] for _ in columns]
        for _, block in self._blocks(columns) if columns else ():
            for cells, more in zip(found, block, strict=True):
                cells += more
        return found

    def values(self, columns: list[int]) -> Floats:
        """Columns x rows, with NaN for empty cells."""
        if self.separator != " " and len({line.count(self.separator) for line in self.lines}) == 1:
            try:
                return np.loadtxt(self.lines, delimiter=self.separator, usecols=columns, comments=None, ndmin=2).T
            except ValueError:
                pass
        values = np.empty((len(columns), len(self.lines)))
        marks: list[set[str]] = [set() for _ in columns]
        for start, block in self._blocks(columns):
            for at, cells in enumerate(block):
                values[at, start : start + len(cells)] = self.parse(cells, start, marks[at])
        return values

    def parse(self, cells: list[str], start: int = 0, marks: set[str] | None = None) -> Floats:
        """One column's cells, from row ``start`` on. ``marks`` holds the decimal marks that it has used before."""
        marks = set() if marks is None else marks
        joined = "\n".join(cells)
        used = marks | {mark for mark in ".," if mark in joined}
        if len(used) < 2 and "_" not in joined and not (self.separator == "," and "," in used):
            try:
                values = np.array([cell or "nan" for cell in joined.replace(",", ".").split("\n")], float)
                marks |= used
                return values
            except ValueError:
                pass
        return np.array([self._number(cell, self.numbers[row], marks) for row, cell in enumerate(cells, start)])

    def _blocks(self, columns: list[int]) -> Iterator[tuple[int, list[list[str]]]]:
        if len(self.lines) * len(columns) > 4 * sum(map(len, self.lines)):
            raise VolitionError(f"The rows of {self.path} differ too much in length. Save it again as CSV.")
        width = max(len(self.names), Counter(len(self.cells(line)) for line in self.lines[:50]).most_common(1)[0][0])
        for start in range(0, len(self.lines), _BLOCK):
            rows = [self.cells(line) for line in self.lines[start : start + _BLOCK]]
            for number, cells in zip(self.numbers[start : start + _BLOCK], rows, strict=True):
                if any(cells[width:]):
                    raise VolitionError(
                        f"Line {number} of {self.path} has more cells than the others. Correct that line."
                    )
            yield start, [[cells[column] if column < len(cells) else "" for cells in rows] for column in columns]

    def _number(self, cell: str, line: int, marks: set[str]) -> float:
        if cell.lower() in MISSING:
            return math.nan
        marks.update(mark for mark in ".," if mark in cell)
        # 1,234 beside 5.6, or quoted in a file of commas, could be a thousand or a fraction.
        unclear = len(marks) > 1 or (self.separator == "," and re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", cell))
        if unclear or not NUMBER.fullmatch(cell):
            raise VolitionError(
                f"Line {line} of {self.path} has {cell[:30]!r} where a plain number belongs. "
                "Write numbers like 1234.5, with no units or thousands marks."
            )
        parts = cell.replace(",", ".").replace("−", "-").removesuffix("%").split(":")
        value = sum(float(part) * 60**power for power, part in enumerate(reversed(parts)))
        return value / 100 if cell.endswith("%") else value


def read_table(path: Path, given: str | None = None) -> Table:
    """``given`` is the separator, if the user has named it."""
    text, warnings = read_text(path, MOST_BYTES)
    every = text.split("\n")
    kept = [index for index, line in enumerate(every) if line.strip(' \t,;|"') and not _COMMENT.match(line)]
    separator = given or find_separator([every[index] for index in kept[len(kept) // 2 :][:50]])
    mark = separator
    if separator == COMMA_AND_SPACE:
        every, separator = [line.replace(COMMA_AND_SPACE, ";") for line in every], ";"
    elif separator != ";" and kept and every[kept[len(kept) // 2]].endswith(";"):  # A spreadsheet's empty columns.
        every = [line.rstrip(";") for line in every]
    top = [split(every[index], separator) for index in kept[: _MOST_PREAMBLE + 1]]
    if any(sum(map(bool, cells)) > _MOST_COLUMNS for cells in top):
        raise VolitionError(f"{path} has over {_MOST_COLUMNS} columns. Save it with one row for each moment.")
    first = _first_row(top, len(split(every[kept[len(kept) // 2]], separator)) if kept else 0)
    if first is None and given:
        raise VolitionError(f"With that --separator, no row of {path} has two plain numbers. Give another, or none.")
    if first is None:
        raise VolitionError(
            f"{path} has no rows with two or more plain numbers. Save it as CSV, with times in seconds."
        )
    names = _names(top[:first])
    header = every[kept[first - 1]] if names else None  # Joined files repeat it.
    if first and (listed := _LISTED_LABELS.search(every[kept[first - 1]])):
        names = listed[1].split()
    elif not names and kept[first] and (above := every[kept[first] - 1]).startswith("#"):  # As NumPy writes a header.
        names = cells if len(cells := split(above.lstrip("# "), separator)) == len(top[first]) else []
    elif len(names) == len(top[first]) - 1 and _has_row_names(every[kept[first]], top[first:]):
        names = ["", *names]
    elif separator == " " and len(words := re.findall(r"\S+(?: \d+\b| [(\[]\S+)?", header or "")) == len(top[first]):
        names = names if len(names) == len(words) else words  # Titles such as EEG 1 and Cz (uV) have a space.
    if not given and separator == "," and has_commas_for_both(top[first:], len(names)):
        raise VolitionError(
            f"In {path}, commas seem both to part the columns and to mark the decimals. Save it with semicolons or "
            "decimal points, or if its numbers are whole, give --separator comma."
        )
    rows = [index for index in kept[first:] if every[index] != header]
    return Table(
        path,
        tuple(every[: kept[first]]),
        tuple(names),
        separator,
        [every[index] for index in rows],
        [index + 1 for index in rows],
        tuple(warnings),
        rows[-1] < len(every) - 1,
        mark,
    )


def _has_row_names(line: str, rows: list[list[str]]) -> bool:
    """R numbers its rows in a first column that has no title."""
    numbers = [row[0] for row in rows[:20]]
    return bool(re.match(r'"\d+"', line)) or (len(numbers) > 2 and numbers == [str(n + 1) for n in range(len(numbers))])


def _count_numbers(cells: list[str]) -> int:
    return sum(bool(NUMBER.fullmatch(cell)) for cell in cells)


def _first_row(top: list[list[str]], usual_width: int) -> int | None:
    """Where the preamble and the header end."""
    numbers = [0 if _numbers_are_names(top, at) else _count_numbers(cells) for at, cells in enumerate(top)]
    found = [at for at, count in enumerate(numbers) if count >= 2]
    first = next((at for at in found if len(top[at]) > usual_width / 2), found[0] if found else None)
    # A row with an empty or mistyped cell, or with only a time and a marker, is no header.
    while first and len(top[first - 1]) >= len(top[first]) - 1 and _is_partial_row(top[first - 1], numbers[first - 1]):
        first -= 1
    return first


def _is_partial_row(cells: list[str], numbers: int) -> bool:
    is_titles = sum(cell[:1].isalpha() and cell.lower() not in MISSING for cell in cells) > max(1, len(cells) / 2)
    return (numbers > 0 and not is_titles and "=" not in cells[0]) or bool(re.match(r"\d[\d./-]+[ T]\d+:", cells[0]))


def _numbers_are_names(top: list[list[str]], at: int) -> bool:
    """Whether the numbers in a row are column titles, as in pandas' ``0,1,2`` or in ``time,10,14,15``."""
    cells = [cell for cell in top[at] if cell]
    if len(cells) > 2 and cells == [str(number) for number in range(len(cells))]:
        return True
    numbers = [cell for cell in cells if NUMBER.fullmatch(cell)]
    below = top[at + 1] if at + 1 < len(top) else []
    titled = any(
        cell[:1].isalpha() and cell.lower() not in MISSING and under[:1].isdigit() and under != "0"
        for cell, under in zip(top[at], below, strict=False)
    ) or bool(re.match("t$|time", "".join(top[at][:1]), re.IGNORECASE))
    return titled and all(map(str.isdigit, numbers)) and len(set(numbers)) == len(numbers)


def _names(above: list[list[str]]) -> list[str]:
    names = above[-1] if above else []
    if len(above) > 1 and all(map(_UNIT.fullmatch, names)) and len(above[-2]) == len(names):
        names = [
            f"{name} ({unit.strip('()[]')})" if unit.strip("-") else name
            for name, unit in zip(above[-2], names, strict=True)
        ]
    return [] if sum(map(bool, names)) < 2 or all(name.isdigit() or not name for name in names) else names
