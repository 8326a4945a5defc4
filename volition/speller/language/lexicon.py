"""A language's words, as they are typed on some keys."""

from bisect import bisect_left
from collections import Counter, defaultdict
from functools import cached_property, lru_cache

import numpy as np

from volition.signals.arrays import Floats
from volition.speller.language.elision import can_follow_elision, takes_any_word, takes_plural, with_elisions
from volition.speller.language.text import frequencies, is_capitals, lower, small_letters, unaccented, upper

_SPELLING_WORDS = 5000
_GRAMMAR_FREQUENCY, _UNLIKELY = 6e-4, 0.002
_LAST = chr(0x10FFFF)


class Lexicon:
    """``words`` are sorted by how they are typed, so that those with one prefix lie together.

    An accented letter that is not among ``letters`` is typed as its plain one.
    """

    def __init__(self, code: str, letters: str) -> None:
        self.code, self._capitals = code, is_capitals(letters)
        known, on_keys = with_elisions(frequencies(code), code), lower(letters, code)
        self._plain = {
            ord(c): unaccented(c) for c in set("".join(known)) if c not in on_keys and unaccented(c) in on_keys
        }
        if code == "tr" and ("i" in on_keys) != ("ı" in on_keys):  # English keys have one letter for both.
            self._plain |= {ord("ı"): "i"} if "i" in on_keys else {ord("i"): "ı"}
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
        if self._capitals:
            return upper(text, self.code)
        return small_letters(upper(text, self.code), self.code) if self.code == "el" else text  # With its final ς.

    def weights_after(self, elided: str) -> Floats:
        """How well each word follows an elision that it is not listed with."""
        if not takes_any_word(elided, self.code):
            return np.zeros(len(self.words))
        return self._after_any_elision if takes_plural(elided, self.code) else self._after_any_elision * self._singular

    @cached_property
    def _after_any_elision(self) -> Floats:
        """The commonest words, such as et and il, follow only the elisions that they are listed with."""
        can_follow = np.array([can_follow_elision(word, self.code) and "'" not in word for word in self.words])
        return can_follow * np.where(self.unigrams > _GRAMMAR_FREQUENCY, _UNLIKELY, 1.0)

    @cached_property
    def _singular(self) -> Floats:
        """0 for a French plural. Avis and ours are none, since avi and our are far rarer than they are."""
        shares = dict(zip(self.words, self.unigrams.tolist(), strict=True))
        is_plural = [
            len(word) > 3 and word[-1] in "sx" and shares.get(word[:-1], 0) > share / 4
            for word, share in shares.items()
        ]
        return np.where(is_plural, 0.0, 1.0)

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
