"""The draft: what the person is writing and has not yet said, with its cursor."""

import re
from dataclasses import dataclass

from volition.speller.language.prior import WORD_ENDINGS
from volition.speller.language.text import last_word

_WORD = re.compile(r"\S*[^\s.,?!]")
_PUNCTUATION = tuple(each for each in WORD_ENDINGS if each != " ")


@dataclass(frozen=True)
class Draft:
    """The text ``before`` and ``after`` the cursor. Nothing is after it, unless the person has gone back to a word.

    ``has_spare_space`` says that the space before the cursor gives way to punctuation. That holds for the space
    which a word offer brings, and for the one after a number, which is also the way back from the page of digits.
    """

    before: str = ""
    after: str = ""
    has_spare_space: bool = False

    @property
    def text(self) -> str:
        if self.after.startswith(_PUNCTUATION):
            return self.before.rstrip(" ") + self.after
        return self.before + (self.after.lstrip(" ") if self._is_between_words else self.after)

    @property
    def is_empty(self) -> bool:
        return not self.text.strip()

    @property
    def space_goes_to_end(self) -> bool:
        """In the middle of the text, a space where there is one already takes the cursor back to the end."""
        return bool(self.after) and self._is_between_words

    @property
    def words(self) -> list[str]:
        return _WORD.findall(self.text)

    def typing(self, typed: str) -> "Draft":
        if typed == " " and self.space_goes_to_end:
            return Draft(self.text)
        if typed.strip() in _PUNCTUATION and self.has_spare_space:
            return Draft(f"{self.before[:-1]}{typed} ", self.after, has_spare_space=True)
        before = self.before + typed
        is_spare = typed.endswith(" ") and (len(typed) > 1 or self.before[-1:].isdigit())
        return Draft(before, self.after, is_spare)

    def completing(self, word: str) -> "Draft":
        return Draft(f"{self.before.removesuffix(last_word(self.before))}{word} ", self.after, has_spare_space=True)

    def without_last_character(self) -> "Draft":
        return Draft(self.before[:-1], self.after)

    def without_last_word(self) -> "Draft":
        words = self.before.split()
        return Draft(self.before.rstrip().removesuffix(words[-1]), self.after) if words else self

    def without_word(self, number: int) -> "Draft":
        """The cursor takes the place of one of the ``words``, so that another can be typed there."""
        word = list(_WORD.finditer(self.text))[number]
        after = self.text[word.end() :]
        return Draft(self.text[: word.start()], after if after.strip() else "")

    @property
    def _is_between_words(self) -> bool:
        return not self.before or self.before.endswith(" ")
