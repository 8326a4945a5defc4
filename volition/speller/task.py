"""What the speller shows, step by step. There is no clock here: whoever shows the steps keeps the time."""

import math
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future
from dataclasses import replace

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
from volition.speller.keyboard.state import Keyboard
from volition.speller.language.text import sentence_case
from volition.speller.scene import SpellerScene, scene_of
from volition.speller.selector import Selector
from volition.speller.stimulation.stimulus import Presentations, Stimulus
from volition.speller.stimulation.table import STIMULATIONS

MOST_REPETITIONS, _MOST_UNCALIBRATED_REPETITIONS = 15, 30
INTER_SELECTION_S = 2.0
_POLL_S = 0.05
_TWO_KEY_SELECTION_S = 60.0
_MOST_SELECTIONS_PER_CHARACTER = 5  # Then copying is given up.

Steps = Iterator[Step[SpellerScene]]


def _never() -> bool:
    return False


class SpellerTask:
    """``inter_selection_s`` is the time to find the next key. ``hold`` gives any reason why the stimuli must wait."""

    def __init__(
        self,
        layout: Layout,
        stimulus: Stimulus,
        inter_selection_s: float,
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
        for number, target in enumerate(targets, 1):
            label = labels[target]
            asked = tr("Count the flashes of {key}").format(key=f" {label} ")
            scene = replace(scene, prompt=f"{asked}  ({counted.format(number=number, total=len(targets))})")
            is_whole = False
            while not is_whole:
                is_whole = yield from self._select(
                    scene, target, self._stimulation.repeated(shape, repetitions, target)
                )
            text = scene.text + (f"{label} " if len(label) > 1 else label)
            scene = replace(scene, text=text, prompt=tr("Rest, and blink"))
            yield Step(scene, EPOCH_S + 0.2)
            if enough and number < len(targets):
                answer = enough()
                while not answer.done():
                    yield Step(scene, _POLL_S)
                if answer.result():
                    return

    def spell(self, selector: Selector, goal: str | None = None, is_taken_over: Callable[[], bool] = _never) -> Steps:
        """Free typing, or copy spelling of a ``goal`` with mistakes corrected.

        Once the mouse has taken over a simulated person, which ``is_taken_over`` tells, the cues are dropped.
        """
        copying, settings = None if goal is None else CopySpelling(goal, selector.keyboard), selector.settings
        while not selector.done:
            selector.prepare()
            if is_taken_over():
                copying = None
            target, prompt = None, ""
            if copying:
                target = copying.next_key()
                has_given_up = len(selector.selections) >= _MOST_SELECTIONS_PER_CHARACTER * len(goal or "")
                if (copying.is_over or has_given_up) and settings.selections is None:
                    break
                if copying.text:
                    prompt = self._tr("Copy: {text}").format(text=copying.text[:60])
            scene = scene_of(selector.keyboard, prompt, self._tr).styled(self._stimulus)
            scene = replace(scene, voice=self._language if self._layout.speaks else None, stays_beside=settings.sends)
            # A cue that the person has left must not label what they choose instead.
            yield from self._choose_key(selector, scene, target, is_taken_over if copying else _never)

    def _choose_key(
        self, selector: Selector, scene: SpellerScene, target: int | None, is_abandoned: Callable[[], bool]
    ) -> Steps:
        closed, selections = selector.closed, len(selector.selections)

        def is_decided() -> bool:
            return selector.closed > closed

        yield from self._select(scene, target, self._presentations(selector, target), is_decided, is_abandoned)
        while not is_decided():
            yield Step(replace(scene, message=self._hold() or ""), _POLL_S)
        if len(selector.selections) > selections and (key := selector.selections[-1].key) is not None:
            if effect := selector.effect:
                effect = replace(effect, text=sentence_case(effect.text, self._language))
            feedback = replace(scene, text=selector.keyboard.text, chosen=key, effect=effect)
            yield Step(feedback, self._inter_selection_s / 3)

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
        most = _MOST_UNCALIBRATED_REPETITIONS if settings.uncalibrated else MOST_REPETITIONS
        if settings.adaptive_order:
            return self._stimulation.adaptive(shape, keyboard.shown, most, posterior_now, target)
        return self._stimulation.repeated(shape, settings.repetitions or most, target)

    def _select(
        self,
        scene: SpellerScene,
        target: int | None,
        presentations: Presentations,
        is_decided: Callable[[], bool] = _never,
        is_abandoned: Callable[[], bool] = _never,
    ) -> Generator[Step[SpellerScene], None, bool]:
        """Show one selection's stimuli, and return whether that went uninterrupted."""
        while reason := self._hold():
            yield Step(replace(scene, message=reason), _POLL_S)
        start = SelectionStart(0, math.prod(shape_of(scene.labels)), target)
        yield Step(replace(scene, cue=target), self._inter_selection_s * 0.75)
        yield Step(scene, self._inter_selection_s * 0.25, (start,))
        is_interrupted = False
        for frames in presentations:
            if is_decided():
                break
            if self._hold() or is_abandoned():
                is_interrupted = True
                break
            for frame in frames:
                yield Step(replace(scene, lit=frame.lit) if frame.lit else scene, frame.duration_s, frame.events)
        yield Step(scene, _POLL_S, (SelectionEnd(0, is_interrupted),))
        return not is_interrupted
