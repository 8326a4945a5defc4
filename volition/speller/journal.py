"""What a speller's recording keeps beside its selections, as one JSON object a line.

Each selection's prediction is kept, so that replay needs no language model. So is what each selection did to the text
and said aloud, so that any later release can tell both, whatever its own keys would do.
"""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field

from volition.basics.errors import VolitionError
from volition.basics.values import STORED_AS, from_plain, to_plain, without_none
from volition.speller.language.prior import Prediction
from volition.speller.language.text import shared_length


@dataclass(frozen=True)
class Predicted:
    """``number`` counts the selections that were begun, cancelled ones too."""

    number: int
    prediction: Prediction = field(metadata={STORED_AS: "prospect"})


@dataclass(frozen=True)
class Edit:
    """A selection kept the first ``kept`` characters of the run's text, added ``typed``, and left ``page`` open.

    If it spoke, ``said`` is what was heard, and ``said_as_typed`` the same before it was put in sentence case.
    """

    kept: int
    typed: str
    page: int
    draft: str | None = None  # Only where the draft is not the text's last line.
    said: str | None = None
    said_as_typed: str | None = None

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

    @property
    def sentence_cases(self) -> dict[str, str]:
        """How each utterance was capitalised, which may have depended on the person's names."""
        return {each.said_as_typed.strip(): each.said for each in self.edits if each.said and each.said_as_typed}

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
    return json.dumps(without_none(to_plain(entry)), separators=(",", ":"))
