"""All that a neural prediction depends on."""

from collections.abc import Mapping
from dataclasses import dataclass

from volition.speller.language.prior import Prediction
from volition.speller.language.text import last_word
from volition.speller.language.turns import Turn

_REACH = 80  # No offer covers more characters.


@dataclass(frozen=True)
class Request:
    """``text`` is as for any predictor. A request that ``is_quick`` takes one forward pass at most."""

    text: str
    turns: tuple[Turn, ...] = ()
    passed_over: tuple[str, ...] = ()  # The offers that were shown for the current word.
    declined: tuple[str, ...] = ()  # The rest of longer offers, of which the person took only the beginning.
    is_quick: bool = False

    @property
    def line(self) -> str:
        return self.text.rpartition("\n")[2]

    @classmethod
    def after(cls, text: str, turns: tuple[Turn, ...], shown: Mapping[str, Prediction]) -> "Request":
        """``shown`` has the predictions that the person saw on this line, each under what stood on it then."""
        line = text.rpartition("\n")[2]
        before, passed_over, declined = line.removesuffix(last_word(line)), list[str](), list[str]()
        for length in range(max(0, len(line) - _REACH), len(line)):
            for offer in shown.get(line[:length], Prediction()).offers:
                if (whole := completed(line[:length], offer)).startswith(before) and whole != before:
                    (passed_over if length >= len(before) else declined).append(whole[len(before) : -1])
        return cls(text, turns, tuple(passed_over), tuple(declined))


def completed(text: str, offer: str) -> str:
    return f"{text.removesuffix(last_word(text))}{offer} "
