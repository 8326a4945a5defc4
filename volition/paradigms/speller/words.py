"""Teaching the speller a person's names and writing."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from volition.basics.errors import VolitionError
from volition.basics.text import read_text
from volition.speller.keyboard.phrases import checked_phrases
from volition.speller.language.capitals import names_in
from volition.speller.language.personal_ngrams import PersonalNgrams
from volition.speller.language.prose import prose_of
from volition.speller.language.text import frequencies, lower, words_in
from volition.speller.language.word_lists import list_warnings
from volition.store.home import Person
from volition.store.profiles import Profile
from volition.store.words import Names, PersonalWords

_NAME_COUNT = 5  # A name is added as if it had been typed this often.
_LONGEST_NAME = 60
_MOST_BYTES = 20_000_000


def plain_text(text: str) -> str:
    """As the keys would type it."""
    return unicodedata.normalize("NFC", text).translate({0x2018: "'", 0x2019: "'", 0x2026: ".", 0x200B: None})


def teach(person: Person, code: str, names: Iterable[str], files: Sequence[Path]) -> list[str]:
    """Nothing is kept unless all can be read. The list holds any warnings."""
    frequencies(code)
    ngrams, written, warnings = PersonalNgrams(), Names(), list_warnings(code)
    for name in filter(str.strip, names):
        if not (words := words_in(lower(plain_text(name), code))):
            raise VolitionError(f"{name!r} has no letters, so it cannot be offered as a word. Leave it out.")
        whole = " ".join(plain_text(name).split())
        if len(whole) <= _LONGEST_NAME and all(unicodedata.category(each) not in ("Cc", "Cs") for each in whole):
            written.added[lower(whole, code)] = whole
        ngrams += PersonalNgrams(Counter(words * _NAME_COUNT), Counter([*map(" ".join, pairwise(words))] * _NAME_COUNT))
    for path in files:
        text, notes = read_text(path, _MOST_BYTES)
        prose, had_data = prose_of(text)
        if had_data:
            notes.append(f"{path} holds a picture or other encoded data, from which no words are learnt.")
        text = plain_text(prose)
        found = PersonalNgrams.of(text, code)
        if not found.words:
            raise VolitionError(f"{path} has no words. Choose a text file of the person's writing.")
        written.learnt.update(names_in(text, code))
        ngrams, warnings = ngrams + found, warnings + notes
    PersonalWords(person, code).add(ngrams.counts, written)
    return warnings


def forget(person: Person, code: str, words: Iterable[str]) -> None:
    for word in filter(str.strip, words):
        PersonalWords(person, code).forget(lower(" ".join(plain_text(word).split()), code))


def keep_phrases(person: Person, path: Path) -> list[str]:
    """In place of those that the person had. The list holds any warning."""
    text, warnings = read_text(path, _MOST_BYTES)
    phrases = checked_phrases(unicodedata.normalize("NFC", text).split("\n"))
    if not phrases:
        raise VolitionError(f"{path} has no phrases, so the person's are kept. Write one on each line.")
    replace(Profile.load(person), phrases=phrases).save()
    return warnings
