"""A language prior from word frequencies, and from the person's own words."""

import re
import unicodedata
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Protocol

import numpy as np
import wordfreq

from volition.basics.errors import VolitionError

_NOT_ALPHABETIC = ("ja", "ko", "zh")
_UNKNOWN_WORD = 0.04  # The chance, at each letter, that the word is in no list.
_SPELLING_WORDS = 5000
_OWN_SHARE, _OWN_HALF_COUNT = 0.3, 100
_LAST = chr(0x10FFFF)


class LanguageModel(Protocol):
    def next_letters(self, text: str, letters: Iterable[str]) -> tuple[list[float], float]:
        """The probability that each of ``letters`` comes next, and that the word ends here."""

    def completions(self, text: str, count: int) -> list[tuple[str, float]]:
        """The likeliest words that finish the last one, with their probabilities."""


def in_word(character: str) -> bool:
    return character == "'" or unicodedata.category(character)[0] in "LM"


def last_word(text: str) -> str:
    start = len(text)
    while start and in_word(text[start - 1]):
        start -= 1
    return text[start:]


def finished_words(text: str) -> list[str]:
    spaced = "".join(c if in_word(c) else " " for c in text[: len(text) - len(last_word(text))])
    return [word for word in spaced.split() if len(word) > 1]


def lower(text: str, code: str) -> str:
    return (text.replace("I", "ı").replace("İ", "i") if code == "tr" else text).casefold()


def upper(text: str, code: str) -> str:
    return (text.replace("i", "İ") if code == "tr" else text).upper()


def unaccented(letter: str) -> str:
    return unicodedata.normalize("NFD", letter)[0]


def languages() -> list[str]:
    return sorted(set(wordfreq.available_languages("small")) - set(_NOT_ALPHABETIC))


@lru_cache(maxsize=2)
def frequencies(code: str) -> dict[str, float]:
    """Commonest first. Raises ``VolitionError`` if the language cannot be had."""
    if code not in (known := languages()):
        raise VolitionError(f"There is no language prior for {code!r}. Choose from {' '.join(known)}.")
    return {
        word: share for word, share in wordfreq.get_frequency_dict(code, "small").items() if all(map(in_word, word))
    }


def language_code(name: str) -> str:
    """``en`` for ``EN``, ``en-GB`` or ``en_US``."""
    return re.split(r"[-_.]", name.strip().lower())[0]


def alphabet(code: str) -> str:
    """The letters in real use, in the order of their code points."""
    shares: defaultdict[str, float] = defaultdict(float)
    for word, share in frequencies(code).items():
        for letter in word.replace("'", ""):
            shares[letter] += share
    script = unicodedata.name(max(shares, key=shares.__getitem__)).split()[0]
    least = 5e-5 * sum(shares.values())
    return "".join(
        sorted(c for c, share in shares.items() if share > least and unicodedata.name(c, "").startswith(script))
    )


class _Lexicon:
    """Words sorted by how they are typed, so that those with one prefix lie together."""

    def __init__(self, entries: Iterable[tuple[str, str, float]]) -> None:
        ordered = sorted(entries)
        self._typed = [typed for typed, _, _ in ordered]
        self._words = [word for _, word, _ in ordered]
        self._shares = np.array([share for _, _, share in ordered], float)
        self._shares /= self._shares.sum() or 1
        self._sums = np.concatenate([[0], np.cumsum(self._shares)])

    def mass(self, prefix: str, whole: bool = False) -> float:
        start, stop = self._span(prefix, whole)
        return float(self._sums[stop] - self._sums[start])

    def best(self, prefix: str, count: int) -> list[tuple[str, float]]:
        start, stop = self._span(prefix, False)
        order = start + np.argsort(-self._shares[start:stop], kind="stable")[:count]
        return [(self._words[index], float(self._shares[index])) for index in order]

    def _span(self, prefix: str, whole: bool) -> tuple[int, int]:
        return bisect_left(self._typed, prefix), bisect_left(self._typed, prefix + ("\0" if whole else _LAST))


class WordModel:
    """``letters`` are those on the keys; an accented letter that is missing is typed as its plain one."""

    def __init__(self, code: str, letters: str, own_words: Mapping[str, int] | None) -> None:
        self._code, self._own_words = code, own_words
        self._capitals = letters.isupper()
        words, on_keys = frequencies(code), lower(letters, code)
        self._plain = {
            ord(c): unaccented(c) for c in set("".join(words)) if c not in on_keys and unaccented(c) in on_keys
        }
        self._common = _Lexicon((word.translate(self._plain), word, share) for word, share in words.items())
        self._own = self._own_lexicon("")
        self._own_for = ""
        self._follows: defaultdict[str, Counter[str]] = defaultdict(Counter)
        for word in list(words)[:_SPELLING_WORDS]:
            padded = f"  {word.translate(self._plain)} "
            for index in range(2, len(padded)):
                for context in (padded[index - 2 : index], padded[index - 1], ""):
                    self._follows[context][padded[index]] += 1

    def next_letters(self, text: str, letters: Iterable[str]) -> tuple[list[float], float]:
        prefix, lexicons = self._prefix(text), self._lexicons(text)
        total = sum(weight * lexicon.mass(prefix) for weight, lexicon in lexicons)

        def chance(letter: str) -> float:
            guess = self._spelling(prefix, letter[:1] or " ")
            if total <= 0:
                return guess
            known = sum(weight * lexicon.mass(prefix + letter, whole=not letter) for weight, lexicon in lexicons)
            return (1 - _UNKNOWN_WORD) * known / total + _UNKNOWN_WORD * guess

        return [chance(self._typed(letter)) for letter in letters], chance("")

    def completions(self, text: str, count: int) -> list[tuple[str, float]]:
        prefix, lexicons = self._prefix(text), self._lexicons(text)
        total = sum(weight * lexicon.mass(prefix) for weight, lexicon in lexicons)
        shares: defaultdict[str, float] = defaultdict(float)
        for weight, lexicon in lexicons:
            for word, share in lexicon.best(prefix, count):
                shares[word] += (1 - _UNKNOWN_WORD) * weight * share / max(total, 1e-30)
        best = sorted(shares.items(), key=lambda entry: -entry[1])[:count]
        return [(upper(word, self._code) if self._capitals else word, share) for word, share in best]

    def _typed(self, text: str) -> str:
        return lower(text, self._code).translate(self._plain)

    def _prefix(self, text: str) -> str:
        return self._typed(last_word(text))

    def _lexicons(self, text: str) -> list[tuple[float, _Lexicon]]:
        # Words of this run count from the text itself, so that one which was deleted is forgotten.
        recent = text[: len(text) - len(last_word(text))][-2000:]
        if self._own_words is not None and recent != self._own_for:
            self._own_for, self._own = recent, self._own_lexicon(recent)
        share, own = self._own
        return [(1 - share, self._common), (share, own)]

    def _own_lexicon(self, text: str) -> tuple[float, _Lexicon]:
        counts = Counter(self._own_words or {}) + Counter(finished_words(lower(text, self._code)))
        share = _OWN_SHARE * counts.total() / (counts.total() + _OWN_HALF_COUNT)
        return share, _Lexicon((self._typed(word), word, count) for word, count in counts.items())

    def _spelling(self, prefix: str, letter: str) -> float:
        """How the language's words are spelt, for names and other words that no list has."""
        padded, chance = f"  {prefix}", 1 / 40
        for context in ("", padded[-1], padded[-2:]):
            if counts := self._follows.get(context):
                chance = (counts[letter] + 10 * chance) / (counts.total() + 10)
        return chance
