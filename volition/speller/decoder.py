"""Samples and flashes in; scores out, and through the selector, text."""

from array import array
from collections.abc import Iterable
from dataclasses import dataclass
from math import isnan, nan

from volition.signals.channels import Chunk, StreamInfo
from volition.signals.clock import Miss
from volition.signals.decoding import Overview
from volition.signals.engine import Cut, Engine, Frontend
from volition.signals.events import Event, Flash, SelectionEnd, SelectionStart
from volition.signals.quality import unlike
from volition.signals.tally import Tally
from volition.speller.adaptation import Adapter
from volition.speller.attempt import Selection
from volition.speller.diagnosis import Diagnosis
from volition.speller.parameters import SpellerParameters
from volition.speller.scorer import flash_span
from volition.speller.selector import Choice, Language, Selector
from volition.speller.settings import SpellerSettings

_IN_FLIGHT = 12  # Quitting always leaves the last few flashes unscored, which is no news.


@dataclass(frozen=True)
class SpellerResult:
    text: str
    scores: tuple[float | None, ...]
    selections: tuple[Selection, ...]

    def describe(self, simulated: bool) -> str:
        return self.text.rstrip(" ")

    def remark(self) -> str | None:
        if self.scores and not self.selections:
            return f"{len(self.scores)} flashes were scored, but they select no key. --json gives the scores."
        return None


class SpellerDecoder:
    def __init__(
        self,
        info: StreamInfo,
        frontend: Frontend,
        parameters: SpellerParameters,
        settings: SpellerSettings,
        language: Language | None = None,
    ) -> None:
        self.engine = Engine(
            info,
            frontend,
            lambda event: flash_span(event, frontend.rate_hz, parameters.epoch_s, settings.shift_s),
            "flashes",
        )
        self.settings, self.parameters = settings, parameters
        self.selector = Selector(settings, language)
        self.adapter = Adapter(parameters) if settings.adapt else None
        self._diagnosis = Diagnosis()
        self._scores = array("d")

    @property
    def text(self) -> str:
        return self.selector.typist.transcript

    @property
    def selections(self) -> list[Selection]:
        return self.selector.selections

    @property
    def scores(self) -> list[float | None]:
        return [None if isnan(score) else score for score in self._scores]

    @property
    def flashes(self) -> int:
        return len(self._scores)

    @property
    def done(self) -> bool:
        return self.selector.done

    def feed(self, chunk: Chunk, events: Iterable[Event]) -> list[Selection]:
        return self._take(self.engine.push(chunk, events))

    def finish(self) -> list[Selection]:
        return self._take(self.engine.finish())

    def take_journal(self) -> list[str]:
        lines, self.selector.journal = self.selector.journal, []
        return lines

    def result(self) -> SpellerResult:
        return SpellerResult(self.text, tuple(self.scores), tuple(self.selections))

    def overview(self) -> Overview:
        return self.selector.overview()

    def warnings(self) -> list[str]:
        unfinished = self.flashes if self.done else _IN_FLIGHT if self.settings.own_window else 0
        diagnosis = self._diagnosis.warnings(self.selections, self.parameters.score_model)
        return [*dict.fromkeys(self.selector.notes), *self.engine.warnings(unfinished), *diagnosis]

    def tallies(self) -> list[Tally]:
        return [self.engine.tally]

    def uses(self, event: Event) -> bool:
        return isinstance(event, Flash) and bool(event.keys)

    def trouble(self) -> str | None:
        return self.engine.trouble(self.parameters.scales)

    def _take(self, cuts: list[Cut]) -> list[Selection]:
        before = len(self.selections)
        for cut in cuts:
            match cut.event:
                case SelectionStart() as start:
                    self._open(start)
                case Flash() as flash:
                    if self.selector.lacks_start(flash):
                        self._open(SelectionStart(flash.time_s, self.selector.typist.layout.key_count))
                    self._learn(self.selector.add(flash, self._score(flash, cut)))
                case SelectionEnd() as end:
                    self._learn(self.selector.end(end))
        return self.selections[before:]

    def _open(self, start: SelectionStart) -> None:
        self._learn(self.selector.close())
        self.selector.open(start, self.parameters.score_model)
        if self.adapter:
            self.adapter.begin()

    def _score(self, flash: Flash, cut: Cut) -> float | None:
        """The score, if it may count as evidence."""
        if cut.epoch is None:
            self._scores.append(nan)
            return None
        features = self.parameters.features(cut.epoch)
        self._scores.append(score := float(self.parameters.scorer(features)))
        self._diagnosis.add(flash, score)
        if unlike(cut.epoch, self.parameters.scales).any():
            self.engine.tally.reject(Miss.SIZE)
            return None
        if self.adapter and not self.selector.is_late(flash):
            self.adapter.see(features, score, flash.keys)
        return score

    def _learn(self, choice: Choice | None) -> None:
        if choice and self.adapter:
            self.parameters = self.adapter.learn(self.parameters, choice)
