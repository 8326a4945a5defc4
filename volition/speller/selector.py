"""Scored flashes in; selections and text out."""

import math
from dataclasses import dataclass

from volition.basics.errors import VolitionError
from volition.signals.decoding import Overview
from volition.signals.events import Event, Flash, SelectionEnd, SelectionStart
from volition.signals.scenes import Effect
from volition.speller.attempt import Attempt, Selection, Stopping
from volition.speller.evidence import ScoreModel
from volition.speller.language import WordModel, language_code
from volition.speller.layout import BACKSPACE, LABELS, Layout
from volition.speller.layout_file import for_key_count
from volition.speller.settings import SpellerSettings
from volition.speller.typist import Typist

_LATE_S = (0.05, 30.0)  # Further back than this, the clock was reset.
_BETWEEN_SELECTIONS_S = 2.0


@dataclass(frozen=True)
class Choice:
    """A key that was pressed. It ``corrects`` if it took the one before back."""

    key: int
    confidence: float
    corrects: bool


class Selector:
    def __init__(self, settings: SpellerSettings) -> None:
        self.settings = settings
        self.notes: list[str] = []
        self.typist = self._new_typist(Layout.of(settings.layout) if settings.layout else for_key_count(36))
        self.attempt: Attempt | None = None
        self.selections: list[Selection] = []
        self.effect: Effect | None = None  # Of the newest selection.
        self.closed = 0  # Attempts that are over, cancelled ones too.
        self._stopping = Stopping(settings.confidence, settings.repetitions, settings.own_window)
        self._was_idle = False
        self._opened_s = self._flashed_s = -math.inf
        self._ended_s: float | None = -math.inf  # None while a selection's flashes go on.

    @property
    def done(self) -> bool:
        return self.settings.selections is not None and len(self.selections) >= self.settings.selections

    def take(self, event: Event, score: float | None, model: ScoreModel) -> None:
        """For a caller with nothing to do between the steps."""
        match event:
            case SelectionStart():
                self.close()
                self.open(event, model)
            case Flash():
                self.add(event, score)
            case SelectionEnd():
                self.end(event)

    def open(self, start: SelectionStart, model: ScoreModel) -> None:
        self._opened_s, self._ended_s = start.time_s, None
        if self.done:
            return
        if (have := self.typist.layout.key_count) != start.key_count:
            if self.settings.layout:
                self.notes.append(
                    f"The layout has {have} keys, but the markers are for {start.key_count}, so it was not used."
                )
            earlier, self.typist = self.typist, self._new_typist(for_key_count(start.key_count))
            self.typist.text = earlier.transcript
        self.attempt = Attempt(self.typist, model, self._stopping, start.target, self._was_idle)

    def lacks_start(self, flash: Flash) -> bool:
        """Flashes go on for a while after a decision, and may come late. After an end or a pause, they are new."""
        if self.attempt or not (self.settings.infer_starts and flash.keys):
            return False
        if self._ended_s is None:
            return flash.time_s - self._flashed_s > _BETWEEN_SELECTIONS_S
        return not 0 <= self._ended_s - flash.time_s < _LATE_S[1]

    def is_late(self, flash: Flash) -> bool:
        """Whether it belongs to a selection that is over."""
        return _LATE_S[0] < self._opened_s - flash.time_s < _LATE_S[1]

    def add(self, flash: Flash, score: float | None) -> Choice | None:
        self._flashed_s = flash.time_s
        counts = flash.keys and max(flash.keys) < self.typist.layout.key_count and not self.is_late(flash)
        return self.close() if counts and self.attempt and self.attempt.add(flash, score) else None

    def end(self, end: SelectionEnd) -> Choice | None:
        self._ended_s = end.time_s
        return self.close(choose=not end.cancelled)

    def close(self, choose: bool = True) -> Choice | None:
        attempt, self.attempt = self.attempt, None
        if attempt is None:
            return None
        choice = None
        if choose and attempt.flashes:
            on_page = self.typist.keys
            selection, self.effect = attempt.conclude()
            self._was_idle = attempt.idle > 0.95
            if selection.key is not None:
                choice = Choice(selection.key, selection.confidence, on_page[selection.key] == BACKSPACE)
            self.selections.append(selection)
        self.closed += 1
        return choice

    def overview(self) -> Overview:
        """In free typing, a key counts as wrong if it was deleted."""
        typist, attempt, chosen = self.typist, self.attempt, self.selections.copy()
        chances = attempt.probabilities.tolist() if attempt else [0.0] * typist.layout.key_count
        right = [each.key == each.target for each in chosen if each.target is not None]
        right = right or [each.symbol != LABELS[BACKSPACE] for each in chosen if each.key is not None]
        return Overview(tuple(zip(typist.labels, chances, strict=False)), typist.layout.shape[1], tuple(right))

    def _new_typist(self, layout: Layout) -> Typist:
        code = language_code(self.settings.language)
        if code != "none" and layout.letters:
            try:
                return Typist(layout, WordModel(code, layout.letters, self.settings.own_words))
            except VolitionError as error:
                self.notes.append(str(error))
        return Typist(layout)
