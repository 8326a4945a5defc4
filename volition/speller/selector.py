"""Scored flashes in; selections and text out."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from volition.basics.errors import VolitionError
from volition.signals.decoding import Overview
from volition.signals.events import Event, Flash, SelectionEnd, SelectionStart
from volition.signals.scenes import Effect
from volition.speller.decoding.cusum_switch import CusumSwitch
from volition.speller.decoding.dynamic_stopping import (
    IDLE_PRIOR,
    STILL_IDLE_PRIOR,
    DynamicStopping,
    Selection,
    StoppingRule,
)
from volition.speller.decoding.likelihood import LikelihoodModel, ScoreModel
from volition.speller.keyboard.layout import BACKSPACE, LABELS, RECENT, Layout
from volition.speller.keyboard.layout_file import for_key_count
from volition.speller.keyboard.state import Keyboard
from volition.speller.language.prior import Prediction
from volition.speller.language.sources import Predictions, journal_line
from volition.speller.settings import SpellerSettings

_LATE_S = (0.05, 30.0)  # Further back than this, the clock was reset.
_BETWEEN_SELECTIONS_S = 2.0
_LEAVING, _STAYING_AWAY = 0.1, 0.98
_RESTS_AFTER_S = 90.0  # Of selections that nobody attended.
_UNKNOWN_PERSON = ScoreModel(0.0, 1.0, 1.0, 1.0)

Language = Callable[[Layout], Predictions]


@dataclass(frozen=True)
class Choice:
    """A key that was pressed. It ``corrects`` if it took the one before back, and ``types`` if it can be taken back."""

    key: int
    confidence: float
    corrects: bool
    types: bool


class Selector:
    def __init__(self, settings: SpellerSettings, predictions_for: Language | None = None) -> None:
        self.settings, self._predictions_for = settings, predictions_for
        self.notes: list[str] = []
        self.journal: list[str] = []  # Each selection's prospect, until it has been recorded.
        self._opened, self._idle_prior = 0, IDLE_PRIOR
        self._use(Layout.of(settings.layout) if settings.layout else for_key_count(36), settings.text)
        self._decided: tuple[DynamicStopping, int] | None = None  # With its key, while later flashes may still come.
        self.attempt: DynamicStopping | CusumSwitch | None = None
        self._vigil: CusumSwitch | None = None  # It lasts as long as its screen.
        self._key_count, self._away_s, self._may_rest = 0, 0.0, False
        self._evidence: tuple[list[str], int, DynamicStopping | CusumSwitch] | None = (
            None  # The newest, with its labels and columns.
        )
        self.selections: list[Selection] = []
        self.effect: Effect | None = None  # Of the newest selection.
        self.calls = 0
        self.closed = 0  # Attempts that are over, cancelled ones too.
        self._stopping = StoppingRule.of(settings)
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

    def prepare(self) -> None:
        """Give the typist the next selection's offers, once they are ready. Any thread may, between selections."""
        if self.attempt is None:
            prediction, slots = self._predictions.get(self._opened), self.keyboard.keys.count(RECENT)
            if slots and not prediction.offers:
                prediction = Prediction(tuple(self.keyboard.recent[:slots]))
            self.keyboard.prediction = prediction

    def open(self, start: SelectionStart, likelihood: LikelihoodModel) -> None:
        self._opened_s, self._ended_s, self._decided = start.time_s, None, None
        if self.done:
            return
        self._key_count = start.key_count
        if (have := len(self.keyboard.keys)) != start.key_count and not self._turn_to(start.key_count):
            if self.settings.layout:
                self.notes.append(
                    f"The layout has {have} keys, but the markers are for {start.key_count}, so it was not used."
                )
            self._use(for_key_count(start.key_count), self.keyboard.transcript)
        self.prepare()
        if self.keyboard.prediction != Prediction():
            self.journal.append(journal_line(self._opened, self.keyboard.prediction))
        self._opened += 1
        idle_prior = max(self._idle_prior, STILL_IDLE_PRIOR if self.keyboard.paused else 0)
        self._may_rest = self.settings.has_screens and not self.settings.repetitions and likelihood.plain() is not None
        if not self.keyboard.is_on_screen:
            self._vigil, self.attempt = (
                None,
                DynamicStopping(self.keyboard, likelihood, self._stopping, start.target, idle_prior),
            )
            return
        if not (self._vigil and self._vigil.rows == self.keyboard.rows):
            self._vigil = CusumSwitch(self.keyboard, likelihood.plain() or _UNKNOWN_PERSON)
        self.attempt = self._vigil.begin(start.target)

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
        counts = flash.keys and max(flash.keys) < self._key_count and not self.is_late(flash)
        if counts and self.attempt:
            if not self.attempt.flashes:
                self._evidence = (self.keyboard.labels, len(self.keyboard.rows[0]), self.attempt)
            return self.close() if self.attempt.add(flash, score) else None
        if counts and self._decided and self._ended_s is None:
            attempt, key = self._decided
            attempt.add(flash, score)
            self.keyboard.reconsider(key, attempt.probabilities)
        return None

    def end(self, end: SelectionEnd) -> Choice | None:
        self._ended_s = end.time_s
        return self.close(choose=not end.cancelled)

    def close(self, choose: bool = True) -> Choice | None:
        attempt, self.attempt = self.attempt, None
        if attempt is None:
            return None
        choice = None
        if choose and attempt.flashes:
            on_page, before = self.keyboard.keys, self.keyboard.text
            selection, self.effect = attempt.conclude()
            self._idle_prior = self._idle_after(attempt)
            self.calls += self.effect == Effect("call", "")
            self._follow_absence(attempt, selection)
            if selection.key is not None or self.keyboard.keys != on_page:
                self._predictions.prepare(self.keyboard.transcript, self.keyboard.keys)
            if selection.key is not None and isinstance(attempt, DynamicStopping):
                self._decided = (attempt, selection.key) if self.settings.rules > 1 else None
                corrects = on_page[selection.key] == BACKSPACE
                choice = Choice(selection.key, selection.confidence, corrects, self.keyboard.text != before)
            self.selections.append(selection)
        self.closed += 1
        return choice

    def _follow_absence(self, attempt: DynamicStopping | CusumSwitch, selection: Selection) -> None:
        if selection.key is not None or isinstance(attempt, CusumSwitch) or not self._may_rest:
            self._away_s = 0.0
            return
        self._away_s += attempt.idle * (self._flashed_s - self._opened_s + _BETWEEN_SELECTIONS_S)
        self.keyboard.paused = self._away_s >= _RESTS_AFTER_S

    def _turn_to(self, key_count: int) -> bool:
        """In a replay with other settings, or with another program's pages, the markers tell which page is shown."""
        keyboard, layout = self.keyboard, self.keyboard.layout
        pages = [page for page in range(len(layout.pages)) if len(layout.page(page)) == key_count]
        if pages:
            keyboard.page, keyboard.paused, keyboard.is_confirming = pages[0], False, False
        elif self.settings.has_screens:
            keyboard.paused = True
        return len(keyboard.keys) == key_count

    def _idle_after(self, attempt: DynamicStopping | CusumSwitch) -> float:
        """How likely it is that nobody attends the next selection."""
        if self.settings.rules == 1:
            return STILL_IDLE_PRIOR if attempt.idle > 0.95 else IDLE_PRIOR
        staying = _STAYING_AWAY if self._idle_prior > 0.5 else STILL_IDLE_PRIOR
        return _LEAVING + (staying - _LEAVING) * attempt.idle

    def overview(self) -> Overview:
        """In free typing, a key counts as wrong if it was deleted."""
        chosen, keyboard = self.selections.copy(), self.keyboard
        labels, columns, attempt = self._evidence or (keyboard.labels, len(keyboard.rows[0]), None)
        chances = attempt.probabilities.tolist() if attempt else [0.0] * len(labels)
        right = [each.key == each.target for each in chosen if each.target is not None]
        right = right or [each.symbol != LABELS[BACKSPACE] for each in chosen if each.key is not None]
        return Overview(
            tuple(zip(labels, chances, strict=False)),
            columns,
            tuple(right),
            attempt.idle if attempt else 0.0,
            keyboard.layout.key_count,
        )

    def _use(self, layout: Layout, text: str) -> None:
        self.keyboard, self._predictions = (
            Keyboard(layout, self.settings.has_screens, self.settings.sends),
            Predictions(),
        )
        self.keyboard.text = text
        if self._predictions_for:
            try:
                self._predictions = self._predictions_for(layout)
            except VolitionError as error:
                self.notes.append(str(error))
        self._predictions.prepare(self.keyboard.transcript, self.keyboard.keys)
