"""The turns of a conversation, as a language model sees them."""

from collections.abc import Sequence
from typing import NamedTuple

_STEP = 4


class Turn(NamedTuple):
    text: str
    is_partners: bool = False


def latest(turns: Sequence[Turn]) -> tuple[Turn, ...]:
    """The last four to seven. The first of them seldom changes, since a model must then read them all again."""
    return tuple(turns[max(0, len(turns) // _STEP - 1) * _STEP :])
