"""From a model's tokens to the lexicon's words.

A word may be written in several forms (may, May), and a form is a sequence of tokens t₁ t₂ …. Its probability is
P(t₁), shared by frequency among the forms that begin with t₁. Where that sharing matters to the offers, as for I and
I'm, the model is asked again, and P(t₁) · P(t₂ | t₁) is shared among those that begin with both. For a form of one
token, t₂ is any token that ends a word.
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from volition.basics.errors import VolitionError
from volition.signals.arrays import Array, Floats
from volition.speller.language.lexicon import Lexicon
from volition.speller.language.neural.prompt import PERSON
from volition.speller.language.neural.token_tree import Tokens, TokenTree
from volition.speller.language.neural.transformer import load_transformer
from volition.speller.language.neural.weights import TOKENIZER
from volition.speller.language.text import in_word, upper

_UNLISTED_FREQUENCY = 1e-6  # Of the words that begin with the same tokens, and that the lexicon lacks.
_LEAST_WHOLE_SHARE = 0.75  # Of a language's running words, which a model that knows it has one token for.
_LEAST_REFINED_SHARE, _MOST_REFINED = 0.04, 3
_MOST_CONVERSATION_TOKENS, _MOST_LINE_TOKENS = 800, 200
_NO_TOKEN = -1


class WordModel:
    """Raises ``VolitionError`` if the model cannot be run, or does not know the lexicon's language."""

    def __init__(self, folder: Path, lexicon: Lexicon) -> None:
        from tokenizers import Tokenizer

        self._tokenizer = Tokenizer.from_str((folder / TOKENIZER).read_text("utf-8")).compile()
        self._word_count = len(lexicon.words)
        self._rows, self._firsts, self._seconds = self._forms(lexicon)
        if lexicon.unigrams[np.unique(self._rows[self._seconds == _NO_TOKEN])].sum() < _LEAST_WHOLE_SHARE:
            raise VolitionError(f"The language model does not know the language {lexicon.code!r}.")
        frequencies = lexicon.unigrams[self._rows]
        self._first_shares = _shares(frequencies, self._firsts)
        self._second_shares = _shares(frequencies, self._firsts * 2**32 + self._seconds)

        transformer = load_transformer(folder)
        self._tree = TokenTree(transformer)
        self._line_tokens = min(_MOST_LINE_TOKENS, transformer.longest // 4)
        self._conversation_tokens = min(_MOST_CONVERSATION_TOKENS, transformer.longest - self._line_tokens - 1)
        label = self._encode(PERSON)
        texts = (self._tokenizer.decode([*label, token]) for token in range(transformer.vocabulary_size))
        initials = [text.removeprefix(PERSON)[:1] or "\n" for text in texts]
        self._initials = np.array(initials)
        self._ends_word = np.array([not (in_word(c) or c.isdigit() or c in "’\ufffd") for c in initials])

    def tokens(self, conversation: str, line: str) -> Tokens:
        earlier = self._encode(conversation, is_beginning=True)[-self._conversation_tokens :]
        return (*earlier, *self._encode(line)[-self._line_tokens :])

    def next_words(self, texts: Sequence[Tokens]) -> list[Floats]:
        """For each text, the probability of each word, by first tokens alone. The rest is that no word comes next."""
        found = self._tree.next_token_probabilities(texts)
        return [self._by_word(following[self._firsts] * self._first_shares) for following in found]

    def refined_next_words(self, text: Tokens, span: slice) -> Floats:
        """The same, with second tokens where they matter among the words of ``span``."""
        (following,) = self._tree.next_token_probabilities([text])
        forms = following[self._firsts] * self._first_shares
        in_span = forms * ((span.start <= self._rows) & (self._rows < span.stop))
        doubtful = np.bincount(self._firsts, in_span * (self._seconds != _NO_TOKEN))
        likely = np.flatnonzero(doubtful > _LEAST_REFINED_SHARE * in_span.sum()).tolist()
        firsts = sorted(likely, key=lambda token: -doubtful[token])[:_MOST_REFINED]
        found = self._tree.next_token_probabilities([(*text, first) for first in firsts])
        for first, after in zip(firsts, found, strict=True):
            own = self._firsts == first
            seconds = np.where(self._seconds[own] == _NO_TOKEN, after @ self._ends_word, after[self._seconds[own]])
            forms[own] = following[first] * seconds * self._second_shares[own]
        return self._by_word(forms)

    def next_signs(self, text: Tokens, signs: str) -> dict[str, float]:
        (following,) = self._tree.next_token_probabilities([text])
        return {sign: float(following[self._initials == sign].sum()) for sign in signs}

    def _by_word(self, forms: Floats) -> Floats:
        return np.bincount(self._rows, forms, self._word_count).astype(float)

    def _encode(self, text: str, is_beginning: bool = False) -> list[int]:
        """What somebody types stays text, even if it spells a special token."""
        encoded = self._tokenizer.encode(
            text, add_special_tokens=is_beginning, encode_special_tokens=True, padding=None, truncation=None
        )
        return list(encoded.ids)

    def _forms(self, lexicon: Lexicon) -> Array:
        """Each form's row in the lexicon, its first token and its second. Capitals alone (TV) must be one token."""
        label, forms = len(self._encode(PERSON)), []
        for row, word in enumerate(lexicon.words):
            usual = (word, upper(word[:1], lexicon.code) + word[1:])
            for form in dict.fromkeys([*usual, *([upper(word, lexicon.code)] if len(word) <= 3 else [])]):
                tokens = self._encode(f"{PERSON} {form}")[label:]
                if len(tokens) == 1 or (tokens and form in usual):
                    forms.append((row, *[*tokens, _NO_TOKEN][:2]))
        return np.array(forms, np.int64).reshape(-1, 3).T.copy()


def _shares(frequencies: Floats, groups: Array) -> Floats:
    """Of each frequency in its group's."""
    members = np.unique(groups, return_inverse=True)[1]
    return frequencies / (np.bincount(members, frequencies)[members] + _UNLISTED_FREQUENCY)
