"""Samples and flashes in; scores out, and through the selector, text."""

from abc import ABC, abstractmethod
from array import array
from collections.abc import Iterable
from dataclasses import dataclass
from math import isnan, nan

from volition.signals.arrays import Floats
from volition.signals.channels import Chunk
from volition.signals.decoding import Overview
from volition.signals.engine import Engine, Epoch
from volition.signals.events import Event, Flash, SelectionEnd, SelectionStart
from volition.signals.rejections import RejectionCounts
from volition.speller.decoding.likelihood import LikelihoodModel
from volition.speller.selector import Language, Press, Selection, Selector
from volition.speller.settings import SpellerSettings

_IN_FLIGHT = 12  # Quitting always leaves the last few flashes unscored, which is no news.
NOTHING_TYPED = "No key stood out, so nothing was typed. The person looked away, or the markers or model do not fit."
INVERTED = "The EEG is upside down against the calibration, which is being corrected. Check the reference's socket."


@dataclass(frozen=True)
class SpellerResult:
    text: str
    spoken: tuple[str, ...]
    scores: tuple[float | None, ...]
    selections: tuple[Selection, ...]

    def describe(self, simulated: bool) -> str:
        return self.text.rstrip(" ")

    def remark(self) -> str | None:
        if self.scores and not self.selections:
            return f"{len(self.scores)} flashes were scored, but they select no key. --json gives the scores."
        return None


class SpellerDecoder(ABC):
    """An engine and a selector. A subclass leads the epochs of its stimulation from the one to the other."""

    def __init__(self, engine: Engine, settings: SpellerSettings, language: Language | None) -> None:
        self.engine, self.settings = engine, settings
        self.selector = Selector(settings, language)
        self._scores = array("d")

    @property
    def text(self) -> str:
        return self.selector.text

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
        spoken = tuple(each.text for each in self.selector.conversation.spoken)
        return SpellerResult(self.text, spoken, tuple(self.scores), tuple(self.selections))

    def overview(self) -> Overview:
        return self.selector.overview()

    def warnings(self) -> list[str]:
        unfinished = _IN_FLIGHT if self.settings.own_window else 0
        if self.done:
            unfinished = self.flashes
        return [*dict.fromkeys(self.selector.notes), *self.engine.warnings(unfinished)]

    def rejection_counts(self) -> list[RejectionCounts]:
        return [self.engine.rejections]

    def trouble(self) -> str | None:
        return self.engine.trouble()

    @abstractmethod
    def uses(self, event: Event) -> bool: ...

    @abstractmethod
    def _take(self, epochs: list[Epoch]) -> list[Selection]: ...


class FlashDecoder(SpellerDecoder):
    """Leads each flash from the engine to the selector. A subclass scores its epoch, and learns from selections."""

    def uses(self, event: Event) -> bool:
        return isinstance(event, Flash) and bool(event.keys)

    def _take(self, epochs: list[Epoch]) -> list[Selection]:
        before = len(self.selections)
        if not epochs:
            self._do_deferred_work()
        for epoch in epochs:
            self._do_deferred_work()
            match epoch.event:
                case SelectionStart() as start:
                    self._open(start)
                case Flash() as flash:
                    if self.selector.lacks_start(flash):
                        self._open(SelectionStart(flash.time_s, len(self.selector.keyboard.keys)))
                    self._pressed(self.selector.add(flash, self._scored(flash, epoch)))
                case SelectionEnd() as end:
                    self._pressed(self.selector.end(end))
                    self._end_selection()
        return self.selections[before:]

    def _open(self, start: SelectionStart) -> None:
        self._pressed(self.selector.close())
        self._end_selection()
        self.selector.open(start, self._begin_selection())

    def _pressed(self, press: Press | None) -> None:
        if press:
            self._learn_from(press)

    def _scored(self, flash: Flash, epoch: Epoch) -> float | None:
        score, counts = (nan, False) if epoch.samples is None else self._score(flash, epoch.samples)
        self._scores.append(score)
        return self._as_evidence(score) if counts else None

    def _as_evidence(self, score: float) -> float | None:
        return score

    def _do_deferred_work(self) -> None:
        """Do what the last flash left for later, so as not to delay its score. This runs before the next event."""

    @abstractmethod
    def _score(self, flash: Flash, epoch: Floats) -> tuple[float, bool]:
        """The score, and whether it may count as evidence."""

    @abstractmethod
    def _begin_selection(self) -> LikelihoodModel:
        """Give the model by which this selection's scores are to be read."""

    @abstractmethod
    def _learn_from(self, press: Press) -> None: ...

    @abstractmethod
    def _end_selection(self) -> None:
        """No more flashes belong to the newest selection. This may be called twice."""
