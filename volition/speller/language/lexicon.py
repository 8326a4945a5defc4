"""A language's words, as they are typed on some keys."""

from bisect import bisect_left
from collections import Counter, defaultdict
from functools import lru_cache

import numpy as np

from volition.speller.language.text import frequencies, lower, unaccented, upper

UNKNOWN_WORD = 0.04  # The chance, at each letter, that the word is in no list.
_SPELLING_WORDS = 5000
_LAST = chr(0x10FFFF)


class Lexicon:
    """``words`` are sorted by how they are typed, so that those with one prefix lie together.

    An accented letter that is not among ``letters`` is typed as its plain one.
    """

    def __init__(self, code: str, letters: str) -> None:
        self.code, self._capitals = code, letters.isupper()
        known, on_keys = frequencies(code), lower(letters, code)
        self._plain = {
            ord(c): unaccented(c) for c in set("".join(known)) if c not in on_keys and unaccented(c) in on_keys
        }
        ordered = sorted((word.translate(self._plain), word) for word in known)
        self._typed, self.words = [typed for typed, _ in ordered], [word for _, word in ordered]
        self.shares = np.array([known[word] for word in self.words])
        self.shares /= self.shares.sum()
        self._follows: defaultdict[str, Counter[str]] = defaultdict(Counter)
        for word in list(known)[:_SPELLING_WORDS]:
            padded = f"  {word.translate(self._plain)} "
            for index in range(2, len(padded)):
                for context in (padded[index - 2 : index], padded[index - 1], ""):
                    self._follows[context][padded[index]] += 1

    def typed(self, text: str) -> str:
        return lower(text, self.code).translate(self._plain)

    def shown(self, text: str) -> str:
        return upper(text, self.code) if self._capitals else text

    def span(self, prefix: str, whole: bool = False) -> slice:
        return span_in(self._typed, prefix, whole)

    def index(self, word: str) -> int | None:
        span = self.span(self.typed(word), whole=True)
        return next((at for at in range(span.start, span.stop) if self.words[at] == word), None)

    def spelling(self, prefix: str, letter: str) -> float:
        """How the language's words are spelt, for names and other words that no list has. A space ends the word."""
        padded, chance = f"  {prefix}", 1 / 40
        for context in ("", padded[-1], padded[-2:]):
            if counts := self._follows.get(context):
                chance = (counts[letter] + 10 * chance) / (counts.total() + 10)
        return chance


def span_in(ordered: list[str], prefix: str, whole: bool = False) -> slice:
    return slice(bisect_left(ordered, prefix), bisect_left(ordered, prefix + ("\0" if whole else _LAST)))


@lru_cache(maxsize=3)
def lexicon_of(code: str, letters: str) -> Lexicon:
    """Raises ``VolitionError`` if the language cannot be had."""
    return Lexicon(code, letters)
