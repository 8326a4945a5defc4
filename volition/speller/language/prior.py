"""The language prior over keys, and the words on offer (after Speier et al. 2012).

A distribution over words is summed over those that the text so far allows. For the prefix u of the current word,

    P(letter c | u) = (1 − α) · Σ_{w begins with uc} P(w) / Σ_{w begins with u} P(w) + α · P_spelling(c | u)

where α is a small weight for words that no list has, or 1 if no word begins with u. P(w) comes from a neural model's
``Forecast`` if there is one, or else from word trigrams in English, and from word frequencies otherwise. It is
interpolated linearly with the person's own words, word pairs and sentences.
A name that was added by hand is offered before any other word once two of its letters are typed.
After an elision such as l', u is what follows the apostrophe, and P(w) covers the words that can stand there.

An offered word (a word suggestion) gives nine tenths of its probability to its offer key. If the person passes it
over, it keeps only the last tenth. Space and punctuation share the probability that the word ends, and commands get a
small fixed weight. The weights are normalised, and a share is spread evenly, so that any string can be typed. A prior
has one value for each key of the page. ``keyboard/state.py`` then sets the prior of backspace.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from volition.signals.arrays import Floats
from volition.speller.language import trigrams
from volition.speller.language.elision import can_follow_elision, elided_start
from volition.speller.language.lexicon import lexicon_of
from volition.speller.language.offensive import may_offer
from volition.speller.language.personal_ngrams import START, PersonalNgrams
from volition.speller.language.text import in_word, last_word, lower, sentences_in, words_in

UNIFORM_SHARE = 0.08
READING_S_PER_WORD = 0.25  # Silent reading runs at about 240 words a minute (Brysbaert 2019).
WORD_ENDINGS = {" ": 0.85, ".": 0.07, ",": 0.04, "?": 0.03, "!": 0.01}  # What follows the end of a word, how often.

_UNKNOWN_WORD = 0.04  # α
_NO_WORD = 0.25  # Beside a neural model, the share of α for strings with no pattern, such as a code.
_RARE_ENDING, _COMMAND, _AFTER_SIGN = 0.01, 0.006, 0.3
_ACCEPTANCE_RATE = 0.9  # How often an offer is taken by somebody who wants it.
# The interpolation weight of each personal count is at most its share, and reaches half of that at its half count.
_WORDS_SHARE, _WORDS_HALF_COUNT = 0.25, 100
_PAIRS_SHARE, _PAIRS_HALF_COUNT = 0.6, 4
_SENTENCES_SHARE, _SENTENCES_HALF_COUNT = 0.8, 12
_NAMES_SHARE, _NAMES_HALF_COUNT = 0.01, 4
_LETTERS_BEFORE_NAME = 2
_MOST_JOINED_SHARE = 0.9  # After an elision, for the words that are known to follow that very one.
_LEAST_SENTENCE_COUNT = 2
_RECENT_CHARACTERS = 2000
_LONGEST_WORD = 40
_SPARE_CANDIDATES = 8  # For those that may not be offered.


@dataclass(frozen=True)
class KeyTexts:
    """All that language needs to know of the page with the letters."""

    texts: tuple[str, ...]  # What each key types. It is empty for commands and phrases.
    offer_keys: tuple[int, ...]
    blank_keys: tuple[int, ...]
    alphabet: str  # The letters of every page.

    @property
    def letter_keys(self) -> list[int]:
        return [key for key, text in enumerate(self.texts) if text and in_word(text[0])]


@dataclass(frozen=True)
class Prediction:
    """``offers`` fill the offer keys in order. An empty ``prior`` is a uniform one."""

    offers: tuple[str, ...] = ()
    prior: tuple[float, ...] = ()
    recent: tuple[str, ...] = ()  # The sentences on offer, which may be from an earlier run.


class Predictor(Protocol):
    def __call__(self, text: str) -> Prediction:
        """``text`` may begin with earlier lines."""


class Forecast(Protocol):
    """What a neural model expects after the text before the current word."""

    words: Floats  # P(w) for the lexicon's words, in place of the trigrams'.
    signs: Mapping[str, float]  # The probability of each punctuation mark, in place of a word.

    def choose(self, candidates: Mapping[str, float], slots: int) -> dict[str, float]:
        """The offers, each with the probability that it is wanted. One may be a candidate with further words."""


@dataclass
class _WordDistribution:
    """P(w) for the lexicon's words, and for ``others``, which it lacks. ``typed`` says how each of those is typed."""

    lexicon: Floats
    others: dict[str, float]
    typed: dict[str, str]


class _Count(NamedTuple):
    text: str
    times: int
    row: int | None  # In the lexicon, if it is there.


class WordPredictor:
    """Its prediction depends on the text alone, so that after a backspace the offers are back in their places.

    With ``ngrams`` of ``None``, nothing is learnt from the text either.
    """

    def __init__(self, code: str, keys: KeyTexts, ngrams: PersonalNgrams | None) -> None:
        self._lexicon, self._keys, self._ngrams = lexicon_of(code, keys.alphabet), keys, ngrams
        stored = ngrams or PersonalNgrams()
        self._stored_words = self._counts(stored.words)
        self._names = self._counts(Counter(sorted(stored.names)))
        self._typed_names = [(self._lexicon.typed(name.text), name) for name in self._names]
        self._followers: defaultdict[str, Counter[str]] = defaultdict(Counter)
        for pair, count in stored.pairs.items():
            first, _, second = pair.partition(" ")
            self._followers[first][second] += count

    def __call__(
        self, text: str, passed_over: Collection[str] | None = None, forecast: Forecast | None = None
    ) -> Prediction:
        """``passed_over`` are the offers that were shown for this word. By default they are this predictor's own."""
        if not self._keys.letter_keys:
            return Prediction()
        word = last_word(text)
        words, prefix = self._distribution(text.removesuffix(word), forecast), self._lexicon.typed(word)
        if elided := elided_start(prefix, self._lexicon.code):
            words, prefix = self._after_elision(words, elided), prefix.removeprefix(elided)
        passed = {lower(each, self._lexicon.code).removeprefix(elided) for each in passed_over or ()}
        for each in passed:
            self._remove(words, each, _ACCEPTANCE_RATE * self._share(words, each))
        if passed_over is None:
            for length in range(min(len(prefix), _LONGEST_WORD)):
                passed |= self._take_offers(words, prefix[:length], passed).keys()
        offered = self._take_offers(words, prefix, passed, forecast)

        sums = np.concatenate([[0], np.cumsum(words.lexicon)])
        others = [(typed, words.others[each]) for each, typed in words.typed.items() if typed.startswith(prefix)]

        def mass(start: str, whole: bool = False) -> float:
            span = self._lexicon.span(start, whole)
            own = sum(share for typed, share in others if (typed == start if whole else typed.startswith(start)))
            return float(sums[span.stop] - sums[span.start]) + own

        total = mass(prefix) + sum(offered.values())
        unknown = 1.0 if total <= 1e-14 else self._unknown_share(prefix, total) if forecast else _UNKNOWN_WORD
        known = (1 - unknown) / max(total, 1e-14)
        letters = [self._lexicon.typed(self._keys.texts[key]) for key in self._keys.letter_keys]
        spelling = np.array([self._lexicon.letter_probability(prefix, each[:1]) for each in letters])
        if forecast:
            spelling += _NO_WORD * (spelling.mean() - spelling)
        weights = self._key_weights(
            text,
            [known * mass(prefix + each) + unknown * spelt for each, spelt in zip(letters, spelling, strict=True)],
            known * mass(prefix, whole=True) + unknown * self._lexicon.letter_probability(prefix, " "),
            [known * share for share in offered.values()],
        )
        if forecast and not word:
            weights += [forecast.signs.get(each, 0) / (1 - sum(forecast.signs.values())) for each in self._keys.texts]
        prior = (1 - UNIFORM_SHARE) * weights / weights.sum() + UNIFORM_SHARE / len(weights)
        rounded = tuple(float(f"{each:.4g}") for each in prior)  # As the recording will have it.
        return Prediction(tuple(word[: len(elided)] + self._lexicon.shown(each) for each in offered), rounded)

    def _unknown_share(self, prefix: str, known: float) -> float:
        """α by Bayes' rule. A neural model is surer of itself, and must give way sooner to a name that it lacks."""
        letters = enumerate(prefix[:_LONGEST_WORD])
        spelt = _UNKNOWN_WORD * math.prod(self._lexicon.letter_probability(prefix[:at], each) for at, each in letters)
        return spelt / (spelt + (1 - _UNKNOWN_WORD) * known)

    def _key_weights(self, text: str, letters: Sequence[float], ending: float, offers: Sequence[float]) -> Floats:
        """From the probabilities of each letter key, of the word's end, and of each offer."""
        keys = self._keys
        weights = np.array([ending * WORD_ENDINGS.get(each, _RARE_ENDING) if each else _COMMAND for each in keys.texts])
        weights[keys.letter_keys] = letters
        if not last_word(text) and text[-1:].strip():  # After a digit or a stop, words tell nothing.
            weights[[key for key, each in enumerate(keys.texts) if each == " " or each.isdigit()]] = _AFTER_SIGN
        weights[[*keys.offer_keys, *keys.blank_keys]] = 0
        weights[list(keys.offer_keys[: len(offers)])] = offers
        return weights

    def _take_offers(
        self, words: _WordDistribution, prefix: str, passed_over: set[str], forecast: Forecast | None = None
    ) -> dict[str, float]:
        """The best offers, each with the probability that it is taken. That probability is removed from ``words``."""
        span, slots, shown = self._lexicon.span(prefix), len(self._keys.offer_keys), self._lexicon.shown
        count = min(slots + len(passed_over) + _SPARE_CANDIDATES, span.stop - span.start)
        best = span.start + np.argpartition(-words.lexicon[span], count - 1)[:count] if count else []
        rows = {self._lexicon.words[row]: row for row in sorted(best)}
        names = {
            name.text: name.row
            for typed, name in self._typed_names
            if len(prefix) >= _LETTERS_BEFORE_NAME and typed.startswith(prefix)
        }
        rows |= {name: row for name, row in names.items() if row is not None}
        shares = {word: float(words.lexicon[row]) for word, row in rows.items()}
        shares |= {each: words.others[each] for each, typed in words.typed.items() if typed.startswith(prefix)}
        fresh = [
            each
            for each, share in shares.items()
            if share > 0 and each not in passed_over and shown(each) != shown(prefix) and self._is_whole(each)
        ]
        fresh = [each for each in fresh if each in names or may_offer(each, prefix, self._lexicon)]
        chosen = sorted(fresh, key=lambda each: (each not in names, -shares[each] * (1 + each.count(" "))))[:slots]
        wanted = {each: shares[each] for each in chosen if each in names or not forecast}
        if forecast and fresh:
            total = words.lexicon[span].sum() + sum(share for each, share in shares.items() if each not in rows)
            candidates = {each: shares[each] / total for each in fresh if each not in names}
            wanted |= {each: share * total for each, share in forecast.choose(candidates, slots - len(wanted)).items()}
        for each, share in wanted.items():
            self._remove(words, each if each in shares else each.partition(" ")[0], _ACCEPTANCE_RATE * share)
        return {each: _ACCEPTANCE_RATE * share for each, share in wanted.items()}

    def _share(self, words: _WordDistribution, text: str) -> float:
        return words.others.get(text, 0.0) if (row := self._lexicon.index(text)) is None else float(words.lexicon[row])

    def _remove(self, words: _WordDistribution, text: str, share: float) -> None:
        if (row := self._lexicon.index(text)) is not None:
            words.lexicon[row] -= share
        elif text in words.others:
            words.others[text] -= share

    def _is_whole(self, word: str) -> bool:
        """An offer is followed by a space, which would be wrong after a bare l'."""
        return word != elided_start(word, self._lexicon.code)

    def _after_elision(self, words: _WordDistribution, elided: str) -> _WordDistribution:
        """Of what follows ``elided``: the words that are known joined to it, and any other that can follow it."""
        lexicon, span = self._lexicon, self._lexicon.span(elided)
        begun = dict(zip(lexicon.words[span], words.lexicon[span].tolist(), strict=True)) | words.others
        joined = {text.removeprefix(elided): share for text, share in begun.items() if text.startswith(elided)}
        alone, total = joined.pop("", 0.0), sum(joined.values())
        joined_share = min(_MOST_JOINED_SHARE, total / (total + alone)) if total else 0.0

        listed = words.lexicon * lexicon.weights_after(elided)
        others = {
            text: share
            for text, share in words.others.items()
            if can_follow_elision(text, lexicon.code) and "'" not in text
        }
        scale = (1 - joined_share) / (listed.sum() + sum(others.values()) or 1)
        listed, others = listed * scale, {text: share * scale for text, share in others.items()}
        for text, share in joined.items():
            if (row := lexicon.index(text)) is None:
                others[text] = others.get(text, 0) + joined_share * share / total
            else:
                listed[row] += joined_share * share / total
        return _WordDistribution(listed, others, {text: lexicon.typed(text) for text in others})

    def _distribution(self, before: str, forecast: Forecast | None) -> _WordDistribution:
        """Of the word, or the rest of the sentence, that follows ``before``."""
        before = before[-_RECENT_CHARACTERS:]
        sentence = sentences_in(lower(before, self._lexicon.code))[-1]
        last_two = tuple(reversed([trigrams.START, *words_in(sentence)][-2:]))
        base = forecast.words if forecast else trigrams.word_probabilities(self._lexicon, last_two)
        words = _WordDistribution(base.copy(), {}, {})
        if self._ngrams is None:
            return words

        # This run's text counts as it stands, so that a word which was deleted is forgotten.
        recent = PersonalNgrams.of(before, self._lexicon.code, is_finished=False)
        self._interpolate(words, self._stored_words + self._counts(recent.words), _WORDS_SHARE, _WORDS_HALF_COUNT)
        self._interpolate(words, self._names, _NAMES_SHARE, _NAMES_HALF_COUNT)

        previous = [START, *words_in(sentence)][-1]
        pairs = (pair.partition(" ") for pair in recent.pairs.elements())
        recent_followers = Counter(second for first, _, second in pairs if first == previous)
        followers = self._followers.get(previous, Counter()) + recent_followers
        self._interpolate(words, self._counts(followers), _PAIRS_SHARE, _PAIRS_HALF_COUNT)

        begun = "".join(f"{each} " for each in sentence.split())
        endings = [
            _Count(whole.removeprefix(begun), count, None)
            for whole, count in (self._ngrams.sentences + recent.sentences).items()
            if count >= _LEAST_SENTENCE_COUNT and whole.startswith(begun) and " " in whole.removeprefix(begun)
        ]
        self._interpolate(words, endings, _SENTENCES_SHARE, _SENTENCES_HALF_COUNT / (1 + begun.count(" ")) ** 2)
        return words

    def _counts(self, words: Counter[str]) -> list[_Count]:
        return [_Count(word, count, self._lexicon.index(word)) for word, count in words.items()]

    def _interpolate(self, words: _WordDistribution, counts: list[_Count], share: float, half_count: float) -> None:
        """P(w) ← (1 − λ) P(w) + λ count(w) / N, with λ = share · N / (N + half_count) for N counts in all."""
        total = sum(each.times for each in counts)
        per_count = share / (total + half_count)
        words.lexicon *= 1 - per_count * total
        words.others = {text: each * (1 - per_count * total) for text, each in words.others.items()}
        for text, times, row in counts:
            if row is None:
                words.others[text] = words.others.get(text, 0) + per_count * times
                words.typed[text] = self._lexicon.typed(text)
            else:
                words.lexicon[row] += per_count * times
