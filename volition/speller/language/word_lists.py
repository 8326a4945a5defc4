"""Which of wordfreq's lists serves a language, and the words in it."""

import re
from collections import defaultdict
from functools import lru_cache

import langcodes
import wordfreq
from babel import Locale

from volition.basics.errors import VolitionError

_NOT_ALPHABETIC = ("ja", "ko", "zh")
_SERBO_CROATIAN = ("bs", "hr", "sr")  # wordfreq has one list for them, called sh, in Latin letters.
# In the distances of langcodes, a close relative is at most 10 away. Further away is a second language of the same
# region, such as English for Welsh, and wordfreq goes up to 60.
_RELATED, _FALLBACK = 10, 60
_LATIN = "lj nj dž a b v g d đ e ž z i j k l m n o p r s t ć u f h c č š"
_CYRILLIC = dict(zip(_LATIN.split(), "љњџабвгдђежзијклмнопрстћуфхцчш", strict=True))
# In injekcija, konjugacija, konjunkcija and nadživeti, the pair is two letters.
_SERBIAN_LETTER = re.compile(r"(?<=^i)n(?=jek)|(?<=^ko)n(?=ju[gn])|(?<=^na)d(?=živ)|lj|nj|dž|.")


def languages() -> list[str]:
    return sorted({*wordfreq.available_languages("small"), *_SERBO_CROATIAN} - set(_NOT_ALPHABETIC))


def list_for(code: str) -> str:
    """The name of the list. Raises ``VolitionError`` unless it is of this language or a close relative."""
    nearest, distance = _nearest(code)
    if nearest in _NOT_ALPHABETIC and distance <= _RELATED:
        raise VolitionError(
            f"There is no language prior for {code!r}, because {_name(nearest)} is not typed letter by letter. "
            "Use --language none, with a layout of your own."
        )
    if distance > _RELATED:
        other = f" The nearest word list is {_name(nearest)}, which is another language." if nearest != "und" else ""
        raise VolitionError(f"There is no language prior for {code!r}.{other} Choose from {' '.join(languages())}.")
    return nearest


def list_warnings(code: str) -> list[str]:
    """A warning if the words on offer are those of a close relative of the language."""
    nearest, distance = _nearest(code)
    if code in languages() or distance > _RELATED or nearest in _NOT_ALPHABETIC:
        return []
    return [f"There is no word list for {_name(code)}, so the words on offer are {_name(nearest)}."]


def word_frequencies(code: str) -> dict[str, float]:
    """Commonest first. Serbian is in Cyrillic."""
    listed: dict[str, float] = wordfreq.get_frequency_dict(list_for(code), "small")
    if code != "sr":
        return listed
    shares: defaultdict[str, float] = defaultdict(float)
    for word, share in listed.items():
        letters = _SERBIAN_LETTER.findall(word)
        if all(letter in _CYRILLIC for letter in letters):
            shares["".join(_CYRILLIC[letter] for letter in letters)] += share
    return dict(shares)


@lru_cache(maxsize=16)
def _nearest(code: str) -> tuple[str, int]:
    available = sorted(wordfreq.available_languages("small"))
    if code in available:
        return code, 0
    if code == "nn":  # langcodes puts Nynorsk as far from Bokmål as Basque is from Spanish.
        return "nb", _RELATED
    try:
        return langcodes.closest_match(code, available, max_distance=_FALLBACK)
    except ValueError:
        return "und", _FALLBACK


def _name(code: str) -> str:
    return str(Locale("en").languages.get(code, repr(code)))
