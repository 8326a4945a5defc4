"""Personal n-grams: how often a person has used each word, word pair and sentence."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise

from volition.speller.language.text import lower, sentences_in, words_in

START = "^"  # In a pair, the start of a sentence.
_LONGEST_SENTENCE = 120


@dataclass(frozen=True)
class PersonalNgrams:
    """Counts, in lower case. A pair is two words with a space between. ``names`` were added by hand."""

    words: Counter[str] = field(default_factory=Counter)
    pairs: Counter[str] = field(default_factory=Counter)
    sentences: Counter[str] = field(default_factory=Counter)
    names: frozenset[str] = frozenset()

    @classmethod
    def of(cls, text: str, code: str, is_finished: bool = True) -> "PersonalNgrams":
        """Unless the text ``is_finished``, its last sentence is not yet one."""
        ngrams, sentences = cls(), sentences_in(lower(text, code))
        for number, sentence in enumerate(sentences, 1):
            words, whole = words_in(sentence), " ".join(sentence.split())
            ngrams.words.update(word for word in words if len(word) > 1)
            ngrams.pairs.update(map(" ".join, pairwise([START, *words])))
            if len(words) > 1 and len(whole) <= _LONGEST_SENTENCE and (is_finished or number < len(sentences)):
                ngrams.sentences[whole] += 1
        return ngrams

    @property
    def counts(self) -> tuple[Counter[str], Counter[str], Counter[str]]:
        return self.words, self.pairs, self.sentences

    def __add__(self, other: "PersonalNgrams") -> "PersonalNgrams":
        return PersonalNgrams(
            self.words + other.words,
            self.pairs + other.pairs,
            self.sentences + other.sentences,
            self.names | other.names,
        )
