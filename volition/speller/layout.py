"""The keys of a speller: one or more pages of rows."""

import math
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from volition.basics.errors import VolitionError

SPACE, BACKSPACE, WORD, BLANK = "{space}", "{backspace}", "{word}", "{blank}"
PAUSE, SPEAK, COPY, CLEAR, MORE = "{pause}", "{speak}", "{copy}", "{clear}", "{more}"
LABELS = {
    SPACE: "_",
    BACKSPACE: "⌫",
    WORD: "",
    BLANK: "",
    PAUSE: "pause",
    SPEAK: "speak",
    COPY: "copy",
    CLEAR: "clear",
    MORE: "more",
}
LITERAL = "{text:"

Rows = tuple[tuple[str, ...], ...]


@dataclass(frozen=True)
class Layout:
    pages: tuple[Rows, ...]

    @classmethod
    def of(cls, pages: Sequence[Sequence[Sequence[str]]]) -> "Layout":
        layout = cls(tuple(tuple(tuple(map(str, row)) for row in rows) for rows in pages))
        if len({(len(rows), len(row)) for rows in layout.pages for row in rows}) != 1 or not layout.key_count:
            raise VolitionError("The recording's layout is damaged. Give one with --layout.")
        return layout

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.pages[0]), len(self.pages[0][0])

    @property
    def key_count(self) -> int:
        return math.prod(self.shape)

    def page(self, number: int = 0) -> list[str]:
        return [key for row in self.pages[number] for key in row]

    def in_rows(self, labels: Sequence[str]) -> Rows:
        columns = self.shape[1]
        return tuple(tuple(labels[start : start + columns]) for start in range(0, self.key_count, columns))

    @property
    def speaks(self) -> bool:
        return any(key == SPEAK or is_phrase(key) for number in range(len(self.pages)) for key in self.page(number))

    @cached_property
    def letters(self) -> str:
        typed = (text_of(key) for page in range(len(self.pages)) for key in self.page(page) if not is_phrase(key))
        return "".join(text for text in typed if text and unicodedata.category(text[0])[0] in "LM")


def label_of(key: str) -> str:
    return LABELS.get(key, text_of(key))


def text_of(key: str) -> str:
    """What a key types; nothing for a command."""
    if key in LABELS:
        return " " if key == SPACE else ""
    return key[len(LITERAL) : -1] if key.startswith(LITERAL) else key


def is_phrase(key: str) -> bool:
    return key not in LABELS and not key.startswith(LITERAL) and sum(map(str.isalpha, key)) > 1


def numbered(count: int) -> Layout:
    columns = max(width for width in range(1, math.isqrt(count) + 1) if count % width == 0)
    names = [str(key + 1) for key in range(count)]
    return Layout.of([[names[start : start + count // columns] for start in range(0, count, count // columns)]])


def with_letters(letters: str, second_page: Sequence[str]) -> Layout:
    """A layout like the compact one, for another alphabet."""
    commands = [SPACE, ".", BACKSPACE, MORE, SPEAK, PAUSE]
    columns = math.ceil(math.sqrt(len(letters) + 10))
    size = columns * math.ceil((len(letters) + 10) / columns)
    others = [key for key in second_page if key not in commands]
    pages = []
    for keys, filler in ((list(letters), WORD), (others, BLANK)):
        full = (keys + [filler] * size)[: size - len(commands)] + commands
        pages.append([full[start : start + columns] for start in range(0, size, columns)])
    return Layout.of(pages)
