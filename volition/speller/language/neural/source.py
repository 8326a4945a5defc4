"""Predictions from the neural model's process, or from the built-in model whenever that is not ready.

While the person chooses a key, the process computes what would follow each: first quickly, and for the likely keys in
full. So an answer is nearly always there before it is needed.
"""

import threading
import weakref
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from functools import lru_cache

from volition.speller.language.neural.predictor import NeuralSetup
from volition.speller.language.neural.process import ModelProcess
from volition.speller.language.neural.request import Request, completed
from volition.speller.language.prior import Prediction, WordPredictor
from volition.speller.language.sources import PredictionSource, SentenceCase
from volition.speller.language.text import last_word
from volition.speller.language.turns import Turn, latest

BUILT_IN_SERVES = "The built-in model offers the words instead."
LATE = "The neural language model was not always ready in time. The built-in one offered the words then."

_LIKELY = 0.02  # The prior of a key.
_LINES_KEPT = 8  # Backspace can lead back to an earlier line.


class NeuralPredictions(PredictionSource):
    """One that ``waits`` for the process is for simulated time, and gives the same predictions in every run.

    Of the predictions that were ``asked`` of the process, some were ``quick`` ones, and some were ``late``.
    """

    def __init__(self, setup: NeuralSetup, waits: bool, sentence_case: SentenceCase | None = None) -> None:
        super().__init__(sentence_case)
        self._keys, self._waits = setup.keys, waits
        self._built_in = WordPredictor(setup.code, setup.keys, setup.ngrams)
        self.process, self._pool = ModelProcess(setup, has_low_priority=not waits), ThreadPoolExecutor(1, "language")
        weakref.finalize(self, self.process.close)
        self.asked = self.quick = self.late = 0
        self._lock = threading.Lock()
        self._shown_after = lru_cache(_LINES_KEPT)(lambda earlier, turns: dict[str, Prediction]())
        self._shown: dict[str, Prediction] = {}  # On this line, by what stood on it.
        self._request: Request | None = None
        self._fallback = Future[Prediction]()
        self._settled: int | None = None  # The selection for which the prediction may no longer change.

    @property
    def notes(self) -> list[str]:
        if problem := self.process.problem:
            return [f"{problem} {BUILT_IN_SERVES}"]
        return [LATE] if self.late else []

    def prepare(self, text: str | None, turns: tuple[Turn, ...] = ()) -> None:
        with self._lock:
            self._request = self._settled = None
            if text is None:
                return
            self._shown = self._shown_after(text.rpartition("\n")[0], turns)
            self._request = request = Request.after(text, turns, self._shown)
            if request.line not in self._shown:
                self._pool.submit(self._ask_now, request)
                self._fallback = self._pool.submit(self._built_in, text, request.passed_over)

    def get(self, number: int) -> Prediction:
        """What has been shown for a text is shown again, so that after a backspace the offers are in their places."""
        with self._lock:
            if (request := self._request) is None:
                return Prediction()
            if request.line not in self._shown:
                self._shown[request.line] = self._best(request)
            elif self._settled not in (None, number):  # No key was chosen, and the model has had more time.
                self._shown[request.line] = self.process.answers.get(request) or self._shown[request.line]
            if self._settled != number and not self._waits:
                self._pool.submit(self._ask_ahead, request, self._shown.copy())
            self._settled = number
            return self._shown[request.line]

    def close(self) -> None:
        self.process.close()

    def _best(self, request: Request) -> Prediction:
        if self._waits:
            self.process.wait_for(request)
        full, quick = (self.process.answers.get(each) for each in (request, _quick(request)))
        self.asked += 1
        self.quick += bool(quick and not full)
        self.late += not (quick or full or self.process.problem)
        return full or quick or self._fallback.result()

    def _ask_now(self, request: Request) -> None:
        for each in self.process.answers.copy().keys() - {request, _quick(request)}:
            del self.process.answers[each]
        is_quick_needed = not (self._waits or request in self.process.answers)
        self.process.ask([_quick(request), request] if is_quick_needed else [request])

    def _ask_ahead(self, request: Request, shown: dict[str, Prediction]) -> None:
        text, prediction = request.text, shown[request.line]
        texts = {key: text + self._keys.texts[key] for key in self._keys.letter_keys}
        texts |= {key: completed(text, o) for key, o in zip(self._keys.offer_keys, prediction.offers, strict=False)}
        for key, typed in enumerate(self._keys.texts):
            if typed == " " and last_word(text):
                texts[key] = f"{text} "
            elif typed in (".", "?") and request.line:
                texts[key] = f"{text[:-1]}{typed} " if text.endswith(" ") else text + typed
        ranked = sorted(texts, key=lambda key: -prediction.prior[key])
        ahead = {Request.after(texts[key], request.turns, shown): prediction.prior[key] for key in ranked}
        if request.line.strip() and not last_word(text):  # The line may be spoken next.
            ahead[Request(f"{text}\n", latest([*request.turns, Turn(request.line)]))] = _LIKELY
        likely = [each for each in ahead if ahead[each] >= _LIKELY]
        unanswered = [] if _quick(request) in self.process.answers else [request]
        self.process.ask([*unanswered, *map(_quick, ahead), *likely])


def _quick(request: Request) -> Request:
    return replace(request, is_quick=True)
