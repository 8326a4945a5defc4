"""Samples and flashes in; scores, selections and text out."""

from array import array
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from math import isnan, nan
from typing import Any

import numpy as np

from volition.basics.errors import VolitionError
from volition.signals.arrays import Floats
from volition.signals.channels import Chunk, StreamInfo
from volition.signals.clock import Miss
from volition.signals.engine import Cut, Engine, Frontend
from volition.signals.events import Event, Flash, SelectionEnd, SelectionStart
from volition.signals.quality import unlike
from volition.signals.tally import Tally
from volition.speller.adaptation import Adapter
from volition.speller.language import WordModel, language_code
from volition.speller.layout import BACKSPACE, Layout
from volition.speller.layout_file import for_key_count
from volition.speller.parameters import SpellerParameters
from volition.speller.scorer import flash_span
from volition.speller.selector import Attempt, Selection, Stopping
from volition.speller.typist import Effect, Typist

_LEARNING_CONFIDENCE = 0.9
_MOST_KEPT_FLASHES = 1000
_LATE_S = (0.05, 30.0)  # Further back than this, the clock was reset.
_BETWEEN_SELECTIONS_S = 2.0
_IN_FLIGHT = 12  # Quitting always leaves the last few flashes unscored, which is no news.


@dataclass(frozen=True)
class SpellerSettings:
    """All that decides what is typed, beside the model. Recordings keep it for replay."""

    repetitions: int | None = None
    confidence: float = 0.95
    selections: int | None = None
    layout: Any = None  # Pages of rows of keys.
    language: str = "none"
    own_words: dict[str, int] | None = None  # None switches learning off.
    adapt: bool = False
    own_window: bool = False
    shift_s: float = 0.0  # How much later this source's EEG is than that of the calibration.
    infer_starts: bool = True  # Flashes outside any selection begin one, whose start marker was lost.


class SpellerDecoder:
    def __init__(
        self, info: StreamInfo, frontend: Frontend, parameters: SpellerParameters, settings: SpellerSettings
    ) -> None:
        self.engine = Engine(
            info,
            frontend,
            lambda event: flash_span(event, frontend.rate_hz, parameters.epoch_s, settings.shift_s),
            "flashes",
        )
        self.settings, self.parameters = settings, parameters
        self.adapter = Adapter(parameters) if settings.adapt else None
        self.notes: list[str] = []
        self.typist = self._new_typist(Layout.of(settings.layout) if settings.layout else for_key_count(36))
        self.attempt: Attempt | None = None
        self.selections: list[Selection] = []
        self.effect: Effect | None = None  # Of the newest selection.
        self.closed = 0  # Attempts that are over, cancelled ones too.
        self._stopping = Stopping(settings.confidence, settings.repetitions, settings.own_window)
        self._scores = array("d")
        self._was_idle = False
        self._opened_s = -np.inf
        self._ended_s: float | None = -np.inf  # None while a selection's flashes go on.
        self._flashed_s = -np.inf
        self._labelled = {False: np.zeros(2), True: np.zeros(2)}  # Counts and sums, only to warn of misalignment.
        self._seen: list[tuple[Floats, float, tuple[int, ...]]] = []
        self._lesson: tuple[int, list[tuple[Floats, float, tuple[int, ...]]]] | None = None

    @property
    def text(self) -> str:
        return self.typist.transcript

    @property
    def scores(self) -> list[float | None]:
        return [None if isnan(score) else score for score in self._scores]

    @property
    def flashes(self) -> int:
        return len(self._scores)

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
        unfinished = self.flashes if self.done else _IN_FLIGHT * self.settings.own_window
        found = [*dict.fromkeys(self.notes), *self.engine.warnings(unfinished)]
        if self.selections and all(each.key is None for each in self.selections):
            found.append(
                "No key stood out, so nothing was typed. The person looked away, or the markers or model do not fit."
            )
        (others, other_sum), (targets, target_sum), model = *self._labelled.values(), self.parameters.score_model
        if (
            min(targets, others) >= 30
            and model.lift > model.sd
            and target_sum / targets - other_sum / others < model.lift / 4
        ):
            found.append(
                "Targets scored little above other flashes. The markers may be misaligned, "
                "or the model another person's."
            )
        return found

    def tallies(self) -> list[Tally]:
        return [self.engine.tally]

    def uses(self, event: Event) -> bool:
        return isinstance(event, Flash) and bool(event.keys)

    def trouble(self) -> str | None:
        return self.engine.trouble(self.parameters.scales)

    def _new_typist(self, layout: Layout) -> Typist:
        code = language_code(self.settings.language)
        if code != "none" and layout.letters:
            try:
                return Typist(layout, WordModel(code, layout.letters, self.settings.own_words))
            except VolitionError as error:
                self.notes.append(str(error))
        return Typist(layout)

    def _take(self, cuts: list[Cut]) -> list[dict[str, Any]]:
        before = len(self.selections)
        for cut in cuts:
            match cut.event:
                case SelectionStart() as start:
                    self._close(choose=True)
                    self._open(start)
                case Flash() as flash:
                    if self._lacks_start(flash):
                        self._open(SelectionStart(flash.time_s, self.typist.layout.key_count))
                    self._flashed_s = flash.time_s
                    self._score(flash, cut)
                case SelectionEnd(cancelled=cancelled) as end:
                    self._close(choose=not cancelled)
                    self._ended_s = end.time_s
        return [asdict(each) for each in self.selections[before:]]

    def _lacks_start(self, flash: Flash) -> bool:
        """Flashes go on for a while after a decision, and may come late. After an end or a pause, they are new."""
        if self.attempt or not (self.settings.infer_starts and flash.keys):
            return False
        if self._ended_s is None:
            return flash.time_s - self._flashed_s > _BETWEEN_SELECTIONS_S
        return not 0 <= self._ended_s - flash.time_s < _LATE_S[1]

    def _open(self, start: SelectionStart) -> None:
        self._seen, self._opened_s, self._ended_s = [], start.time_s, None
        if self.done:
            return
        if (have := self.typist.layout.key_count) != start.key_count:
            if self.settings.layout:
                self.notes.append(
                    f"The layout has {have} keys, but the markers are for {start.key_count}, so it was not used."
                )
            earlier, self.typist = self.typist, self._new_typist(for_key_count(start.key_count))
            self.typist.text = earlier.transcript
        self.attempt = Attempt(self.typist, self.parameters.score_model, self._stopping, start.target, self._was_idle)

    def _score(self, flash: Flash, cut: Cut) -> None:
        score = None
        self._scores.append(nan)
        if cut.epoch is not None:
            features = self.parameters.features(cut.epoch)
            self._scores[-1] = score = float(self.parameters.scorer(features))
            if flash.is_target is not None:
                self._labelled[flash.is_target] += (1, score)
            if unlike(cut.epoch, self.parameters.scales).any():
                score = None
                self.engine.tally.reject(Miss.SIZE)
        if _LATE_S[0] < self._opened_s - flash.time_s < _LATE_S[1]:  # It belongs to a selection that is over.
            return
        if score is not None and self.adapter and len(self._seen) < _MOST_KEPT_FLASHES:
            self._seen.append((features, score, flash.keys))
        if (
            self.attempt
            and flash.keys
            and max(flash.keys) < self.typist.layout.key_count
            and self.attempt.add(flash, score)
        ):
            self._close(choose=True)

    def _close(self, choose: bool) -> None:
        attempt, self.attempt = self.attempt, None
        if attempt is None:
            return
        if choose and attempt.flashes:
            on_page = self.typist.keys
            selection, self.effect = attempt.conclude()
            self._was_idle = attempt.idle > 0.95
            if selection.key is not None:
                self._learn(selection.key, selection.confidence, corrects=on_page[selection.key] == BACKSPACE)
            self.selections.append(selection)
        self.closed += 1

    def _learn(self, key: int, confidence: float, corrects: bool) -> None:
        """A selection teaches only once the next one has shown that it was not taken back."""
        if self.adapter and self._lesson and not corrects:
            chosen, seen = self._lesson
            features, scores = (np.array([each[part] for each in seen]) for part in (0, 1))
            is_target = np.array([chosen in keys for _, _, keys in seen], bool)
            self.parameters = self.adapter.update(self.parameters, features, scores, is_target)
        self._lesson = (key, self._seen) if confidence >= _LEARNING_CONFIDENCE else None
