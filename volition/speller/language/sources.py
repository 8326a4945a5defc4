"""Where each selection's prediction comes from: nowhere, a predictor, or the recording of a run."""

from collections.abc import Callable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor

from volition.speller.language.prior import Prediction, Predictor
from volition.speller.language.turns import Turn

SentenceCase = Callable[[str], str]


class PredictionSource:
    """This base class gives a uniform prior and no offers. Selections are numbered from 0, cancelled ones too.

    ``sentence_case`` knows more of capitals than the plain rule does, such as the person's names.
    """

    def __init__(self, sentence_case: SentenceCase | None = None) -> None:
        self.sentence_case = sentence_case

    @property
    def notes(self) -> list[str]:
        """What has gone wrong so far."""
        return []

    def prepare(self, text: str | None, turns: tuple[Turn, ...] = ()) -> None:
        """The next selection will follow this text. With ``None``, it is made on a page that has no prediction."""

    def get(self, number: int) -> Prediction:
        return Prediction()

    def close(self) -> None:
        """The run is over."""


class ComputedPredictions(PredictionSource):
    """``in_background``, it works on a thread of its own, so that acquisition does not wait for it."""

    def __init__(
        self, predictor: Predictor, in_background: bool = False, sentence_case: SentenceCase | None = None
    ) -> None:
        super().__init__(sentence_case)
        self._predictor, self._pool = predictor, ThreadPoolExecutor(1, "language") if in_background else None
        self._next: Future[Prediction] | Prediction = Prediction()

    def prepare(self, text: str | None, turns: tuple[Turn, ...] = ()) -> None:
        if text is None:
            self._next = Prediction()
        else:
            self._next = self._pool.submit(self._predictor, text) if self._pool else self._predictor(text)

    def get(self, number: int) -> Prediction:
        return upcoming.result() if isinstance(upcoming := self._next, Future) else upcoming


class RecordedPredictions(PredictionSource):
    def __init__(self, by_number: Mapping[int, Prediction], sentence_case: SentenceCase | None = None) -> None:
        super().__init__(sentence_case)
        self._by_number = by_number

    def get(self, number: int) -> Prediction:
        return self._by_number.get(number, Prediction())
