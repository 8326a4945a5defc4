"""The word predictor, with a neural model in place of the word trigrams. The person's own words count as before."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from volition.speller.language.capitals import SentenceCaser
from volition.speller.language.elision import elided_start
from volition.speller.language.lexicon import Lexicon, lexicon_of
from volition.speller.language.neural import prompt
from volition.speller.language.neural.offers import beginning_of, best_offers, may_pay
from volition.speller.language.neural.request import Request, completed
from volition.speller.language.neural.token_tree import Tokens
from volition.speller.language.neural.word_model import WordModel
from volition.speller.language.offensive import is_offensive
from volition.speller.language.personal_ngrams import PersonalNgrams
from volition.speller.language.prior import KeyTexts, Prediction, WordPredictor
from volition.speller.language.sources import SentenceCase
from volition.speller.language.text import last_word, lower
from volition.speller.language.turns import Turn, latest

_FREQUENCY_SHARE = 0.1  # Of P(w), for what is said out of the blue.
_PUNCTUATING = 0.5  # How often a person types a sign that a writer would.
_LONG_ACCEPTANCE_RATE = 0.8  # How often a long offer is taken by somebody who wants all of it.
_MOST_WORDS, _MOST_CHARACTERS = 5, 26  # Of an offer, so that it can be read on its key.
_MOST_EXTENDED = 3
_REMEMBERED = 20_000


@dataclass(frozen=True)
class NeuralSetup:
    """``names`` are as for ``SentenceCaser``. Without ``several_words``, the model adds no word to an offer."""

    folder: Path
    code: str
    keys: KeyTexts
    ngrams: PersonalNgrams | None = None
    names: Mapping[str, str] = field(default_factory=dict)
    several_words: bool = True


class NeuralPredictor:
    """It takes seconds to load, and tenths of a second to answer. A live run has it in a process of its own."""

    def __init__(self, setup: NeuralSetup) -> None:
        self._setup, self._lexicon = setup, lexicon_of(setup.code, setup.keys.alphabet)
        self._model = WordModel(setup.folder, self._lexicon)
        self._words = WordPredictor(setup.code, setup.keys, setup.ngrams)
        self._cased = lru_cache(256)(SentenceCaser(setup.code, setup.names))
        self._remembered = lru_cache(_REMEMBERED)(self.answer)

    def __call__(self, text: str) -> Prediction:
        """For a person who came to this text by taking the longest offer that fitted, whenever there was one."""
        *earlier, line = text.split("\n")
        turns, shown, typed = latest([Turn(each) for each in earlier]), dict[str, Prediction](), ""
        while True:
            shown[typed] = self._remembered(Request.after("\n".join([*earlier, typed]), turns, shown))
            if typed == line:
                return shown[typed]
            reached = [line[: len(typed) + 1], *(completed(typed, offer) for offer in shown[typed].offers)]
            typed = max(filter(line.startswith, reached), key=len)

    def answer(self, request: Request) -> Prediction:
        several_words = self._setup.several_words and not request.is_quick
        forecast = _Forecast(self._model, self._lexicon, self._cased, request, several_words)
        return self._words(request.text, request.passed_over, forecast)


class _Forecast:
    def __init__(
        self, model: WordModel, lexicon: Lexicon, cased: SentenceCase, request: Request, several_words: bool
    ) -> None:
        self._model, self._lexicon, self._cased = model, lexicon, cased
        word, code = last_word(request.line), lexicon.code
        self._conversation = prompt.conversation(request.turns, code, cased)
        self._before, self._passed_over = request.line.removesuffix(word), {lower(o, code) for o in request.passed_over}
        self._several_words = several_words and not elided_start(lexicon.typed(word), code)

        text = self._tokens("")
        if request.is_quick:
            (words,) = model.next_words([text])
        else:
            words = model.refined_next_words(text, lexicon.span(lexicon.typed(word)))
        self._unwanted = {lower(each, code) for each in (*request.passed_over, *request.declined)}
        self.words = (1 - _FREQUENCY_SHARE) * words / words.sum() + _FREQUENCY_SHARE * lexicon.unigrams
        for offer in sorted(self._unwanted):
            first = offer.partition(" ")[0]
            is_counted = first in self._passed_over or beginning_of(offer, self._unwanted)
            if not is_counted and (row := lexicon.index(first)) is not None:
                self.words[row] *= 1 - _LONG_ACCEPTANCE_RATE * self._after_first_word(offer)
        signs = model.next_signs(text, ".,?!") if last_word(self._before.removesuffix(" ")) else {}
        self.signs: Mapping[str, float] = {sign: _PUNCTUATING * share for sign, share in signs.items()}

    def choose(self, candidates: Mapping[str, float], slots: int) -> dict[str, float]:
        longer = self._longer_offers(candidates) if self._several_words else {}
        wanted = {**candidates, **longer}
        chosen = best_offers(wanted, slots)
        shares = {each: wanted[each] for each in chosen}
        for each in chosen:  # Whoever wants all of a long offer does not take its beginning.
            if each in longer and (beginning := beginning_of(each, [o for o in chosen if o in longer or " " not in o])):
                shares[beginning] -= longer[each]
        return shares

    def _longer_offers(self, candidates: Mapping[str, float]) -> dict[str, float]:
        """The likeliest words are extended, a word at a time, for as long as that may pay."""
        longer, ends = dict[str, float](), {each: share for each, share in candidates.items() if " " not in each}
        for _ in range(_MOST_WORDS - 1):
            likely = sorted((each for each in ends if may_pay(ends[each] / 2)), key=lambda each: -ends[each])
            found = self._model.next_words([self._tokens(each) for each in likely[:_MOST_EXTENDED]])
            extended = {
                f"{start} {word}": ends[start] * float(following[row])
                for start, following in zip(likely, found, strict=False)
                for row in (following > 0.1).nonzero()[0].tolist()
                if self._may_follow(word := self._lexicon.words[row], start)
            }
            ends = {each: share for each, share in extended.items() if may_pay(share) and each not in candidates}
            longer |= ends
        return longer

    def _may_follow(self, word: str, start: str) -> bool:
        offer, code = f"{start} {word}", self._lexicon.code
        is_whole = word != elided_start(word, code)
        is_fresh = offer not in self._unwanted
        return is_whole and is_fresh and len(offer) <= _MOST_CHARACTERS and not is_offensive(word, code)

    def _after_first_word(self, offer: str) -> float:
        """The probability of the rest of an offer. The model has computed it, unless it is the person's own."""
        words, probability = offer.split(" "), 1.0
        for count in range(1, min(len(words), _MOST_WORDS)):
            (following,) = self._model.next_words([self._tokens(" ".join(words[:count]))])
            probability *= 0.0 if (row := self._lexicon.index(words[count])) is None else float(following[row])
            if not may_pay(probability):
                return 0.0
        return probability

    def _tokens(self, words: str) -> Tokens:
        line = prompt.own_line(self._before + words, self._lexicon.code, self._cased)
        return self._model.tokens(self._conversation, line)
