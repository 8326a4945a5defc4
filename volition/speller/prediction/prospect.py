"""What language says of one selection, before any flash."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from volition.signals.arrays import Floats
from volition.speller.language import in_word, last_word
from volition.speller.layout import BLANK, WORD, is_phrase, text_of

ANY_KEY = 0.08  # Spread evenly, so that any string can be typed.
ENDINGS = {" ": 0.85, ".": 0.07, ",": 0.04, "?": 0.03, "!": 0.01}
_COMMAND = 0.006


@dataclass(frozen=True)
class Prospect:
    """``offers`` fill the word keys in order. An empty ``prior`` is an even one."""

    offers: tuple[str, ...] = ()
    prior: tuple[float, ...] = ()


class Predictor(Protocol):
    def __call__(self, text: str, keys: Sequence[str]) -> Prospect:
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
