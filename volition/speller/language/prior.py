"""The language prior."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from volition.signals.arrays import Floats
from volition.speller.keyboard.layout import BLANK, WORD, Layout, is_phrase, text_of
from volition.speller.language import trigrams
from volition.speller.language.lexicon import UNKNOWN_WORD, lexicon_of
from volition.speller.language.personal_ngrams import START, PersonalNgrams
from volition.speller.language.text import in_word, last_word, lower, sentences_in, words_in

ANY_KEY = 0.08  # Spread evenly, so that any string can be typed.
ENDINGS = {" ": 0.85, ".": 0.07, ",": 0.04, "?": 0.03, "!": 0.01}
_COMMAND = 0.006
_UPTAKE = 0.9  # How often an offer is taken by somebody who wants it.
_WORDS_SHARE, _WORDS_HALF_COUNT = 0.25, 100
_PAIRS_SHARE, _PAIRS_HALF_COUNT = 0.6, 4
_SENTENCES_SHARE, _SENTENCES_HALF_COUNT = 0.8, 12
_OFTEN = 2
_RECENT_CHARACTERS = 2000
_LONGEST_WORD = 40


@dataclass(frozen=True)
class Prediction:
    """``offers`` fill the word keys in order. An empty ``prior`` is an even one."""

    offers: tuple[str, ...] = ()
    prior: tuple[float, ...] = ()


class Predictor(Protocol):
    def __call__(self, text: str, keys: Sequence[str]) -> Prediction:
        """``text`` may begin with earlier lines."""


def typed_by(keys: Sequence[str]) -> list[str]:
    return ["" if is_phrase(key) else text_of(key) for key in keys]


def letters_of(keys: Sequence[str]) -> list[str]:
    return [typed for typed in typed_by(keys) if typed and in_word(typed[0])]


def key_weights(
    text: str, keys: Sequence[str], letters: Sequence[float], ending: float, offers: Sequence[float]
) -> Floats:
    """From the chances of ``letters_of(keys)``, of the word's end, and of each offer."""
    typed = typed_by(keys)
    weights = np.array([ending * ENDINGS.get(each, 0.01) if each else _COMMAND for each in typed])
    weights[[index for index, each in enumerate(typed) if each and in_word(each[0])]] = letters
    if not last_word(text) and text[-1:].strip():  # After a digit or a stop, words tell nothing.
        weights[[index for index, each in enumerate(typed) if each == " " or each.isdigit()]] = 0.3
    weights[[index for index, key in enumerate(keys) if key in (WORD, BLANK)]] = 0
    weights[[index for index, key in enumerate(keys) if key == WORD][: len(offers)]] = offers
    return weights


def as_prior(weights: Floats) -> Floats:
    return (1 - ANY_KEY) * weights / weights.sum() + ANY_KEY / len(weights)


@dataclass
class _Candidates:
    """All that may follow some text: the lexicon's words, and ``others`` with how each is typed."""

    shares: Floats
    others: dict[str, float]
    typed: dict[str, str]


class WordPredictor:
    """It depends on the text alone, so that after a backspace the offers are back in their places.

    With ``ngrams`` of ``None``, nothing is learnt from the text either.
    """

    def __init__(self, code: str, layout: Layout, ngrams: PersonalNgrams | None) -> None:
        self._lexicon, self._ngrams = lexicon_of(code, layout.letters), ngrams
        self._first_page = layout.page()
        words = (ngrams.words if ngrams else Counter()).items()
        self._stored = [(word, count, self._lexicon.index(word)) for word, count in words]
        self._followers: defaultdict[str, Counter[str]] = defaultdict(Counter)
        for pair, count in (ngrams.pairs if ngrams else Counter()).items():
            self._followers[pair.partition(" ")[0]][pair.partition(" ")[2]] += count

    def __call__(self, text: str, keys: Sequence[str]) -> Prediction:
        if keys != self._first_page or not letters_of(keys):
            return Prediction()
        word = last_word(text)
        found, prefix = self._candidates(text.removesuffix(word)), self._lexicon.typed(word)
        passed: set[str] = set()
        for length in range(min(len(prefix), _LONGEST_WORD)):
            passed |= self._offer(found, prefix[:length], keys.count(WORD), passed).keys()
        offered = self._offer(found, prefix, keys.count(WORD), passed)
        sums = np.concatenate([[0], np.cumsum(found.shares)])
        others = [(typed, found.others[each]) for each, typed in found.typed.items() if typed.startswith(prefix)]

        def mass(start: str, whole: bool = False) -> float:
            span = self._lexicon.span(start, whole)
            own = sum(share for typed, share in others if (typed == start if whole else typed.startswith(start)))
            return float(sums[span.stop] - sums[span.start]) + own

        total = mass(prefix) + sum(offered.values())
        known = (1 - UNKNOWN_WORD) / total if total > 1e-14 else 0.0

        def chance(letter: str) -> float:
            guess = self._lexicon.spelling(prefix, letter[:1] or " ")
            return known * mass(prefix + letter, not letter) + (UNKNOWN_WORD if known else 1) * guess

        letters = [chance(self._lexicon.typed(each)) for each in letters_of(keys)]
        weights = key_weights(text, keys, letters, chance(""), [known * share for share in offered.values()])
        prior = tuple(float(f"{each:.4g}") for each in as_prior(weights))  # Recordings keep it.
        return Prediction(tuple(map(self._lexicon.shown, offered)), prior)

    def _offer(self, found: _Candidates, prefix: str, slots: int, passed: set[str]) -> dict[str, float]:
        """The best offers, each with the share that taking it has. That is taken off ``found``."""
        span, words = self._lexicon.span(prefix), self._lexicon.words
        count = min(slots + len(passed) + 3, span.stop - span.start)
        best = span.start + np.argpartition(-found.shares[span], count - 1)[:count] if count else []
        rows = {words[row]: row for row in sorted(best)}
        shares = {word: float(found.shares[row]) for word, row in rows.items()}
        shares |= {each: found.others[each] for each, typed in found.typed.items() if typed.startswith(prefix)}
        fresh = [
            each for each in shares if each not in passed and self._lexicon.shown(each) != self._lexicon.shown(prefix)
        ]
        chosen = sorted(fresh, key=lambda each: -shares[each] * (1 + each.count(" ")))[:slots]
        for each in chosen:
            if each in rows:
                found.shares[rows[each]] *= 1 - _UPTAKE
            else:
                found.others[each] *= 1 - _UPTAKE
        return {each: _UPTAKE * shares[each] for each in chosen}

    def _candidates(self, before: str) -> _Candidates:
        sentence = sentences_in(lower(before[-_RECENT_CHARACTERS:], self._lexicon.code))[-1]
        history = [trigrams.START, *words_in(sentence)][:-3:-1]
        found = _Candidates(trigrams.shares_after(self._lexicon, tuple(history)).copy(), {}, {})
        if self._ngrams is None:
            return found
        # This run's text counts as it stands, so that a word which was deleted is forgotten.
        recent = PersonalNgrams.of(before[-_RECENT_CHARACTERS:], self._lexicon.code, is_finished=False)
        words = self._stored + [(word, count, self._lexicon.index(word)) for word, count in recent.words.items()]
        self._mix(found, words, _WORDS_SHARE, _WORDS_HALF_COUNT)
        previous = [START, *words_in(sentence)][-1]
        pairs = (pair.partition(" ") for pair in recent.pairs.elements())
        followers = self._followers.get(previous, Counter()) + Counter(word for a, _, word in pairs if a == previous)
        words = [(word, count, self._lexicon.index(word)) for word, count in followers.items()]
        self._mix(found, words, _PAIRS_SHARE, _PAIRS_HALF_COUNT)
        begun = "".join(f"{each} " for each in sentence.split())
        rests: list[tuple[str, int, int | None]] = [
            (whole.removeprefix(begun), count, None)
            for whole, count in (self._ngrams.sentences + recent.sentences).items()
            if count >= _OFTEN and whole.startswith(begun) and " " in whole.removeprefix(begun)
        ]
        self._mix(found, rests, _SENTENCES_SHARE, _SENTENCES_HALF_COUNT / (1 + begun.count(" ")) ** 2)
        return found

    def _mix(self, found: _Candidates, own: list[tuple[str, int, int | None]], most: float, half_count: float) -> None:
        """``own`` has texts with their counts and their rows in the lexicon. More counts get a greater share."""
        total = sum(count for _, count, _ in own)
        unit = most / (total + half_count)
        found.shares *= 1 - unit * total
        found.others = {each: share * (1 - unit * total) for each, share in found.others.items()}
        for each, count, row in own:
            if row is None:
                found.others[each] = found.others.get(each, 0) + unit * count
                found.typed[each] = self._lexicon.typed(each)
            else:
                found.shares[row] += unit * count
