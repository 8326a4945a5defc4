"""The person's own phrases, and the needs that are so urgent that they also call the carer."""

import unicodedata
from collections.abc import Sequence
from functools import cache

from volition.basics.errors import VolitionError
from volition.basics.translation import translated_languages, translator
from volition.speller.keyboard.layout import BLANK, Layout, in_rows, is_phrase, label_of, linked_page
from volition.speller.keyboard.layout_file import LONGEST_KEY

MOST_PHRASES = 26
_PHRASES_PAGE = "phrases"
_URGENT_NEEDS = ("I can't breathe", "I cannot breathe", "I need suction")


def phrases_page(layout: Layout) -> int | None:
    pages = (linked_page(key) for key in layout.all_keys if label_of(key) == _PHRASES_PAGE)
    return next((page for page in pages if page), None)


def with_phrases(layout: Layout, phrases: Sequence[str], at_end: bool = False) -> Layout:
    """They go first on the page that is called ``phrases``; or with ``at_end``, after its first phrases."""
    number = phrases_page(layout)
    if not (number and phrases):
        return layout
    old = [key for key in layout.page(number) if key != BLANK]
    new = [phrase for phrase in phrases if phrase not in old]
    first = next((index for index, key in enumerate(old) if not is_phrase(key)), len(old)) if at_end else 0
    columns = 4 if len(new) + len(old) <= 20 else 5
    blanks = [BLANK] * (-(len(new) + len(old)) % columns)
    rows = in_rows([*old[:first], *new, *blanks, *old[first:]], columns)
    return Layout((*layout.pages[:number], rows, *layout.pages[number + 1 :]))


def can_be_phrase(text: str) -> bool:
    has_codes = any(unicodedata.category(each) == "Cc" for each in text)
    return is_phrase(text) and not text.startswith("{") and len(text) <= LONGEST_KEY and not has_codes


def checked_phrases(lines: Sequence[str]) -> list[str]:
    phrases = list(dict.fromkeys(" ".join(line.split()) for line in lines if line.strip()))
    for phrase in phrases:
        if not can_be_phrase(phrase):
            raise VolitionError(
                f"{phrase[:40]!r} cannot be a phrase. Each needs two letters or more, at most {LONGEST_KEY} "
                "characters, no control codes, and no { at its start."
            )
    if len(phrases) > MOST_PHRASES:
        raise VolitionError(f"There are {len(phrases)} phrases, but the page holds {MOST_PHRASES}. Take some out.")
    return phrases


def is_urgent(text: str) -> bool:
    """Whether a text is one of the urgent needs, in any of our languages, whatever its case, accents or punctuation."""
    return _letters_of(text) in _urgent_needs()


@cache
def _urgent_needs() -> set[str]:
    return {_letters_of(translator(code)(need)) for code in translated_languages() for need in _URGENT_NEEDS}


def _letters_of(text: str) -> str:
    return "".join(filter(str.isalpha, unicodedata.normalize("NFD", text.casefold())))
