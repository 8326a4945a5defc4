"""A person's own words, word pairs and sentences."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise

from volition.speller.language import lower, sentences_in, words_in

START = "^"  # In a pair, the start of a sentence.
_LONGEST_SENTENCE = 120


@dataclass(frozen=True)
class Habits:
    """Counts, in lower case. A pair is two words with a space between."""

    words: Counter[str] = field(default_factory=Counter)
    pairs: Counter[str] = field(default_factory=Counter)
    sentences: Counter[str] = field(default_factory=Counter)

    @classmethod
    def of(cls, text: str, code: str, is_finished: bool = True) -> "Habits":
        """Unless the text ``is_finished``, its last sentence is not yet one."""
        habits, sentences = cls(), sentences_in(lower(text, code))
        for number, sentence in enumerate(sentences, 1):
            words, whole = words_in(sentence), " ".join(sentence.split())
            habits.words.update(word for word in words if len(word) > 1)
            habits.pairs.update(map(" ".join, pairwise([START, *words])))
            if len(words) > 1 and len(whole) <= _LONGEST_SENTENCE and (is_finished or number < len(sentences)):
                habits.sentences[whole] += 1
        return habits

    @property
    def counts(self) -> tuple[Counter[str], Counter[str], Counter[str]]:
        return self.words, self.pairs, self.sentences

    def __add__(self, other: "Habits") -> "Habits":
        return Habits(self.words + other.words, self.pairs + other.pairs, self.sentences + other.sentences)
