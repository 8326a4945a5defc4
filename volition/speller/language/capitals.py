"""Sentence case (truecasing) for text from keys that have only capitals."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from types import MappingProxyType

from babel import Locale, UnknownLocaleError
from babel.core import get_global

from volition.basics.translation import language_code
from volition.speller.language import german
from volition.speller.language.dictionary import Dictionary
from volition.speller.language.text import is_capitals, lower, small_letters, upper

_PART = re.compile(r"(?:[^\W_]|[\u0300-\u036f])+")
_WORD = re.compile(rf"{_PART.pattern}(?:['’]{_PART.pattern})*")
_NEIGHBOURS = re.compile(rf"({_PART.pattern}+)(?: (?=({_PART.pattern}+)))?")
_SENTENCE_END = re.compile(r"[.?!]\s|\n")
_MOST_NAME_PARTS = 6
_EVERYDAY_FREQUENCY = 1e-4

# English words that are a month or a name only after certain words, and those that are no name after an article.
_MONTH_CUES = {"in", "of", "since", "until", "till", "by", "from", "next", "last", "early", "late", "mid", "during"}
_NAME_CUES = {"tell", "ask", "call", "ring", "phone", "see", "dear", "hi", "hello", "thanks", "with", "for", "to", "is"}
_ARTICLES = {"a", "an", "the", "my", "your", "his", "our", "their", "no"}
_AMBIGUOUS_MONTHS, _AUXILIARIES = ("march", "may"), ("can", "may", "will")
_NOT_ONLY_PLACES = ("chad", "ewe", "guinea", "jersey", "polish", "turkey")


@dataclass(frozen=True)
class _Part:
    """A word, or what lies on one side of an apostrophe in it."""

    start: int
    end: int
    gap: str  # What lies between the part before and this one.
    small: str
    is_capitals: bool  # Of the whole word.


def sentence_case(text: str, code: str) -> str:
    """With no personal names. The first call for a language loads its dictionary."""
    return SentenceCaser(code)(text)


class SentenceCaser:
    """Changes case, turns German SS back into ß, and closes the space before . , ? and !. It never changes a word.

    A word that has small letters stays as it is. ``names`` holds the person's names as they are written, each under
    its lower case. All loading is done here, so that a call is quick.
    """

    def __init__(self, code: str, names: Mapping[str, str] = MappingProxyType({})) -> None:
        self._code = code = "en" if language_code(code) == "none" else language_code(code)
        self._dictionary, self._calendar, self._places = Dictionary(code), _calendar(code), _places(code)
        name_parts = [
            part
            for name in names.values()
            for part in name.split()
            if len(part) > 2 and not self._dictionary.is_ordinary(small_letters(part, code))
        ]
        self._names = _by_lower_case([*name_parts, *names.values()], code)
        self._loose_space = re.compile(rf"(?<=\S) +(?=[{'.,' if code == 'fr' else '.,?!'}][.,?!]*+(?!\w))")

    def __call__(self, text: str) -> str:
        text = self._loose_space.sub("", text)
        parts, pieces, index = self._parts(text), [], 0
        while index < len(parts):
            part = parts[index]
            cased, count = self._cased(text, parts, index)
            if part.is_capitals and (index == 0 or _SENTENCE_END.search(part.gap)):
                cased = self._begun(cased)
            pieces += [part.gap, cased]
            index += count
        return "".join(pieces) + text[parts[-1].end if parts else 0 :]

    def _parts(self, text: str) -> list[_Part]:
        parts: list[_Part] = []
        for word in _WORD.finditer(text):
            has_only_capitals = is_capitals(word[0])
            for part in _PART.finditer(text, *word.span()):
                gap, small = text[parts[-1].end if parts else 0 : part.start()], small_letters(part[0], self._code)
                if self._code == "de":
                    small = german.with_sharp_s(small, self._dictionary)
                parts.append(_Part(part.start(), part.end(), gap, small, has_only_capitals))
        return parts

    def _cased(self, text: str, parts: list[_Part], index: int) -> tuple[str, int]:
        """The name or the word that begins at this part, and how many parts it has."""
        part = parts[index]
        if not part.is_capitals:
            return text[part.start : part.end], 1
        for count in range(min(_MOST_NAME_PARTS, len(parts) - index), 1, -1):
            run = parts[index : index + count]
            key = lower(text[part.start : run[-1].end], self._code)
            name = self._names.get(key) or self._places.get(key) or self._calendar.get(key)
            if name and all(each.is_capitals or each.small.isdigit() for each in run):
                return name, count

        before: list[str] = []
        for at in range(index, max(0, index - 4), -1):
            if parts[at].gap.strip():
                break
            before.insert(0, parts[at - 1].small)
        following = parts[index + 1] if index + 1 < len(parts) else None
        after = following.small if following and not following.gap.strip() else ""
        word, key = part.small, lower(text[part.start : part.end], self._code)
        if self._code == "en":
            is_negated = following is not None and following.gap in ("'", "’") and following.small == "t"
            is_ending = index > 0 and part.gap in ("'", "’") and len(word) <= 2
            return word if is_negated or is_ending else self._english(word, "".join(before[-1:]), after), 1
        if name := self._names.get(key):
            return name, 1
        # Turkish gives a day or a month its capital only in a date.
        if key in self._calendar and (self._code != "tr" or any(each.isdigit() for each in before[-2:])):
            return self._calendar[key], 1
        if self._code == "de" and german.is_noun(word, before, after, self._dictionary):
            return _with_capital(word, self._code), 1
        return word, 1

    def _english(self, word: str, previous: str, after: str) -> str:
        if word == "i":
            return "I"
        if word in _AMBIGUOUS_MONTHS and (previous in _MONTH_CUES or previous[:1].isdigit() or after[:1].isdigit()):
            return word.capitalize()
        if name := self._names.get(word):
            if word in _AUXILIARIES:
                return name if previous in _NAME_CUES else word
            return word if previous in _ARTICLES and name.istitle() and self._dictionary.is_ordinary(word) else name
        if word in _AMBIGUOUS_MONTHS:
            return word
        if known := self._calendar.get(word) or self._places.get(word):
            return known
        lemmas = self._dictionary.lemmas
        lemma = lemmas.get(word) or lemmas.get(word.capitalize(), "")
        return word.capitalize() if len(word) > 2 and lemma.istitle() else word

    def _begun(self, word: str) -> str:
        """As the first of a sentence. A name such as iPhone keeps its case."""
        if not word.split(" ")[0].islower():
            return word
        return "IJ" + word[2:] if self._code == "nl" and word.startswith("ij") else _with_capital(word, self._code)


def names_in(text: str, code: str) -> dict[str, str]:
    """What a person's writing capitalises in the middle of a sentence, and never writes in small letters.

    Capitalised words in a row are one name. An everyday word is left out, since a title or emphasis may explain it.
    """
    dictionary, found, in_small_letters = Dictionary(code), Counter[str](), set[str]()
    for clause in re.split(r"[.?!:\n\"“”„«»()•]+", text):
        words = [_without_affix(word) for word in _WORD.findall(clause)]
        in_small_letters.update(lower(word, code) for word in words if word.islower())
        if not any(word.islower() for word in words):  # A heading, or text from the keys.
            continue
        run: list[str] = []
        neighbours = set(_NEIGHBOURS.findall(clause))
        for word in [*words[1:], ""]:
            is_capitalised = len(word) > 1 and word[0].isalpha() and not word.islower() and word != word.lower()
            if run and not (is_capitalised and code != "de" and _facing_parts(run[-1], word) in neighbours):
                found[" ".join(run)] += 1
                run = []
            if is_capitalised:
                run.append(word)

    def is_name(written: str) -> bool:
        if lower(written, code) in in_small_letters or written.count(" ") >= _MOST_NAME_PARTS:
            return False
        if not all(dictionary.is_ordinary(word) for word in small_letters(written, code).split()):
            return True
        return code != "de" and not written.isupper() and dictionary.frequency(written) < _EVERYDAY_FREQUENCY

    return {lower(name, code): name for name, _ in reversed(found.most_common()) if is_name(name)}


def _facing_parts(first: str, second: str) -> tuple[str, str]:
    """The parts of two words that a space would lie between."""
    return first.rpartition("'")[2], second.partition("'")[0]


def _without_affix(word: str) -> str:
    """Oriel for Oriel's and for d'Oriel. O'Brien stays whole."""
    parts = re.split("['’]", word)
    return "'".join(part for part in parts if not part.islower()) or word


def _with_capital(word: str, code: str) -> str:
    return upper(word[:1], code) + word[1:]


def _by_lower_case(names: Iterable[str], code: str) -> dict[str, str]:
    """Each is also there without its accents, for keys that have none. Of two that are typed alike, the last wins."""
    names = [name for name in names if name]
    plain = ("".join(c for c in unicodedata.normalize("NFD", name) if not unicodedata.combining(c)) for name in names)
    return {lower(name, code): name for name in [*plain, *names]}


@lru_cache(maxsize=8)
def _calendar(code: str) -> dict[str, str]:
    """The days and the months, if the language gives them capitals."""
    try:
        locale = Locale.parse(code)
    except (UnknownLocaleError, ValueError, TypeError, OSError):
        return {}
    names = [
        name
        for table in (locale.days, locale.months)
        if all(name[0].isupper() for name in table["format"]["wide"].values())
        for context in ("format", "stand-alone")
        for name in table[context]["wide"].values()
    ]
    return _by_lower_case(names, code)


@lru_cache(maxsize=8)
def _places(code: str) -> dict[str, str]:
    """English names of countries, languages and some cities. The dictionary lists many of them in small letters too."""
    if code != "en":
        return {}
    locale = Locale("en")
    zones = (zone.rpartition("/") for zone in get_global("zone_territories"))
    names = [
        *(name for key, name in locale.territories.items() if key.isalpha() and key != "ZZ"),
        *(name for key, name in locale.languages.items() if len(key) == 2),
        *(city.replace("_", " ") for area, _, city in zones if area in ("Europe", "Australia") or "_" in city),
    ]
    return _by_lower_case((name for name in names if name.lower() not in _NOT_ONLY_PLACES), code)
