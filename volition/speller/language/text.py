"""Words, letters and case in the languages that wordfreq knows."""

import re
import unicodedata
from collections import defaultdict
from functools import lru_cache

from volition.speller.language.word_lists import languages as languages
from volition.speller.language.word_lists import word_frequencies

_DOTLESS_I = ("az", "tr")  # Their I and İ are the capitals of ı and i.


def in_word(character: str) -> bool:
    return character == "'" or unicodedata.category(character)[0] in "LM"


def last_word(text: str) -> str:
    start = len(text)
    while start and in_word(text[start - 1]):
        start -= 1
    return text[start:]


def shared_length(first: str, second: str) -> int:
    """Of the beginning that two texts have in common."""
    if second.startswith(first):
        return len(first)
    return next((at for at, (a, b) in enumerate(zip(first, second, strict=False)) if a != b), len(second))


def words_in(text: str) -> list[str]:
    return "".join(c if in_word(c) else " " for c in text).split()


def sentences_in(text: str) -> list[str]:
    """The last is the one that is not finished, and may be empty."""
    return re.split(r"[.?!\n]+", text)


def finished_words(text: str) -> list[str]:
    return [word for word in words_in(text.removesuffix(last_word(text))) if len(word) > 1]


def lower(text: str, code: str) -> str:
    """Case-folded, as wordfreq lists its words: ß is ss, and ς is σ. It is for comparing, not for showing."""
    return small_letters(text, code).casefold()


def small_letters(text: str, code: str) -> str:
    """As it is written, with ß and the Greek final ς."""
    return (text.replace("I", "ı").replace("İ", "i") if code in _DOTLESS_I else text.replace("İ", "i")).lower()


def upper(text: str, code: str) -> str:
    return (text.replace("i", "İ") if code in _DOTLESS_I else text).upper()


def is_capitals(text: str) -> bool:
    """A key for ß may stand among capitals."""
    return text.replace("ß", "").isupper()


def unaccented(letter: str) -> str:
    return unicodedata.normalize("NFD", letter)[0]


@lru_cache(maxsize=2)
def frequencies(code: str) -> dict[str, float]:
    """Commonest first. Raises ``VolitionError`` if the language cannot be had."""
    return {word: share for word, share in word_frequencies(code).items() if all(map(in_word, word))}


def alphabet(code: str) -> str:
    """The letters in real use, each accented one after its plain one."""
    shares: defaultdict[str, float] = defaultdict(float)
    for word, share in frequencies(code).items():
        for letter in word.replace("'", ""):
            shares[letter] += share
    script = unicodedata.name(max(shares, key=shares.__getitem__)).split()[0]
    least = 5e-5 * sum(shares.values())
    letters = (c for c, share in shares.items() if share > least and unicodedata.name(c, "").startswith(script))
    return "".join(sorted(letters, key=lambda letter: (unaccented(letter), letter)))
