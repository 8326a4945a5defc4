"""The predictor of version 1 recordings. They do not keep their priors, so this must never change."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from volition.signals.arrays import Floats
from volition.speller.keyboard.layout import WORD, Layout
from volition.speller.language.lexicon import UNKNOWN_WORD, lexicon_of, span_in
from volition.speller.language.prior import Prediction, as_prior, key_weights, letters_of, typed_by
from volition.speller.language.text import finished_words, last_word, lower, unaccented

_OWN_SHARE, _OWN_HALF_COUNT = 0.3, 100
_UPTAKE = 0.85


class _Words:
    def __init__(self, typed: list[str], words: list[str], shares: Floats) -> None:
        self._typed, self._words, self._shares = typed, words, shares / (shares.sum() or 1)
        self._sums = np.concatenate([[0], np.cumsum(self._shares)])

    def mass(self, prefix: str, whole: bool = False) -> float:
        span = span_in(self._typed, prefix, whole)
        return float(self._sums[span.stop] - self._sums[span.start])

    def best(self, prefix: str, count: int) -> list[tuple[str, float]]:
        span = span_in(self._typed, prefix)
        order = span.start + np.argsort(-self._shares[span], kind="stable")[:count]
        return [(self._words[index], float(self._shares[index])) for index in order]


class FirstPredictor:
    def __init__(self, code: str, layout: Layout, own_words: Mapping[str, int] | None) -> None:
        self._lexicon = lexicon = lexicon_of(code, layout.letters)
        self._first_page, self._own_words = layout.page(), own_words
        self._common = _Words(list(map(lexicon.typed, lexicon.words)), lexicon.words, lexicon.shares)

    def __call__(self, text: str, keys: Sequence[str]) -> Prediction:
        text = text.rpartition("\n")[2]
        prefix, sources = self._lexicon.typed(last_word(text)), self._sources(text)
        total = sum(weight * words.mass(prefix) for weight, words in sources)
        slots = keys.count(WORD)
        shares: defaultdict[str, float] = defaultdict(float)
        for weight, words in sources:
            for word, share in words.best(prefix, slots + 1):
                shares[word] += (1 - UNKNOWN_WORD) * weight * share / max(total, 1e-30)
        best = [(self._lexicon.shown(word), shares[word]) for word in sorted(shares, key=lambda word: -shares[word])]
        offered = [entry for entry in best[: slots + 1] if entry[0] != last_word(text)][:slots]
        offers = tuple(word for word, _ in offered)
        if keys != self._first_page:
            return Prediction(offers)

        def chance(letter: str) -> float:
            guess = self._lexicon.spelling(prefix, letter[:1] or " ")
            if total <= 0:
                return guess
            known = sum(weight * words.mass(prefix + letter, whole=not letter) for weight, words in sources)
            return (1 - UNKNOWN_WORD) * known / total + UNKNOWN_WORD * guess

        letters, typed = [chance(self._lexicon.typed(each)) for each in letters_of(keys)], typed_by(keys)
        weights = key_weights(text, keys, letters, chance(""), [_UPTAKE * share for _, share in offered])
        for word, share in offered:  # Whoever takes a word does not type its next letter.
            following = word[len(last_word(text)) :][:1]
            for each in [each for each in (following, unaccented(following or " ")) if each and each in typed][:1]:
                at = typed.index(each)
                weights[at] = max(weights[at] - _UPTAKE * share, (1 - _UPTAKE) * weights[at])
        return Prediction(offers, tuple(as_prior(weights).tolist()))

    def _sources(self, text: str) -> list[tuple[float, _Words]]:
        counts = Counter(self._own_words or {})
        if self._own_words is not None:
            counts += Counter(finished_words(lower(text.removesuffix(last_word(text))[-2000:], self._lexicon.code)))
        share = _OWN_SHARE * counts.total() / (counts.total() + _OWN_HALF_COUNT)
        words = sorted(counts, key=lambda word: (self._lexicon.typed(word), word))
        own = _Words(list(map(self._lexicon.typed, words)), words, np.array([counts[word] for word in words], float))
        return [(1 - share, self._common), (share, own)]
