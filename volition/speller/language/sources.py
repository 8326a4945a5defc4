"""Where each selection's prospect comes from: a predictor, or the recording of a run."""

import json
from collections.abc import Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass

from volition.basics.errors import VolitionError
from volition.basics.values import from_plain, to_plain
from volition.speller.language.prior import Prediction, Predictor


@dataclass(frozen=True)
class _Entry:
    number: int
    prediction: Prediction


class Predictions:
    """This one has no language. Selections are numbered from 0, cancelled ones too."""

    def prepare(self, text: str, keys: Sequence[str]) -> None:
        """The next selection will be made in this state."""

    def get(self, number: int) -> Prediction:
        return Prediction()


class ComputedPredictions(Predictions):
    """``in_background``, it works on a thread of its own, so that acquisition does not wait for it."""

    def __init__(self, predictor: Predictor, in_background: bool = False) -> None:
        self._predictor, self._pool = predictor, ThreadPoolExecutor(1, "language") if in_background else None
        self._next: Future[Prediction] | Prediction = Prediction()

    def prepare(self, text: str, keys: Sequence[str]) -> None:
        self._next = self._pool.submit(self._predictor, text, keys) if self._pool else self._predictor(text, keys)

    def get(self, number: int) -> Prediction:
        return upcoming.result() if isinstance(upcoming := self._next, Future) else upcoming


class RecordedPredictions(Predictions):
    def __init__(self, journal: Iterable[str]) -> None:
        try:
            entries = [from_plain(_Entry, json.loads(line)) for line in journal]
            if not all(0 < chance <= 1 for entry in entries for chance in entry.prediction.prior):
                raise ValueError("impossible prior")
        except (ValueError, RecursionError) as error:
            raise VolitionError("The recording's priors are damaged. Replay it with --language.") from error
        self._predictions = {entry.number: entry.prediction for entry in entries}

    def get(self, number: int) -> Prediction:
        return self._predictions.get(number, Prediction())


def journal_line(number: int, prediction: Prediction) -> str:
    return json.dumps(to_plain(_Entry(number, prediction)), separators=(",", ":"))
