"""Scored flashes in; selections and text out."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from volition.basics.errors import VolitionError
from volition.signals.decoding import Overview
from volition.signals.events import Event, Flash, SelectionEnd, SelectionStart
from volition.signals.scenes import Effect
from volition.speller.attempt import IDLE_PRIOR, STILL_IDLE_PRIOR, Attempt, Selection, Stopping
from volition.speller.evidence import ScoreModel, Weigher
from volition.speller.layout import BACKSPACE, LABELS, RECENT, Layout
from volition.speller.layout_file import for_key_count
from volition.speller.prediction.prospect import Prospect
from volition.speller.prediction.sources import Prospects, journal_line
from volition.speller.settings import SpellerSettings
from volition.speller.typist import Typist
from volition.speller.vigil import Vigil

_LATE_S = (0.05, 30.0)  # Further back than this, the clock was reset.
_BETWEEN_SELECTIONS_S = 2.0
_LEAVING, _STAYING_AWAY = 0.1, 0.98
_RESTS_AFTER_S = 90.0  # Of selections that nobody attended.
_UNKNOWN_PERSON = ScoreModel(0.0, 1.0, 1.0, 1.0)

Language = Callable[[Layout], Prospects]


@dataclass(frozen=True)
class Choice:
    """A key that was pressed. It ``corrects`` if it took the one before back, and ``types`` if it can be taken back."""

    key: int
    confidence: float
    corrects: bool
    types: bool


class Selector:
    def __init__(self, settings: SpellerSettings, prospects_for: Language | None = None) -> None:
        self.settings, self._prospects_for = settings, prospects_for
        self.notes: list[str] = []
        self.journal: list[str] = []  # Each selection's prospect, until it has been recorded.
        self._opened, self._idle_prior = 0, IDLE_PRIOR
        self._use(Layout.of(settings.layout) if settings.layout else for_key_count(36), settings.text)
        self._decided: tuple[Attempt, int] | None = None  # With its key, while later flashes may still come.
        self.attempt: Attempt | Vigil | None = None
        self._vigil: Vigil | None = None  # It lasts as long as its screen.
        self._key_count, self._away_s, self._may_rest = 0, 0.0, False
        self._evidence: tuple[list[str], int, Attempt | Vigil] | None = None  # The newest, with its labels and columns.
        self.selections: list[Selection] = []
        self.effect: Effect | None = None  # Of the newest selection.
        self.calls = 0
        self.closed = 0  # Attempts that are over, cancelled ones too.
        self._stopping = Stopping.of(settings)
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
            prospect, slots = self._prospects.get(self._opened), self.typist.keys.count(RECENT)
            if slots and not prospect.offers:
                prospect = Prospect(tuple(self.typist.recent[:slots]))
            self.typist.prospect = prospect

    def open(self, start: SelectionStart, weigher: Weigher) -> None:
        self._opened_s, self._ended_s, self._decided = start.time_s, None, None
        if self.done:
            return
        self._key_count = start.key_count
        if (have := len(self.typist.keys)) != start.key_count and not self._turn_to(start.key_count):
            if self.settings.layout:
                self.notes.append(
                    f"The layout has {have} keys, but the markers are for {start.key_count}, so it was not used."
                )
            self._use(for_key_count(start.key_count), self.typist.transcript)
        self.prepare()
        if self.typist.prospect != Prospect():
            self.journal.append(journal_line(self._opened, self.typist.prospect))
        self._opened += 1
        idle_prior = max(self._idle_prior, STILL_IDLE_PRIOR if self.typist.paused else 0)
        self._may_rest = self.settings.has_screens and not self.settings.repetitions and weigher.plain() is not None
        if not self.typist.is_on_screen:
            self._vigil, self.attempt = None, Attempt(self.typist, weigher, self._stopping, start.target, idle_prior)
            return
        if not (self._vigil and self._vigil.rows == self.typist.rows):
            self._vigil = Vigil(self.typist, weigher.plain() or _UNKNOWN_PERSON)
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
                self._evidence = (self.typist.labels, len(self.typist.rows[0]), self.attempt)
            return self.close() if self.attempt.add(flash, score) else None
        if counts and self._decided and self._ended_s is None:
            attempt, key = self._decided
            attempt.add(flash, score)
            self.typist.reconsider(key, attempt.probabilities)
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
            on_page, before = self.typist.keys, self.typist.text
            selection, self.effect = attempt.conclude()
            self._idle_prior = self._idle_after(attempt)
            self.calls += self.effect == Effect("call", "")
            self._follow_absence(attempt, selection)
            if selection.key is not None or self.typist.keys != on_page:
                self._prospects.prepare(self.typist.transcript, self.typist.keys)
            if selection.key is not None and isinstance(attempt, Attempt):
                self._decided = (attempt, selection.key) if self.settings.rules > 1 else None
                corrects = on_page[selection.key] == BACKSPACE
                choice = Choice(selection.key, selection.confidence, corrects, self.typist.text != before)
            self.selections.append(selection)
        self.closed += 1
        return choice

    def _follow_absence(self, attempt: Attempt | Vigil, selection: Selection) -> None:
        if selection.key is not None or isinstance(attempt, Vigil) or not self._may_rest:
            self._away_s = 0.0
            return
        self._away_s += attempt.idle * (self._flashed_s - self._opened_s + _BETWEEN_SELECTIONS_S)
        self.typist.paused = self._away_s >= _RESTS_AFTER_S

    def _turn_to(self, key_count: int) -> bool:
        """In a replay with other settings, or with another program's pages, the markers tell which page is shown."""
        typist, layout = self.typist, self.typist.layout
        pages = [page for page in range(len(layout.pages)) if len(layout.page(page)) == key_count]
        if pages:
            typist.page, typist.paused, typist.is_confirming = pages[0], False, False
        elif self.settings.has_screens:
            typist.paused = True
        return len(typist.keys) == key_count

    def _idle_after(self, attempt: Attempt | Vigil) -> float:
        """How likely it is that nobody attends the next selection."""
        if self.settings.rules == 1:
            return STILL_IDLE_PRIOR if attempt.idle > 0.95 else IDLE_PRIOR
        staying = _STAYING_AWAY if self._idle_prior > 0.5 else STILL_IDLE_PRIOR
        return _LEAVING + (staying - _LEAVING) * attempt.idle

    def overview(self) -> Overview:
        """In free typing, a key counts as wrong if it was deleted."""
        chosen, typist = self.selections.copy(), self.typist
        labels, columns, attempt = self._evidence or (typist.labels, len(typist.rows[0]), None)
        chances = attempt.probabilities.tolist() if attempt else [0.0] * len(labels)
        right = [each.key == each.target for each in chosen if each.target is not None]
        right = right or [each.symbol != LABELS[BACKSPACE] for each in chosen if each.key is not None]
        return Overview(
            tuple(zip(labels, chances, strict=False)),
            columns,
            tuple(right),
            attempt.idle if attempt else 0.0,
            typist.layout.key_count,
        )

    def _use(self, layout: Layout, text: str) -> None:
        self.typist, self._prospects = Typist(layout, self.settings.has_screens, self.settings.sends), Prospects()
        self.typist.text = text
        if self._prospects_for:
            try:
                self._prospects = self._prospects_for(layout)
            except VolitionError as error:
                self.notes.append(str(error))
        self._prospects.prepare(self.typist.transcript, self.typist.keys)
