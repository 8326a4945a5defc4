"""Scored flashes in; selections and text out. This joins decoding to the language prior and the keyboard."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from volition.basics.errors import VolitionError
from volition.signals.decoding import Overview
from volition.signals.events import Event, Flash, SelectionEnd, SelectionStart
from volition.signals.scenes import Effect
from volition.speller.decoding.cusum_switch import CusumSwitch
from volition.speller.decoding.dynamic_stopping import DynamicStopping, SelectionRule, StoppingRule
from volition.speller.decoding.likelihood import LikelihoodModel, ScoreModel
from volition.speller.decoding.no_control import SURELY_NO_CONTROL, NoControlTracker
from volition.speller.decoding.search_time import SearchTime
from volition.speller.journal import Edit, Predicted, journal_line
from volition.speller.keyboard.conversation import Conversation
from volition.speller.keyboard.layout import BACKSPACE, LABELS, RECENT, Layout, shape_of
from volition.speller.keyboard.layout_file import for_key_count
from volition.speller.keyboard.state import Keyboard
from volition.speller.language.capitals import sentence_case
from volition.speller.language.prior import Prediction
from volition.speller.language.sources import PredictionSource
from volition.speller.settings import SpellerSettings
from volition.speller.stimulation.orders import scatter_width

# A flash that is stamped 0.05 to 30 s before a selection's start belongs to an earlier one. More means a clock reset.
_JITTER_S, _CLOCK_RESET_S = 0.05, 30.0
_BETWEEN_SELECTIONS_S = 2.0
_WAKING_CONFIDENCE = 0.995  # Leaving a pause takes more than typing does, since a pause may last hours.
_UNCALIBRATED_GUESS_LIMIT = 0.3
_SURE_ENOUGH = 0.9  # The confidence of a selection from which the search time is learnt.
MOST_REPETITIONS = 15
_UNKNOWN_SCORES = ScoreModel(0.0, 1.0, 1.0, 1.0)

Language = Callable[[Layout], PredictionSource]


@dataclass(frozen=True)
class Selection:
    key: int | None
    symbol: str | None
    target: int | None
    flashes: int
    confidence: float

    def describe(self) -> str:
        return f"{self.symbol or '(nothing)'}  after {self.flashes} flashes"


@dataclass(frozen=True)
class Press:
    """A key that dynamic stopping chose, for whatever learns from it."""

    key: int
    confidence: float
    is_backspace: bool
    changed_text: bool
    attended: Mapping[float, float]  # By a flash's time, the probability that the key had been found. The rest are 1.


class Selector:
    def __init__(self, settings: SpellerSettings, language: Language | None = None) -> None:
        self.settings, self._language = settings, language
        self.conversation = Conversation(settings.text)
        self.notes: list[str] = []
        self.journal: list[str] = []  # Its lines, until they have been recorded.
        self.selections: list[Selection] = []
        self.rule: SelectionRule | None = None  # Of the selection that is open.
        self.effect: Effect | None = None  # Of the newest selection.
        self.closed = 0  # How many selections are over, cancelled ones too.
        self.search_time = SearchTime(settings.usual_search_s)
        self._search_began_s: float | None = None  # Of the newest selection, if its start tells.
        self._flash_times_s: list[float] = []
        self._opened = 0
        self._start = SelectionStart(-math.inf, 0)  # Of the newest selection.
        self._flashed_s = -math.inf
        self._ended_s: float | None = -math.inf  # None while a selection's flashes go on.
        self._decided: tuple[SelectionRule, int] | None = None  # With its key, while later flashes may still come.
        self._switch: CusumSwitch | None = None
        self._no_control, self._may_rest = NoControlTracker(), False
        self._shown: tuple[list[str], int, SelectionRule] | None = None  # For the overview: labels, columns, rule.
        self._use(Layout.of(settings.layout) if settings.layout else for_key_count(36))

    @property
    def text(self) -> str:
        """What this run typed."""
        return self.conversation.transcript()

    @property
    def done(self) -> bool:
        return self.settings.selections is not None and len(self.selections) >= self.settings.selections

    @property
    def most_repetitions(self) -> int:
        """Then a key is guessed, or none. A weak responder makes fewer mistakes where the flashes may go on."""
        is_adaptive_matrix = self.settings.adaptive_order and not self.settings.flashes_per_repetition
        return MOST_REPETITIONS * (2 if self.settings.uncalibrated or is_adaptive_matrix else 1)

    def take(self, event: Event, score: float | None, model: ScoreModel) -> None:
        """Take any event whose score is known already, as in a rehearsal."""
        match event:
            case SelectionStart():
                self.close()
                self.open(event, model)
            case Flash():
                self.add(event, score)
            case SelectionEnd():
                self.end(event)

    def prepare(self) -> None:
        """Give the keyboard the next selection's offers and interval. Any thread may, between selections."""
        if self.rule is None:
            keyboard = self.keyboard
            prediction = Prediction() if keyboard.shows_two_keys else self.predictions.get(self._opened)
            if RECENT in keyboard.keys and not prediction.recent:
                prediction = replace(prediction, recent=tuple(self.conversation.recent[: keyboard.keys.count(RECENT)]))
            keyboard.prediction, keyboard.learnt_interval_s = prediction, self.search_time.interval_s

    def ask(self, question: str) -> None:
        """Take a question of the partner's. Any thread may, between selections."""
        self.conversation.ask(question)
        self._ask_for_prediction()

    def open(self, start: SelectionStart, likelihood: LikelihoodModel) -> None:
        self._start, self._ended_s, self._decided = start, None, None
        if self.done:
            return
        if start.resting is not None:
            self.keyboard.paused, self._no_control = start.resting, NoControlTracker()
        self._match_key_count(start.key_count)
        self.prepare()
        keyboard, scores = self.keyboard, likelihood.known_scores()
        if keyboard.prediction != Prediction():
            self.journal.append(journal_line(Predicted(self._opened, keyboard.prediction)))
        self._opened += 1
        self._flash_times_s = []
        self._search_began_s = None if start.shown_s is None else start.time_s - start.shown_s + keyboard.reading_s
        self._may_rest = self.settings.own_window and not self.settings.repetitions and scores is not None
        if not keyboard.shows_two_keys:
            evidence = likelihood.begin(keyboard.prior(), self._no_control.prior(keyboard.paused), keyboard.offers)
            self._switch = None
            self.rule = DynamicStopping(evidence, self._stopping_rule(), keyboard.shown, keyboard.guessable)
            return
        if self._switch is None or self._switch.is_confirmation != keyboard.is_confirming:
            self._switch = CusumSwitch(scores or _UNKNOWN_SCORES, keyboard.is_confirming)
        self._switch.begin_selection()
        self.rule = self._switch

    def lacks_start(self, flash: Flash) -> bool:
        """Whether a flash begins a selection whose start marker was lost.

        Flashes go on for a while after a decision, and may come late. After an end or a long interval, they are new.
        """
        if self.rule or not flash.keys:
            return False
        if self._ended_s is None:
            return flash.time_s - self._flashed_s > _BETWEEN_SELECTIONS_S
        return not 0 <= self._ended_s - flash.time_s < _CLOCK_RESET_S

    def is_late(self, flash: Flash) -> bool:
        """Whether it belongs to a selection that is over."""
        return _JITTER_S < self._start.time_s - flash.time_s < _CLOCK_RESET_S

    def add(self, flash: Flash, score: float | None) -> Press | None:
        self._flashed_s = flash.time_s
        if not flash.keys or max(flash.keys) >= self._start.key_count or self.is_late(flash):
            return None
        if self.rule:
            if not self.rule.flashes:
                self._shown = (self.keyboard.labels, len(self.keyboard.rows[0]), self.rule)
            self._flash_times_s.append(flash.time_s)
            return self.close() if self.rule.add(flash.keys, score, self._found_by(flash)) else None
        if self._decided and self._ended_s is None:
            rule, key = self._decided
            rule.add(flash.keys, score, self._found_by(flash))
            self.keyboard.undo.revise(key, rule.probabilities)
        return None

    def end(self, end: SelectionEnd) -> Press | None:
        self._ended_s = end.time_s
        return self.close(choose=not end.cancelled)

    def close(self, choose: bool = True) -> Press | None:
        rule, self.rule = self.rule, None
        if rule is None:
            return None
        press = self._conclude(rule) if choose and rule.flashes else None
        self.closed += 1
        return press

    def overview(self) -> Overview:
        """In free typing, a key counts as wrong if it was deleted."""
        chosen, keyboard = self.selections.copy(), self.keyboard
        labels, columns, rule = self._shown or (keyboard.labels, len(keyboard.rows[0]), None)
        probabilities = rule.probabilities.tolist() if rule else [0.0] * len(labels)
        right = [each.key == each.target for each in chosen if each.target is not None]
        if not right:
            right = [each.symbol != LABELS[BACKSPACE] for each in chosen if each.key is not None]
        no_control = rule.no_control if rule else 0.0
        by_label = tuple(zip(labels, probabilities, strict=False))
        return Overview(by_label, columns, tuple(right), no_control, keyboard.layout.key_count)

    def _found_by(self, flash: Flash) -> float:
        began_s = self._search_began_s
        return 1.0 if began_s is None else self.search_time.found_by(flash.time_s - began_s)

    def _learn_search_time(self, rule: DynamicStopping, key: int) -> dict[float, float]:
        """Gives ``Press.attended``. After a selection with no key, nobody knows when the search began."""
        if self._search_began_s is None or (likelihoods := rule.evidence.onset_likelihoods(key)) is None:
            return {}
        flash_times_s = self._flash_times_s[: len(likelihoods)]
        times_s = np.array(flash_times_s) - self._search_began_s
        attended = np.cumsum(self.search_time.onset_posterior(times_s, likelihoods))
        if self.selections and self.selections[-1].key is not None and rule.probabilities[key] >= _SURE_ENOUGH:
            self.search_time.learn(times_s, likelihoods)
        return dict(zip(flash_times_s, attended.tolist(), strict=True))

    def _stopping_rule(self) -> StoppingRule:
        settings = self.settings
        confidence = max(settings.confidence, _WAKING_CONFIDENCE) if self.keyboard.paused else settings.confidence
        guess_limit = StoppingRule.guess_below_no_control
        if settings.repetitions:  # Whoever asks for a number of repetitions expects a key after them.
            guess_limit = _UNCALIBRATED_GUESS_LIMIT if settings.uncalibrated else SURELY_NO_CONTROL
        length = 2 * scatter_width(shape_of(self.keyboard.rows)) if settings.adaptive_order else None
        length = settings.flashes_per_repetition or length
        has_search = self._search_began_s is not None
        return StoppingRule(confidence, settings.repetitions, settings.own_window, guess_limit, length, has_search)

    def _conclude(self, rule: SelectionRule) -> Press | None:
        keyboard, key, press = self.keyboard, rule.decision(), None
        keys, draft, text, confidence = keyboard.keys, keyboard.draft, self.text, float(rule.probabilities.max())
        if key is None or not keyboard.accepts(key):
            selection, self.effect = Selection(None, None, self._start.target, rule.flashes, confidence), None
            keyboard.is_confirming = False  # A call that is not confirmed lapses.
        else:
            selection = Selection(key, keyboard.labels[key], self._start.target, rule.flashes, confidence)
            self.effect = keyboard.press(key, rule.probabilities)
            if isinstance(rule, DynamicStopping):
                self._decided = (rule, key)
                attended = self._learn_search_time(rule, key)
                press = Press(key, confidence, keys[key] == BACKSPACE, keyboard.draft != draft, attended)
        self._follow_attention(rule, selection)
        if selection.key is not None:
            self._ask_for_prediction()
        self.journal.append(journal_line(self._edit_since(text)))
        self.selections.append(selection)
        return press

    def _edit_since(self, before: str) -> Edit:
        text, draft = self.text, self.conversation.draft.text
        edit = Edit.between(before, text, self.keyboard.page)
        if draft != text.rpartition("\n")[2]:
            edit = replace(edit, draft=draft)
        if self.effect and self.effect.action == "speak":
            edit = replace(edit, said=self.effect.text, said_as_typed=self.conversation.spoken[-1].typed)
        return edit

    def _follow_attention(self, rule: SelectionRule, selection: Selection) -> None:
        """The speller goes to rest when the person has looked away for long enough."""
        self._no_control.carry_over(rule.no_control)
        if selection.key is None and self._may_rest and isinstance(rule, DynamicStopping):
            seconds = self._flashed_s - self._start.time_s + _BETWEEN_SELECTIONS_S
            self._no_control.add_time_away(seconds, rule.no_control)
            self.keyboard.paused = self._no_control.is_time_to_rest
        else:
            self._no_control.reset_time_away()

    def _match_key_count(self, key_count: int) -> None:
        """In a replay with other settings, or with another program's pages, the markers tell which page is shown."""
        keyboard, layout, had = self.keyboard, self.keyboard.layout, len(self.keyboard.keys)
        if had == key_count:
            return
        if pages := [page for page in range(len(layout.pages)) if len(layout.page(page)) == key_count]:
            keyboard.page = keyboard.page if keyboard.page in pages else pages[0]
            keyboard.paused = keyboard.is_confirming = False
        elif self.settings.own_window:
            keyboard.paused = True
        if len(keyboard.keys) != key_count:
            if self.settings.layout:
                self.notes.append(
                    f"The layout has {had} keys, but the markers are for {key_count}, so it was not used."
                )
            self._use(for_key_count(key_count))

    def _use(self, layout: Layout) -> None:
        self.keyboard = Keyboard(layout, self.settings.own_window, self.settings.sends, self.conversation)
        self.predictions = PredictionSource()
        if self._language:
            try:
                self.predictions = self._language(layout)
            except VolitionError as error:
                self.notes.append(str(error))
        self.conversation.cased = self.predictions.sentence_case or partial(sentence_case, code=self.settings.language)
        self._ask_for_prediction()

    def _ask_for_prediction(self) -> None:
        self.predictions.prepare(
            self.conversation.context if self.keyboard.page == 0 else None, self.conversation.turns
        )
