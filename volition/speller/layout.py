"""The keys of a speller, in rows."""

from dataclasses import dataclass
from functools import cached_property

SPACE, BACKSPACE = "_", "⌫"


@dataclass(frozen=True)
class Layout:
    rows: tuple[tuple[str, ...], ...]

    @cached_property
    def keys(self) -> tuple[str, ...]:
        return tuple(key for row in self.rows for key in row)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.rows[0])

    def press(self, text: str, key: int) -> str:
        symbol = self.keys[key]
        return text[:-1] if symbol == BACKSPACE else text + symbol.replace(SPACE, " ")

    def next_key(self, text: str, goal: str) -> int | None:
        """The key that brings ``text`` nearer to ``goal``."""
        symbol = goal[len(text) :][:1].replace(" ", SPACE) if goal.startswith(text) else BACKSPACE
        return self.keys.index(symbol) if symbol in self.keys else None


def _grid(rows: str) -> Layout:
    return Layout(tuple(tuple(row) for row in rows.split()))


CLASSIC = _grid("ABCDEF GHIJKL MNOPQR STUVWX YZ1234 56789_")
COMPACT = _grid("ABCDEF GHIJKL MNOPQR STUVWX YZ.,?! '-12⌫_")


def for_key_count(count: int) -> Layout:
    """The layout to assume for another program, which tells only how many keys it has."""
    return CLASSIC if count == len(CLASSIC.keys) else Layout((tuple(str(key + 1) for key in range(count)),))
