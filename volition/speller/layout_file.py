"""Layouts as text files that people edit."""

import csv
import re
import unicodedata
from functools import cache
from pathlib import Path

from volition.signals.errors import VolitionError
from volition.signals.events import MOST_KEYS
from volition.signals.text import read_text
from volition.speller.layout import BACKSPACE, BLANK, LABELS, LITERAL, MORE, SPACE, WORD, Layout, numbered

BUILT_IN = ("compact", "classic", "keyboard", "needs")
MOST_PAGES, LONGEST_KEY, MOST_BYTES = 8, 200, 1_000_000
_SHORT_FORMS = {"_": SPACE, "⌫": BACKSPACE}

_Row = tuple[int, list[str]]  # With its line number.


@cache
def built_in(name: str) -> Layout:
    return parse_layout((Path(__file__).parent / "layouts" / f"{name}.txt").read_text("utf-8"), name)


def for_key_count(count: int) -> Layout:
    """The layout to assume for another program, which tells only how many keys it has."""
    return built_in("classic") if count == 36 else numbered(count)


def load_layout(name: str) -> tuple[Layout, list[str]]:
    """A built-in layout or a file, with any warnings."""
    if name in BUILT_IN:
        return built_in(name), []
    if not Path(name).is_file():
        raise VolitionError(f"There is no layout {name}. Give a file, or one of {', '.join(BUILT_IN)}.")
    text, warnings = read_text(Path(name), MOST_BYTES)
    return parse_layout(text, name), warnings


def parse_layout(text: str, name: str) -> Layout:
    lines = [
        (number, line)
        for number, line in enumerate(unicodedata.normalize("NFC", text).split("\n"), 1)
        if line.strip() and not re.match(r'\s*"?(//|sep=.)', line)
    ]
    separator = _separator([line for _, line in lines if "---" not in line])
    pages: list[list[_Row]] = [[]]
    for number, line in lines:
        cells = _split(line, separator, f"Line {number} of {name}")
        if cells == ["---"]:
            pages.append([])
        elif cells:
            pages[-1].append((number, cells))
    rows = [row for page in pages for row in page]
    used = {column for _, cells in rows for column, cell in enumerate(cells) if cell}
    for _, cells in rows:  # Spreadsheets may have empty columns.
        cells[:] = [cell for column, cell in enumerate(cells) if column in used]
    if not 2 <= sum(len(cells) for _, cells in pages[0]) <= MOST_KEYS or len(pages) > MOST_PAGES:
        raise VolitionError(
            f"{name} must have 2 to {MOST_KEYS} keys a page, one row a line, on at most {MOST_PAGES} pages."
        )
    width = len(rows[0][1])
    checked = [_check_page(page, width, name) for page in pages]
    if len(pages) > 1 and not all(
        len(page) == len(checked[0]) and any(MORE in row for row in page) for page in checked
    ):
        raise VolitionError(f"Every page of {name} needs {len(checked[0])} rows, and a {MORE} key to leave it by.")
    return Layout.of(checked)


def _separator(lines: list[str]) -> str:
    """The mark that most lines use between keys. A comma with space on both sides is a key."""
    bare = [re.sub(r'\{text:.\}|"[^"]*"', "x", line).strip(" ") for line in lines]
    patterns = {"\t": r"\t", "|": r"\|", ";": r"\S;|;\S", ",": r"\S,|,\S"}
    uses = {mark: sum(bool(re.search(pattern, line)) for line in bare) for mark, pattern in patterns.items()}
    best = max(uses, key=uses.__getitem__)
    return best if uses[best] > len(lines) / 2 else " "


def _split(line: str, separator: str, where: str) -> list[str]:
    if separator == " ":
        cells = re.findall(r'"(?:[^"\s](?:[^"]|"")*|"")"(?=\s|$)|\S+', line)
        return [
            cell[1:-1].replace('""', '"') if len(cell) > 2 and cell[0] == cell[-1] == '"' else cell for cell in cells
        ]
    try:
        cells = [
            " ".join(cell.split()) for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        ]
    except csv.Error as error:
        raise VolitionError(f"{where} cannot be read ({error}). Write one row of keys on each line.") from error
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _check_page(rows: list[_Row], width: int, name: str) -> list[list[str]]:
    seen: dict[str, int] = {}
    page = []
    for number, cells in rows:
        where = f"Line {number} of {name}"
        if len(cells) != width:
            raise VolitionError(
                f"{where} has {len(cells)} keys, but the first row has {width}. "
                f"Fill a short row with {BLANK}, and put | between keys that contain spaces."
            )
        page.append([_key(cell, where) for cell in cells])
        for key, cell in zip(page[-1], cells, strict=True):
            if key in seen and key not in (WORD, BLANK):
                raise VolitionError(f"{where} repeats the key {cell!r} from line {seen[key]}. Keep one of them.")
            seen[key] = number
    return page


def _key(cell: str, where: str) -> str:
    if not 1 <= len(cell) <= LONGEST_KEY:
        raise VolitionError(
            f"{where} has a key that is empty or over {LONGEST_KEY} characters. Write {BLANK} for a gap."
        )
    if cell.lower() in LABELS:
        return cell.lower()
    if len(cell) > 1 and cell.startswith("{") and not re.fullmatch(re.escape(LITERAL) + r".+\}", cell):
        raise VolitionError(f"{where} has the unknown command {cell}. Use {' '.join(LABELS)} or {LITERAL}…}}.")
    return _SHORT_FORMS.get(cell, cell)
