"""What the speller shows, step by step. There is no clock here: whoever shows the steps keeps the time."""

from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future
from dataclasses import replace
from typing import Protocol

import numpy as np

from volition.basics.translation import translator
from volition.signals.events import SelectionEnd, SelectionStart
from volition.signals.scenes import Step
from volition.speller.decoding.cusum_switch import CusumSwitch
from volition.speller.decoding.dynamic_stopping import DynamicStopping
from volition.speller.decoding.likelihood import Posterior
from volition.speller.decoding.model import EPOCH_S
from volition.speller.keyboard.copy_spelling import CopySpelling
from volition.speller.keyboard.layout import Layout, in_rows, shape_of
from volition.speller.keyboard.state import INTER_SELECTION_S, Keyboard
from volition.speller.language.prior import READING_S_PER_WORD, Prediction
from volition.speller.scene import SpellerScene, scene_of
from volition.speller.selector import Selector
from volition.speller.stimulation.stimulus import Presentations, Stimulus
from volition.speller.stimulation.table import STIMULATIONS

_POLL_S = 0.05
_BEFORE_START = 0.75  # The share of the inter-selection interval that shows a cue, and precedes the start marker.
_TWO_KEY_SELECTION_S = 60.0
_QUESTION_S = 1.0  # To notice a question, before reading it.
_MOST_SELECTIONS_PER_CHARACTER = 5  # Then copying is given up.

Steps = Iterator[Step[SpellerScene]]


class CarerPause(Protocol):
    """A carer's pause is a rest, so that the person can still call, and can end it."""

    paused: bool


class _NoCarer:
    paused = False


def _never() -> bool:
    return False


class SpellerTask:
    """``hold`` gives any reason why the stimuli must wait.

    ``inter_selection_s`` is the time to find the next key. With ``None``, it follows the person's search time.
    """

    def __init__(
        self,
        layout: Layout,
        stimulus: Stimulus,
        inter_selection_s: float | None,
        hold: Callable[[], str | None],
        seed: int | None = None,
        language: str = "en",
    ) -> None:
        self._layout, self._stimulus, self._inter_selection_s, self._hold = layout, stimulus, inter_selection_s, hold
        self._language, self._tr = language, translator(language)
        self._stimulation = STIMULATIONS[stimulus.stimulation](stimulus, np.random.default_rng(seed))

    def calibrate(
        self, targets: list[int], repetitions: int, enough: Callable[[], Future[bool]] | None = None
    ) -> Steps:
        """Copy spelling with no feedback. ``enough`` is asked between characters, while nothing flashes."""
        tr, shape = self._tr, self._layout.shape
        labels = [label or "·" for label in Keyboard(self._layout).labels_in(tr)]
        scene = SpellerScene(in_rows(labels, shape[1])).styled(self._stimulus)
        counted = tr("{number} of at most {total}") if enough else tr("{number} of {total}")
        interval_s = self._inter_selection_s or INTER_SELECTION_S
        for number, target in enumerate(targets, 1):
            label = labels[target]
            asked = tr(self._stimulation.cue).format(key=f" {label} ")
            scene = replace(scene, prompt=f"{asked}  ({counted.format(number=number, total=len(targets))})")
            start, is_whole = SelectionStart(0, len(labels), target), False
            while not is_whole:
                presentations = self._stimulation.repeated(shape, repetitions, target)
                is_whole = yield from self._select(scene, start, interval_s, presentations)
            text = scene.text + (f"{label} " if len(label) > 1 else label)
            scene = replace(scene, text=text, prompt=tr("Rest, and blink"))
            yield Step(scene, EPOCH_S + 0.2)
            if enough and number < len(targets):
                answer = enough()
                while not answer.done():
                    yield Step(scene, _POLL_S)
                if answer.result():
                    return

    def spell(
        self,
        selector: Selector,
        goal: str | None = None,
        is_taken_over: Callable[[], bool] = _never,
        carer: CarerPause | None = None,
        questions: deque[str] | None = None,
    ) -> Steps:
        """Free typing, or copy spelling of a ``goal`` with mistakes corrected.

        Once the mouse has taken over a simulated person, which ``is_taken_over`` tells, the cues are dropped.
        One of the partner's ``questions`` ends the selection, and is shown for long enough to be read.
        """
        keyboard, settings, carer, was_paused = selector.keyboard, selector.settings, carer or _NoCarer(), False
        keyboard.inter_selection_s = self._inter_selection_s
        copying = None if goal is None else CopySpelling(goal, keyboard)

        def is_asked() -> bool:
            return bool(questions) and not keyboard.shows_two_keys  # A question never interrupts a call.

        while not selector.done:
            is_paused, resting = carer.paused, None
            if is_paused != was_paused:
                keyboard.paused = resting = is_paused
            elif is_paused and not keyboard.paused:  # The person has woken it.
                carer.paused = is_paused = False
            was_paused = is_paused
            while questions:
                yield from self._show_question(selector, questions.popleft())
            selector.prepare()
            if is_taken_over():
                copying = None
            target, prompt = None, ""
            if copying and not is_paused:
                target = copying.next_key()
                has_given_up = len(selector.selections) >= _MOST_SELECTIONS_PER_CHARACTER * len(goal or "")
                if (copying.is_over or has_given_up) and settings.selections is None:
                    break
                if copying.text:
                    prompt = self._tr("Copy: {text}").format(text=copying.text[:60])
            scene = scene_of(keyboard, prompt, self._tr, self._stimulus.stimulation).styled(self._stimulus)
            scene = replace(scene, voice=self._language if self._layout.speaks else None, stays_beside=settings.sends)
            scene = replace(scene, is_paused_by_carer=is_paused)
            if is_paused and not keyboard.is_confirming:
                scene = replace(scene, prompt=self._tr("Your helper has paused this. You can still wake it, or call."))

            def is_abandoned(is_paused: bool = is_paused, is_cued: bool = copying is not None) -> bool:
                # A cue that the person has left must not label what they choose instead.
                return carer.paused != is_paused or (is_cued and is_taken_over()) or is_asked()

            start = SelectionStart(0, len(keyboard.keys), target, resting)
            yield from self._choose_key(selector, scene, start, is_abandoned)

    def _show_question(self, selector: Selector, question: str) -> Steps:
        selector.ask(question)
        if not selector.keyboard.shows_two_keys:
            selector.keyboard.prediction = Prediction()
            scene = scene_of(selector.keyboard, "", self._tr).styled(self._stimulus)
            scene = replace(scene, voice=self._language if self._layout.speaks else None)
            reading_s = _QUESTION_S + READING_S_PER_WORD * len(selector.conversation.question.split())
            yield Step(replace(scene, stays_beside=selector.settings.sends), reading_s)

    def _choose_key(
        self, selector: Selector, scene: SpellerScene, start: SelectionStart, is_abandoned: Callable[[], bool]
    ) -> Steps:
        closed, selections, keyboard = selector.closed, len(selector.selections), selector.keyboard

        def is_decided() -> bool:
            return selector.closed > closed

        presentations = self._presentations(selector, start.target)
        interval_s = keyboard.inter_selection_s or keyboard.learnt_interval_s + keyboard.reading_s
        if not keyboard.shows_two_keys:
            start = replace(start, shown_s=round(_BEFORE_START * interval_s, 3))
        yield from self._select(scene, start, interval_s, presentations, is_decided, is_abandoned)
        while not is_decided():
            yield Step(replace(scene, message=self._hold() or ""), _POLL_S)
        if len(selector.selections) > selections and (key := selector.selections[-1].key) is not None:
            feedback = replace(scene.with_text_of(keyboard), chosen=key, effect=selector.effect)
            yield Step(feedback, (keyboard.inter_selection_s or min(keyboard.interval_s, INTER_SELECTION_S)) / 3)

    def _presentations(self, selector: Selector, target: int | None) -> Presentations:
        keyboard, settings = selector.keyboard, selector.settings
        is_confirming = keyboard.is_confirming

        def may_be_attending() -> bool:
            return is_confirming or (isinstance(rule := selector.rule, CusumSwitch) and rule.may_be_attending)

        def posterior_now() -> Posterior | None:
            return rule.posterior if isinstance(rule := selector.rule, DynamicStopping) else None

        if keyboard.shows_two_keys:
            return self._stimulation.two_keys(_TWO_KEY_SELECTION_S, may_be_attending, target)
        shape = shape_of(keyboard.rows)
        most = selector.most_repetitions
        if settings.adaptive_order:
            return self._stimulation.adaptive(shape, keyboard.shown, most, posterior_now, target)
        return self._stimulation.repeated(shape, settings.repetitions or most, target)

    def _select(
        self,
        scene: SpellerScene,
        start: SelectionStart,
        inter_selection_s: float,
        presentations: Presentations,
        is_decided: Callable[[], bool] = _never,
        is_abandoned: Callable[[], bool] = _never,
    ) -> Generator[Step[SpellerScene], None, bool]:
        """Show one selection's stimuli, and return whether that went uninterrupted."""
        while reason := self._hold():
            yield Step(replace(scene, message=reason), _POLL_S)
        yield Step(replace(scene, cue=start.target), inter_selection_s * _BEFORE_START)
        yield Step(scene, inter_selection_s * (1 - _BEFORE_START), (start,))
        is_interrupted = False
        for frames in presentations:
            if is_decided():
                break
            if self._hold() or is_abandoned():
                is_interrupted = True
                break
            for frame in frames:
                shown = replace(scene, lit=frame.lit, dark=frame.dark) if frame.lit or frame.dark else scene
                yield Step(shown, frame.duration_s, frame.events)
        yield Step(scene, _POLL_S, (SelectionEnd(0, is_interrupted),))
        return not is_interrupted
