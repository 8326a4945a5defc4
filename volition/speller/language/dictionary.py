"""What is known of a word before it has a context: its dictionary form, from simplemma, and how common it is."""

from collections.abc import Mapping
from functools import cache

from volition.basics.errors import VolitionError
from volition.speller.language.text import frequencies, lower

_DICTIONARIES = ("de", "en")
_ORDINARY_FREQUENCY = 1e-5


class Dictionary:
    """``lemmas`` gives the dictionary form of each word, and tells ``essen`` from ``Essen``. It may be empty."""

    def __init__(self, code: str) -> None:
        self._code, self.lemmas = code, _lemmas(code)
        try:
            self._frequencies = frequencies(code)
        except VolitionError:
            self._frequencies = {}

    def frequency(self, word: str) -> float:
        return self._frequencies.get(lower(word, self._code), 0.0)

    def is_ordinary(self, word: str) -> bool:
        """Whether the word, which is given in small letters, is also written in them."""
        if self.lemmas:
            return self.lemmas.get(word, "").islower()
        return self.frequency(word) > _ORDINARY_FREQUENCY


@cache
def _lemmas(code: str) -> Mapping[str, str]:
    if code not in _DICTIONARIES:
        return {}
    try:
        from simplemma.strategies.dictionaries import StreamDictionaryFactory
    except ImportError:  # It needs lzma, which some builds of Python lack.
        return {}
    return StreamDictionaryFactory().get_dictionary(code)
