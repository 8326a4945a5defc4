"""Samples and flashes in; scores, selections and text out."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any

from volition.signals.channels import Chunk, StreamInfo
from volition.signals.engine import Cut, Engine, Frontend, describe_rejections
from volition.signals.events import Event, Flash, SelectionEnd, SelectionStart
from volition.speller.evidence import Evidence
from volition.speller.layout import Layout, for_key_count
from volition.speller.orders import RepetitionCounter
from volition.speller.parameters import SpellerParameters
from volition.speller.scorer import flash_span


@dataclass(frozen=True)
class SpellerSettings:
    """All that decides what is typed, beside the model. Recordings keep it for replay."""

    repetitions: int | None = None
    confidence: float = 0.95
    selections: int | None = None
    layout: tuple[tuple[str, ...], ...] | None = None


@dataclass(frozen=True)
class Selection:
    key: int | None
    symbol: str | None
    target: int | None
    flashes: int
    confidence: float


@dataclass
class _Attempt:
    start: SelectionStart
    layout: Layout
    evidence: Evidence
    repetitions: RepetitionCounter
    flashes: int = 0
    scored: int = 0


class SpellerDecoder:
    def __init__(
        self, info: StreamInfo, frontend: Frontend, parameters: SpellerParameters, settings: SpellerSettings
    ) -> None:
        self.engine = Engine(info, frontend, lambda event: flash_span(event, frontend.rate_hz, parameters.epoch_s))
        self.settings = settings
        self._parameters = parameters
        self._layout = Layout(tuple(map(tuple, settings.layout))) if settings.layout else None
        self._attempt: _Attempt | None = None
        self.scores: list[float | None] = []
        self.selections: list[Selection] = []
        self.text = ""
        self.closed = 0  # Attempts that are over, cancelled ones too.

    @property
    def done(self) -> bool:
        return self.settings.selections is not None and len(self.selections) >= self.settings.selections

    def feed(self, chunk: Chunk, events: Iterable[Event]) -> list[dict[str, Any]]:
        """Return the selections that this input completes."""
        return self._take(self.engine.push(chunk, events))

    def finish(self) -> list[dict[str, Any]]:
        return self._take(self.engine.finish())

    def summary(self) -> dict[str, Any]:
        return {"text": self.text, "scores": self.scores, "selections": [asdict(each) for each in self.selections]}

    def warnings(self) -> list[str]:
        return describe_rejections(self.engine.rejected, "flashes")

    def _take(self, cuts: list[Cut]) -> list[dict[str, Any]]:
        before = len(self.selections)
        for cut in cuts:
            match cut.event:
                case SelectionStart() as start:
                    self._close(choose=True)
                    self._open(start)
                case Flash() as flash:
                    self._score(flash, cut)
                case SelectionEnd(cancelled=cancelled):
                    self._close(choose=not cancelled)
        return [{**asdict(each), "text": self.text} for each in self.selections[before:]]

    def _open(self, start: SelectionStart) -> None:
        if not self.done:
            count = start.key_count
            layout = self._layout if self._layout and len(self._layout.keys) == count else for_key_count(count)
            self._attempt = _Attempt(
                start, layout, Evidence(self._parameters.score_model, count), RepetitionCounter(count)
            )

    def _score(self, flash: Flash, cut: Cut) -> None:
        score = None if cut.epoch is None else float(self._parameters.scorer(self._parameters.features(cut.epoch)))
        self.scores.append(score)
        attempt = self._attempt
        if attempt is None or not flash.keys or max(flash.keys) >= attempt.start.key_count:
            return
        attempt.flashes += 1
        attempt.repetitions.add(flash.keys)
        if score is not None:
            attempt.scored += 1
            attempt.evidence.add(flash.keys, score)
        if self.settings.repetitions:
            enough = attempt.repetitions.count >= self.settings.repetitions
        else:
            enough = attempt.evidence.probabilities().max() >= self.settings.confidence
        if enough:
            self._close(choose=True)

    def _close(self, choose: bool) -> None:
        attempt, self._attempt = self._attempt, None
        if attempt is None:
            return
        if choose and attempt.flashes:
            probabilities = attempt.evidence.probabilities()
            key = int(probabilities.argmax()) if attempt.scored > attempt.flashes / 2 else None
            symbol = None if key is None else attempt.layout.keys[key]
            if key is not None:
                self.text = attempt.layout.press(self.text, key)
            self.selections.append(
                Selection(key, symbol, attempt.start.target, attempt.flashes, float(probabilities.max()))
            )
        self.closed += 1
