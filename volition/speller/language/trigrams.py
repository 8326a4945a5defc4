"""English words in context, from the trigram model in the pocketsphinx wheel."""

import math
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from volition.signals.arrays import Floats
from volition.speller.language.lexicon import Lexicon

START = "<s>"
_TRIGRAM_WORDS = 10_000  # The commonest. Asking about all would take three times as long, and change little.
_UNIGRAM_SHARE = 0.1
_LOG_BASE = math.log(1.0001)


def has_context() -> bool:
    return _trigrams() is not None


@lru_cache(maxsize=64)
def word_probabilities(lexicon: Lexicon, history: tuple[str, ...]) -> Floats:
    """The probability of each of the lexicon's words. ``history`` is up to two words, the newest first."""
    if lexicon.code != "en" or not has_context():
        return lexicon.unigrams
    rows, words = _commonest(lexicon)
    probability = _trigrams().prob
    shares = np.zeros(len(lexicon.words))
    shares[rows] = np.exp(_LOG_BASE * np.array([probability([word, *history]) for word in words]))
    unknown = shares == 0
    shares[unknown] = lexicon.unigrams[unknown] / 2
    return (1 - _UNIGRAM_SHARE) * shares / shares.sum() + _UNIGRAM_SHARE * lexicon.unigrams


@lru_cache(maxsize=2)
def _commonest(lexicon: Lexicon) -> tuple[list[int], list[str]]:
    rows = np.argsort(-lexicon.unigrams, kind="stable")[:_TRIGRAM_WORDS].tolist()
    return rows, [lexicon.words[row] for row in rows]


@cache
def _trigrams() -> Any:
    try:
        import pocketsphinx  # It has no wheel for some systems.

        return pocketsphinx.NGramModel.readfile(str(Path(pocketsphinx.__file__).parent / "model/en-us/en-us.lm.bin"))
    except (ImportError, ValueError):
        return None
