"""Splitting a table's lines into cells, and finding the separator that does so."""

import csv
import re
from collections.abc import Sequence

NUMBER = re.compile(
    r"[-+−]?(\d+([.,]\d*)?|[.,]\d+)(e[-+]?\d+)?%?|[-+]?inf(inity)?|\d+(:\d\d){1,2}([.,]\d+)?", re.IGNORECASE
)
COMMA_AND_SPACE = ", "  # Old OpenBCI GUIs write it, along with decimal commas.
_WORD = re.compile(r'"[^"]*"|\d{1,4}[./-]\d\d?[./-]\d{1,4} \d\d?:\d\d\S*|\S+')  # A date and its time are one cell.
_THOUSANDS = re.compile(r"[-+−]?[1-9]\d{0,2}((\s\d{3})+([.,]\d+)?|(,\d{3})+(\.\d+)?|(\.\d{3})+(,\d+)?)")
_MOST = 0.6  # Of the lines.


def split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [cell.strip('"') for cell in (_WORD.findall(line) if '"' in line or ":" in line else line.split())]
    try:
        cells = (
            next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            if '"' in line
            else line.split(separator)
        )
    except csv.Error:
        cells = [line]
    return [cell.strip() for cell in cells]


def find_separator(lines: Sequence[str]) -> str:
    """The first mark that most of these rows have, and that leaves one number in a cell.

    If every mark leaves several, it is the one that gives the most numbers.
    """
    lines = [re.sub(r'"([^"]*)"', _unquoted, line[:100_000].strip()) for line in lines]
    present = [mark for mark in "\t;|," if sum(mark in line for line in lines) > _MOST * len(lines)]
    if "," in present and all(", " in line and re.search(r"\d,\d", line) for line in lines):
        present.insert(present.index(","), COMMA_AND_SPACE)
    holding = (mark for mark in (*present, " ") if _holds(lines, mark))
    return next(holding, None) or max(present, key=lambda mark: _count_numbers(lines, mark), default=" ")


def has_commas_for_both(rows: Sequence[Sequence[str]], titles: int) -> bool:
    """Whether rows that were split at their commas had decimal commas too, so that each fraction became a cell.

    ``titles`` is the number of columns that the header names, or 0.
    """
    cells = [cell for row in rows for cell in row if NUMBER.fullmatch(cell)]
    if any("." in cell for cell in cells):
        return False
    if titles:
        return sum(sum(map(str.isdigit, row[titles:])) > 0 for row in rows) > _MOST * len(rows) and (
            sum(len(row) > titles + 1 for row in rows) > _MOST * len(rows)
        )
    # Only a fraction begins with a zero, and only the part before it can be a negative zero.
    odd = sum(bool(re.fullmatch(r"0\d+|-0", cell)) for cell in cells)
    return 0.01 * len(cells) < odd < 0.3 * len(cells)


def _unquoted(found: re.Match[str]) -> str:
    """A quoted cell hides its marks."""
    return "0" if NUMBER.fullmatch(found[1].strip()) else "text"


def _count_numbers(lines: Sequence[str], mark: str) -> int:
    return sum(_is_one_number(cell, mark) for line in lines for cell in _pieces(line, mark))


def _is_one_number(cell: str, mark: str) -> bool:
    """Marks between thousands are refused later, and must not be taken for the separator meanwhile."""
    return bool(NUMBER.fullmatch(cell) or (mark != "," and _THOUSANDS.fullmatch(cell)))


def _pieces(line: str, mark: str) -> list[str]:
    return [cell.strip() for cell in line.split(mark)] if mark != " " else split(line, mark)


def _holds(lines: Sequence[str], mark: str) -> bool:
    run_together = sum(any(_has_several_numbers(cell, mark) for cell in _pieces(line, mark)) for line in lines)
    return run_together <= _MOST * len(lines) and _count_numbers(lines, mark) > len(lines)


def _has_several_numbers(cell: str, mark: str) -> bool:
    if _is_one_number(cell, mark):
        return False
    parts = re.split(r"[\s;|]+", cell)
    parts = parts if len(parts) > 1 else cell.split(",")
    return sum(bool(NUMBER.fullmatch(part)) for part in parts) > 1
