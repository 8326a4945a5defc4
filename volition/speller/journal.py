"""What a speller's recording keeps beside its selections, as one JSON object a line.

Each selection's prediction is kept, so that replay needs no language model. So is what each selection did to the text,
so that any later release can tell what was typed, whatever its own keys would do.
"""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field

from volition.basics.errors import VolitionError
from volition.basics.values import STORED_AS, from_plain, to_plain
from volition.speller.language.prior import Prediction


@dataclass(frozen=True)
class Predicted:
    """``number`` counts the selections that were begun, cancelled ones too."""

    number: int
    prediction: Prediction = field(metadata={STORED_AS: "prospect"})


@dataclass(frozen=True)
class Edit:
    """A selection kept the first ``kept`` characters of the run's text, added ``typed``, and left ``page`` open."""

    kept: int
    typed: str
    page: int

    @classmethod
    def between(cls, before: str, after: str, page: int) -> "Edit":
        kept = shared_length(before, after)
        return cls(kept, after[kept:], page)

    def applied_to(self, text: str) -> str:
        return text[: self.kept] + self.typed


@dataclass(frozen=True)
class Journal:
    predictions: dict[int, Prediction]
    edits: list[Edit]  # One for each selection.

    @classmethod
    def read(cls, lines: Iterable[str]) -> "Journal":
        journal = cls({}, [])
        try:
            for plain in map(json.loads, lines):
                if "kept" in plain:
                    journal.edits.append(from_plain(Edit, plain))
                    continue
                entry = from_plain(Predicted, plain)
                if not all(0 < probability <= 1 for probability in entry.prediction.prior):
                    raise ValueError("impossible prior")
                journal.predictions[entry.number] = entry.prediction
        except (ValueError, TypeError, RecursionError) as error:
            raise VolitionError("The recording's priors are damaged. Replay it with --language.") from error
        return journal


def journal_line(entry: Predicted | Edit) -> str:
    return json.dumps(to_plain(entry), separators=(",", ":"))


def shared_length(first: str, second: str) -> int:
    """Of the beginning that two texts have in common."""
    if second.startswith(first):
        return len(first)
    return next((at for at, (a, b) in enumerate(zip(first, second, strict=False)) if a != b), len(second))
