"""Layouts as text files that people edit."""

import csv
import re
import unicodedata
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from volition.basics.errors import VolitionError, abridge
from volition.basics.text import read_text
from volition.signals.events import MOST_KEYS
from volition.speller.keyboard.layout import (
    BACKSPACE,
    BLANK,
    DRAFT_WORD,
    LABELS,
    LINK,
    LITERAL,
    MORE,
    RECENT,
    SPACE,
    WORD,
    Layout,
    is_phrase,
    link,
    numbered,
    routes,
)

BUILT_IN = ("talk", "compact", "classic", "keyboard", "needs")
DEFAULT_LAYOUT = "talk"
MOST_PAGES, LONGEST_KEY, MOST_BYTES = 8, 200, 1_000_000
_SHORT_FORMS = {"_": SPACE, "⌫": BACKSPACE}

_Row = tuple[int, list[str]]  # With its line number.


class _Page(NamedTuple):
    name: str
    rows: list[_Row]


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
    pages = _read_pages(text, name)
    return _layout(pages, name), warnings + _warn_of_titles(pages, name)


def parse_layout(text: str, name: str) -> Layout:
    return _layout(_read_pages(text, name), name)


def _read_pages(text: str, name: str) -> list[_Page]:
    """The cells, without the empty rows and columns that spreadsheets add."""
    lines = [
        (number, line)
        for number, line in enumerate(unicodedata.normalize("NFC", text).split("\n"), 1)
        if not re.match(r'\s*"?(//|sep=.)', line)
    ]
    separator = _separator([line for _, line in lines if line.strip() and "---" not in line])
    pages = [_Page("", [])]
    for number, line in lines:
        cells = _split(line, separator, f"Line {number} of {name}")
        filled = [cell for cell in cells if cell]
        if title := re.fullmatch(r"---(?:\s+(\w.*))?", " ".join(filled)):
            is_first = title[1] and len(pages) == 1 and not any(any(cells) for _, cells in pages[0].rows)
            pages[0 if is_first else len(pages) :] = [_Page(title[1] or "", [])]
            if len(pages) > MOST_PAGES:
                raise VolitionError(
                    f"Line {number} of {name} begins page {len(pages)}, but a layout has at most {MOST_PAGES} pages. "
                    "Join some, or take some out."
                )
        elif len(filled) == 1 and filled[0].startswith("//"):
            continue  # A comment beside an empty margin.
        elif filled or len(cells) > 1:
            pages[-1].rows.append((number, cells))
    unnamed = [page.rows for page in pages if not page.name]
    return [_Page(title, _trimmed(rows, [rows] if title else unnamed)) for title, rows in pages]


def _trimmed(rows: list[_Row], alike: list[list[_Row]]) -> list[_Row]:
    """Empty cells stay where they keep the page in step with those that are ``alike``."""
    used = {column for page in alike for _, cells in page for column, cell in enumerate(cells) if cell}
    height = max(sum(any(cells) for _, cells in page) for page in alike)
    kept = _without_empty_rows(rows, height)
    return [(number, [cell for column, cell in enumerate(cells) if column in used]) for number, cells in kept]


def _without_empty_rows(page: list[_Row], height: int) -> list[_Row]:
    """A page that is short of ``height`` keeps enough of them: first those below its first key, then those above."""
    filled = [index for index, (_, cells) in enumerate(page) if any(cells)]
    if not filled:
        return []
    order = (*range(filled[0], len(page)), *reversed(range(filled[0])))
    spare = [index for index in order if not any(page[index][1])]
    return [page[index] for index in sorted(filled + spare[: height - len(filled)])]


def _layout(pages: list[_Page], name: str) -> Layout:
    sizes, names = [sum(len(cells) for _, cells in page.rows) for page in pages], [page.name for page in pages]
    if min(sizes) < 2 or max(sizes) > MOST_KEYS:
        raise VolitionError(
            f"{name} must have 2 to {MOST_KEYS} keys a page, one row a line, on at most {MOST_PAGES} pages."
        )
    if twice := [each for each in names if each and [other.casefold() for other in names].count(each.casefold()) > 1]:
        raise VolitionError(f"{name} has two pages called {twice[0]!r}. Rename one.")
    layout = Layout.of([_check_page(page.rows, name, names) for page in pages])
    for number in range(len(pages)):
        if number not in routes(layout, 0) or 0 not in routes(layout, number):
            raise VolitionError(
                f"In {name}, no keys lead from the first page to page {number + 1} and back. Add {MORE} or {LINK}…}}."
            )
    return layout


def _warn_of_titles(pages: list[_Page], name: str) -> list[str]:
    """A phrase among empty cells, above or below the other keys, looks just like a spreadsheet's title or note."""
    warnings = []
    for number, cells in (row for _, page in pages for index, row in enumerate(page) if index in (0, len(page) - 1)):
        filled = [cell for cell in cells if cell]
        if len(filled) == 1 and len(cells) > 1 and is_phrase(filled[0]) and not filled[0].startswith("{"):
            warnings.append(
                f"Line {number} of {name} has only {filled[0]!r}, which became a key. "
                f"If it is a title or a note, put // before it; if not, write {BLANK} beside it."
            )
    return warnings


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
    reader = csv.reader([line, ""], delimiter=separator, skipinitialspace=True)
    try:
        cells = [" ".join(cell.split()) for cell in next(reader)]
    except csv.Error as error:
        raise VolitionError(f"{where} cannot be read ({error}). Write one row of keys on each line.") from error
    if reader.line_num > 1 and not cells[-1]:  # The reader went on to the next line to look for a closing quote.
        raise VolitionError(f'{where} has a quote that is not closed. For a key that types one, write {LITERAL}"}}.')
    return cells


def _check_page(rows: list[_Row], name: str, names: Sequence[str]) -> list[list[str]]:
    width = len(rows[0][1])
    seen: dict[str, int] = {}
    page = []
    for number, cells in rows:
        where = f"Line {number} of {name}"
        if len(cells) != width:
            raise VolitionError(
                f"{where} has {len(cells)} keys, but the first row has {width}. "
                f"Fill a short row with {BLANK}, and put | between keys that contain spaces."
            )
        page.append([_key(cell, where, names) for cell in cells])
        for key, cell in zip(page[-1], cells, strict=True):
            if key in seen and key not in (WORD, RECENT, DRAFT_WORD, BLANK):
                raise VolitionError(f"{where} repeats the key {cell!r} from line {seen[key]}. Keep one of them.")
            seen[key] = number
    return page


def _key(cell: str, where: str, names: Sequence[str]) -> str:
    if not cell:
        return BLANK
    if len(cell) > LONGEST_KEY:
        raise VolitionError(f"{where} has a key of over {LONGEST_KEY} characters. Shorten it.")
    if cell.lower() in LABELS:
        return cell.lower()
    if cell.lower().startswith(LINK) and cell.endswith("}"):
        folded, wanted = [name.casefold() for name in names], cell[len(LINK) : -1].strip().casefold()
        if not wanted or wanted not in folded:
            known = abridge([name for name in names if name]) or "none"
            raise VolitionError(
                f"{where} leads to {cell}, but no page has that name (named: {known}). Begin one with --- and its name."
            )
        return link(folded.index(wanted), names[folded.index(wanted)])
    if len(cell) > 1 and cell.startswith("{") and not re.fullmatch(re.escape(LITERAL) + r".+\}", cell):
        known = f"{' '.join(LABELS)} {LINK}…}} or {LITERAL}…}}"
        raise VolitionError(f"{where} has the unknown command {cell}. Use {known}.")
    return _SHORT_FORMS.get(cell, cell)
