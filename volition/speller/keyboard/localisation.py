"""Fitting a layout to a person: their alphabet and their language."""

import math
from collections.abc import Sequence

from volition.basics.errors import VolitionError
from volition.basics.translation import translator
from volition.speller.keyboard.layout import BLANK, WORD, Layout, Rows, in_rows, is_phrase
from volition.speller.keyboard.layout_file import built_in
from volition.speller.language.elision import has_elision
from volition.speller.language.text import alphabet, upper

_FEWEST_OFFERS = 4


def localised(name: str, code: str) -> Layout:
    """A built-in layout. Key numbers stay stable: ``classic`` never changes, and ``compact`` only for other scripts."""
    layout, tr = built_in(name), translator(code)
    pages = [tuple(tuple(tr(key) if is_phrase(key) else key for key in row) for row in rows) for rows in layout.pages]
    letters = _capitals(code)
    extra = [letter for letter in letters if letter not in layout.letters]
    is_latin = len(extra) < len(letters) and "A" in letters
    if extra and name == "keyboard":
        pages[0] = _keyboard(pages[0], extra, keeps_latin=is_latin)
    elif extra and (name == "talk" or (name == "compact" and not is_latin)):
        apostrophe = "'" if has_elision(code) and "'" not in pages[0][-1] else ""
        pages[0] = _letters_page(letters + apostrophe, pages[0][-1])
    return Layout.of(pages)


def _capitals(code: str) -> str:
    try:
        return "" if code in ("en", "none") else "".join(dict.fromkeys(upper(alphabet(code), code)))
    except VolitionError:  # The decoder warns of it.
        return ""


def _letters_page(letters: str, commands: Sequence[str]) -> Rows:
    least = len(letters) + _FEWEST_OFFERS + len(commands)
    columns = math.ceil(math.sqrt(least))
    return in_rows([*letters, *[WORD] * (_FEWEST_OFFERS + -least % columns), *commands], columns)


def _keyboard(rows: Rows, letters: Sequence[str], keeps_latin: bool) -> Rows:
    columns = len(rows[0])
    if keeps_latin:
        return rows + in_rows(letters, columns)
    others = [key for row in rows[1:-2] for key in row if not key.isalpha()]
    return (
        rows[0],
        *in_rows([*letters, *[BLANK] * (-(len(letters) + len(others)) % columns), *others], columns),
        *rows[-2:],
    )
