"""Elision, as in l'histoire: a word that has lost its last vowel is joined to the next by an apostrophe.

wordfreq lists ``l`` and ``histoire`` apart. It lists the two as one only if the first has three letters or more.
"""

import re

from volition.speller.language.text import unaccented

# Each elided word, with the words that most often follow it, the commonest first.
_USUAL = {
    "fr": {
        "c": "est était",
        "d": "un une accord être avoir autres ici",
        "j": "ai aime en avais étais aimerais espère y",
        "l": "on a ai un autre eau",
        "m": "a en aider as ont",
        "n": "est ai a y en était ont as",
        "qu": "il on elle un ils est une en à au elles",
        "s": "il est en ils y",
        "t": "aime ai en a es as",
        **dict.fromkeys(("jusqu", "lorsqu", "puisqu", "quelqu", "quoiqu"), ""),
    },
    "it": {
        "c": "è era erano entra",
        "d": "accordo ora",
        "l": "ho ha altro hai unico acqua",
        "m": "ha",
        "s": "è",
        "t": "ho",
        "un": "altra ora idea",
        **dict.fromkeys(("all", "dall", "dell", "nell", "sull", "quell", "quest"), ""),
        **dict.fromkeys(("anch", "com", "cos", "dov", "mezz", "nessun", "senz", "tutt"), ""),
    },
    "ca": {
        "d": "un una aquest acord aquesta",
        "l": "any altre ha he",
        "m": "agrada ha he ho",
        "n": "hi ha",
        "s": "ha han hi",
        "t": "estimo ho he agrada",
    },
}
_ALSO_WHOLE = {"it": ("un", "nessun")}
# Only a few words follow these, and they are all listed with them.
_CLOSED = {"fr": ("c'", "jusqu'", "lorsqu'", "puisqu'", "quelqu'"), "it": ("c'", "anch'", "com'", "cos'", "dov'")}
_USUAL_SHARE = 0.6  # Of an elided word's frequency, which its usual followers divide by Zipf's law.
_FRENCH_WITHOUT_ELISION = re.compile(r"haut|hors|hont|hasard|hain|huit|héros|hanche|haricot|hât|hurl|oui$|onz|y.")


def elided_start(word: str, code: str) -> str:
    """``l'`` for ``l'histoire``, or nothing. The word is in lower case."""
    first, apostrophe, _ = word.partition("'")
    return first + apostrophe if apostrophe and first in _USUAL.get(code, {}) else ""


def can_follow_elision(word: str, code: str) -> bool:
    """It begins with a vowel or a silent h."""
    if code == "fr" and _FRENCH_WITHOUT_ELISION.match(word):
        return False
    return bool(word) and unaccented(word[0]) in ("aeiouhyœ" if code == "fr" else "aeiouh")


def with_elisions(frequencies: dict[str, float], code: str) -> dict[str, float]:
    """With ``c'`` and ``c'est`` in place of ``c``, which is no word by itself."""
    joined = dict(frequencies)
    for first, usual in _USUAL.get(code, {}).items():
        if first not in joined:
            continue
        share = joined[first] / 10 if first in _ALSO_WHOLE.get(code, ()) else joined.pop(first)
        weights = {word: 1 / rank for rank, word in enumerate(usual.split(), 1)}
        for word, weight in weights.items():
            joined[f"{first}'{word}"] = share * _USUAL_SHARE * weight / sum(weights.values())
        joined[f"{first}'"] = share * (1 - _USUAL_SHARE) if weights else share
    return joined


def takes_any_word(elided: str, code: str) -> bool:
    return elided not in _CLOSED.get(code, ())


def takes_plural(elided: str, code: str) -> bool:
    """The French l' is singular."""
    return (code, elided) != ("fr", "l'")


def has_elision(code: str) -> bool:
    return code in _USUAL
