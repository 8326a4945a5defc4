"""A language's words, as they are typed on some keys."""

from bisect import bisect_left
from collections import Counter, defaultdict
from functools import lru_cache

import numpy as np

from volition.speller.language.text import frequencies, lower, unaccented, upper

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
        self.unigrams = np.array([known[word] for word in self.words])
        self.unigrams /= self.unigrams.sum()
        self._letter_counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
        for word in list(known)[:_SPELLING_WORDS]:
            padded = f"  {word.translate(self._plain)} "
            for index in range(2, len(padded)):
                for context in (padded[index - 2 : index], padded[index - 1], ""):
                    self._letter_counts[context][padded[index]] += 1

    def typed(self, text: str) -> str:
        return lower(text, self.code).translate(self._plain)

    def shown(self, text: str) -> str:
        return upper(text, self.code) if self._capitals else text

    def span(self, prefix: str, whole: bool = False) -> slice:
        """The words that begin with the prefix, or with ``whole``, that are typed just like it."""
        return slice(bisect_left(self._typed, prefix), bisect_left(self._typed, prefix + ("\0" if whole else _LAST)))

    def index(self, word: str) -> int | None:
        span = self.span(self.typed(word), whole=True)
        return next((at for at in range(span.start, span.stop) if self.words[at] == word), None)

    def letter_probability(self, prefix: str, letter: str) -> float:
        """P(letter | prefix) by smoothed letter trigrams, for names and other words that no list has.

        A space is the end of the word.
        """
        padded, probability = f"  {prefix}", 1 / 40
        for context in ("", padded[-1], padded[-2:]):
            if counts := self._letter_counts.get(context):
                probability = (counts[letter] + 10 * probability) / (counts.total() + 10)
        return probability


@lru_cache(maxsize=3)
def lexicon_of(code: str, letters: str) -> Lexicon:
    """Raises ``VolitionError`` if the language cannot be had."""
    return Lexicon(code, letters)
