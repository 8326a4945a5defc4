"""Words, letters and case in the languages that wordfreq knows."""

import re
import unicodedata
from collections import defaultdict
from functools import lru_cache

import wordfreq

from volition.basics.errors import VolitionError

_NOT_ALPHABETIC = ("ja", "ko", "zh")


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


def sentence_case(text: str, code: str) -> str:
    """For text from keys that have only capitals. A word that has small letters stays as it is."""

    def cased(word: re.Match[str]) -> str:
        if not word[0].isupper():
            return word[0]
        small = lower(word[0], code) if code == "tr" else word[0].lower()
        is_first = re.search(r"(^|[.?!]\s|\n)\W*$", text[: word.start()])
        is_i = code in ("en", "none") and small.partition("'")[0] == "i"
        return word[0][0] + small[1:] if is_first or is_i else small

    return re.sub(r"[^\W_]+(?:'[^\W_]+)*", cased, text)
