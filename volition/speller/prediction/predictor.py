"""The prior and the offers, from the language and the person's habits."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from volition.signals.arrays import Floats
from volition.speller.language import last_word, lower, sentences_in, words_in
from volition.speller.layout import WORD, Layout
from volition.speller.prediction import context
from volition.speller.prediction.habits import START, Habits
from volition.speller.prediction.lexicon import UNKNOWN_WORD, lexicon_of
from volition.speller.prediction.prospect import Prospect, as_prior, key_weights, letters_of

_UPTAKE = 0.9  # How often an offer is taken by somebody who wants it.
_WORDS_SHARE, _WORDS_HALF_COUNT = 0.25, 100
_PAIRS_SHARE, _PAIRS_HALF_COUNT = 0.6, 4
_SENTENCES_SHARE, _SENTENCES_HALF_COUNT = 0.8, 12
_OFTEN = 2
_RECENT_CHARACTERS = 2000
_LONGEST_WORD = 40


@dataclass
class _Candidates:
    """All that may follow some text: the lexicon's words, and ``others`` with how each is typed."""

    shares: Floats
    others: dict[str, float]
    typed: dict[str, str]


class WordPredictor:
    """It depends on the text alone, so that after a backspace the offers are back in their places.

    With ``habits`` of ``None``, nothing is learnt from the text either.
    """

    def __init__(self, code: str, layout: Layout, habits: Habits | None) -> None:
        self._lexicon, self._habits = lexicon_of(code, layout.letters), habits
        self._first_page = layout.page()
        words = (habits.words if habits else Counter()).items()
        self._stored = [(word, count, self._lexicon.index(word)) for word, count in words]
        self._followers: defaultdict[str, Counter[str]] = defaultdict(Counter)
        for pair, count in (habits.pairs if habits else Counter()).items():
            self._followers[pair.partition(" ")[0]][pair.partition(" ")[2]] += count

    def __call__(self, text: str, keys: Sequence[str]) -> Prospect:
        if keys != self._first_page or not letters_of(keys):
            return Prospect()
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
        return Prospect(tuple(map(self._lexicon.shown, offered)), prior)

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
        history = [context.START, *words_in(sentence)][:-3:-1]
        found = _Candidates(context.shares_after(self._lexicon, tuple(history)).copy(), {}, {})
        if self._habits is None:
            return found
        # This run's text counts as it stands, so that a word which was deleted is forgotten.
        recent = Habits.of(before[-_RECENT_CHARACTERS:], self._lexicon.code, is_finished=False)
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
            for whole, count in (self._habits.sentences + recent.sentences).items()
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
