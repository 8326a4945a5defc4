"""The keys of a speller: one or more pages of rows."""

import math
import re
import unicodedata
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from volition.basics.errors import VolitionError
from volition.basics.translation import N_
from volition.speller.language.prior import KeyTexts

SPACE, BACKSPACE, WORD, BLANK = "{space}", "{backspace}", "{word}", "{blank}"
PAUSE, SPEAK, COPY, CLEAR, MORE = "{pause}", "{speak}", "{copy}", "{clear}", "{more}"
CALL, ENTER, RECENT = "{call}", "{enter}", "{recent}"
DELETE_WORD, DRAFT_WORD = "{delete-word}", "{draft-word}"
STOP, SLOWER, FASTER, KEEP = "{stop}", "{slower}", "{faster}", "{keep}"
LABELS = {
    SPACE: "_",
    BACKSPACE: "⌫",
    WORD: "",
    RECENT: "",
    DRAFT_WORD: "",
    BLANK: "",
    PAUSE: N_("pause"),
    SPEAK: N_("speak"),
    COPY: N_("copy"),
    CLEAR: N_("clear"),
    MORE: N_("more"),
    CALL: N_("call"),
    ENTER: N_("enter"),
    DELETE_WORD: N_("delete word"),
    STOP: N_("stop voice"),
    SLOWER: N_("slower"),
    FASTER: N_("faster"),
    KEEP: N_("keep as phrase"),
}
# An earlier release gave this name to the page "more" of the talk layout. Recordings and scripts still use it.
MENU = N_("menu")
LITERAL, LINK = "{text:", "{page:"
_LINK = re.compile(r"\{page:([0-9]{1,3}):(.+)\}", re.DOTALL)  # As it is stored: the page's number, and its name.

Rows = tuple[tuple[str, ...], ...]


@dataclass(frozen=True)
class Layout:
    pages: tuple[Rows, ...]

    @classmethod
    def of(cls, pages: Sequence[Sequence[Sequence[str]]]) -> "Layout":
        layout = cls(tuple(tuple(tuple(map(str, row)) for row in rows) for rows in pages))
        are_whole = all(len({len(row) for row in rows}) == 1 and rows[0] for rows in layout.pages)
        if not (pages and are_whole) or any((linked_page(key) or 0) >= len(pages) for key in layout.all_keys):
            raise VolitionError("The recording's layout is damaged. Give one with --layout.")
        return layout

    @property
    def shape(self) -> tuple[int, int]:
        """Of the first page."""
        return shape_of(self.pages[0])

    @property
    def key_count(self) -> int:
        return math.prod(self.shape)

    @property
    def all_keys(self) -> list[str]:
        return [key for number in range(len(self.pages)) for key in self.page(number)]

    def page(self, number: int = 0) -> list[str]:
        return [key for row in self.pages[number] for key in row]

    def leads_to(self, key: str, page: int) -> int | None:
        """The page that a key on ``page`` turns to."""
        return (page + 1) % len(self.pages) if key == MORE else linked_page(key)

    @property
    def speaks(self) -> bool:
        return any(key in (SPEAK, RECENT) or is_phrase(key) for key in self.all_keys)

    @cached_property
    def key_texts(self) -> KeyTexts:
        """Of the first page, which is the one that gets a language prior."""
        keys = self.page()
        return KeyTexts(
            tuple("" if is_phrase(key) else text_of(key) for key in keys),
            tuple(index for index, key in enumerate(keys) if key == WORD),
            tuple(index for index, key in enumerate(keys) if key == BLANK),
            self.letters,
        )

    @cached_property
    def letters(self) -> str:
        typed = (text_of(key) for key in self.all_keys if not is_phrase(key))
        return "".join(text for text in typed if text and unicodedata.category(text[0])[0] in "LM")


def shape_of(rows: Rows) -> tuple[int, int]:
    return len(rows), len(rows[0])


def in_rows(keys: Sequence[str], columns: int) -> Rows:
    """A last row that is short is filled with blank keys."""
    filled = [*keys, *[BLANK] * (-len(keys) % columns)]
    return tuple(tuple(filled[start : start + columns]) for start in range(0, len(filled), columns))


def link(page: int, name: str) -> str:
    return f"{LINK}{page}:{name}}}"


def linked_page(key: str) -> int | None:
    return int(found[1]) if (found := _LINK.fullmatch(key)) else None


def is_command(key: str) -> bool:
    return key in LABELS or linked_page(key) is not None


def label_of(key: str) -> str:
    return found[2] if (found := _LINK.fullmatch(key)) else LABELS.get(key, text_of(key))


def text_of(key: str) -> str:
    """What a key types; nothing for a command."""
    if is_command(key):
        return " " if key == SPACE else ""
    return key[len(LITERAL) : -1] if key.startswith(LITERAL) else key


def is_phrase(key: str) -> bool:
    return not is_command(key) and not key.startswith(LITERAL) and sum(map(str.isalpha, key)) > 1


def numbered(count: int) -> Layout:
    columns = max(width for width in range(1, math.isqrt(count) + 1) if count % width == 0)
    return Layout.of([in_rows([str(key + 1) for key in range(count)], count // columns)])


def routes(layout: Layout, start: int) -> dict[int, int | None]:
    """Each page that can be reached, nearest first, with the key on ``start`` that begins the way there."""
    found: dict[int, int | None] = {start: None}
    waiting = deque([start])
    while waiting:
        page = waiting.popleft()
        for index, key in enumerate(layout.page(page)):
            if (reached := layout.leads_to(key, page)) is not None and reached not in found:
                found[reached] = index if page == start else found[page]
                waiting.append(reached)
    return found
