"""What the speller shows, step by step. There is no clock here: whoever shows the steps keeps the time."""

import math
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future
from dataclasses import replace
from itertools import chain, cycle, islice, repeat

import numpy as np

from volition.basics.translation import translator
from volition.signals.events import Flash, SelectionEnd, SelectionStart
from volition.signals.scenes import Step
from volition.speller.decoding.cusum_switch import CusumSwitch
from volition.speller.decoding.dynamic_stopping import DynamicStopping
from volition.speller.decoding.model import EPOCH_S
from volition.speller.keyboard.copy_spelling import CopySpelling
from volition.speller.keyboard.layout import Layout, in_rows, shape_of
from volition.speller.keyboard.state import Keyboard
from volition.speller.language.text import sentence_case
from volition.speller.scene import SpellerScene, Stimulus, scene_of
from volition.speller.selector import Selector
from volition.speller.stimulation.adaptive_order import AdaptiveOrder
from volition.speller.stimulation.orders import ORDERS, Group

MOST_REPETITIONS, _MOST_UNCALIBRATED = 15, 30
INTER_SELECTION_S = 2.0
_WAIT_S = 0.05
_VIGIL_S, _SLOW_BEAT_S, _QUICK_BEAT_S = 60.0, 0.6, 0.22


Steps = Iterator[Step[SpellerScene]]
_Beats = Iterator[tuple[Group, float]]  # Each with the darkness after it.


class SpellerTask:
    """``hold`` gives the reason why flashing must wait, if there is one. ``look_s`` is the time to find a key."""

    def __init__(
        self,
        layout: Layout,
        stimulus: Stimulus,
        look_s: float,
        hold: Callable[[], str | None],
        seed: int | None = None,
        language: str = "en",
    ) -> None:
        self._layout, self._stimulus, self._look_s, self._hold = layout, stimulus, look_s, hold
        self._language, self._tr = language, translator(language)
        self._rng, shapes = np.random.default_rng(seed), set(map(shape_of, layout.pages))
        self._orders = {shape: ORDERS[stimulus.order](shape, self._rng) for shape in shapes}
        self._adaptive = {shape: AdaptiveOrder(shape, stimulus.flash_s + stimulus.gap_s, self._rng) for shape in shapes}

    def calibrate(
        self, targets: list[int], repetitions: int, enough: Callable[[], Future[bool]] | None = None
    ) -> Steps:
        """Copy spelling. ``enough`` is asked between characters, while nothing flashes."""
        tr, shape = self._tr, self._layout.shape
        labels = [label or "·" for label in Keyboard(self._layout).labels_in(tr)]
        scene = SpellerScene(in_rows(labels, shape[1])).looking(self._stimulus)
        counted = tr("{number} of at most {total}") if enough else tr("{number} of {total}")
        for number, target in enumerate(targets, 1):
            asked = tr("Count the flashes of {key}").format(key=f" {labels[target]} ")
            scene = replace(scene, prompt=f"{asked}  ({counted.format(number=number, total=len(targets))})")
            while not (yield from self._select(scene, target, self._repeated(shape, repetitions), lambda: False)):
                pass
            text = scene.text + labels[target] + " " * (len(labels[target]) > 1)
            yield Step(scene := replace(scene, text=text, prompt=tr("Rest, and blink")), EPOCH_S + 0.2)
            if enough and number < len(targets):
                answer = enough()
                while not answer.done():
                    yield Step(scene, _WAIT_S)
                if answer.result():
                    return

    def spell(self, selector: Selector, goal: str | None = None, is_free: Callable[[], bool] = lambda: False) -> Steps:
        """Free typing, or with a ``goal``, copying it with mistakes corrected, until the person ``is_free`` of it."""
        script, settings = None if goal is None else CopySpelling(goal, selector.keyboard), selector.settings
        while not selector.done:
            selector.prepare()
            script = None if is_free() else script
            target = script.next_key() if script else None
            is_spent = script and (script.is_over or len(selector.selections) >= 5 * len(goal or ""))
            if is_spent and settings.selections is None:
                break
            prompt = self._tr("Copy: {text}").format(text=script.text[:60]) if script and script.text else ""
            scene = scene_of(selector.keyboard, prompt, self._tr).looking(self._stimulus)
            scene = replace(scene, voice=self._language if self._layout.speaks else None, stays_beside=settings.sends)
            closed, selections = selector.closed, len(selector.selections)

            def decided(closed: int = closed) -> bool:
                return selector.closed > closed

            # A cue that the person has left must not label what they choose instead.
            yield from self._select(scene, target, self._beats(selector), decided, is_free if script else lambda: False)
            while not decided():
                yield Step(replace(scene, message=self._hold() or ""), _WAIT_S)
            if len(selector.selections) > selections and (key := selector.selections[-1].key) is not None:
                effect = selector.effect and replace(
                    selector.effect, text=sentence_case(selector.effect.text, self._language)
                )
                yield Step(replace(scene, text=selector.keyboard.text, chosen=key, effect=effect), self._look_s / 3)

    def _repeated(self, shape: tuple[int, int], repetitions: int) -> _Beats:
        groups = with_rests(chain.from_iterable(islice(self._orders[shape], repetitions)))
        return zip(groups, repeat(self._stimulus.gap_s))

    def _beats(self, selector: Selector) -> _Beats:
        keyboard, settings = selector.keyboard, selector.settings
        if keyboard.is_on_screen:
            return self._vigil(selector)
        shape, most = shape_of(keyboard.rows), _MOST_UNCALIBRATED if settings.uncalibrated else MOST_REPETITIONS
        if not settings.adaptive:
            return self._repeated(shape, settings.repetitions or most)
        usable, order = keyboard.usable, self._adaptive[shape]
        groups = order.groups(
            usable, lambda: now.posterior if isinstance(now := selector.attempt, DynamicStopping) else None
        )
        return zip(islice(groups, most * order.flashes_per_repetition(len(usable))), repeat(self._stimulus.gap_s))

    def _vigil(self, selector: Selector) -> _Beats:
        """The two keys in turn, at uneven times: slowly, until the person seems to attend."""
        left_s, flash_s, is_confirming = _VIGIL_S, self._stimulus.flash_s, selector.keyboard.is_confirming
        for key in cycle((0, 1)):
            is_quick = is_confirming or (isinstance(now := selector.attempt, CusumSwitch) and now.suspects)
            beat_s = max(_QUICK_BEAT_S if is_quick else _SLOW_BEAT_S, flash_s + self._stimulus.gap_s)
            beat_s *= self._rng.uniform(0.9, 1.4)
            yield (key,), max(beat_s - flash_s, self._stimulus.gap_s)
            if (left_s := left_s - beat_s) < 0:
                return

    def _select(
        self,
        scene: SpellerScene,
        target: int | None,
        beats: _Beats,
        decided: Callable[[], bool],
        is_abandoned: Callable[[], bool] = lambda: False,
    ) -> Generator[Step[SpellerScene], None, bool]:
        """Flash for one key, and return whether that went uninterrupted."""
        while reason := self._hold():
            yield Step(replace(scene, message=reason), _WAIT_S)
        yield Step(replace(scene, cue=target), self._look_s * 0.75)
        yield Step(scene, self._look_s * 0.25, (SelectionStart(0, math.prod(shape_of(scene.labels)), target),))
        interrupted = False
        for keys, gap_s in beats:
            if decided() or (interrupted := bool(self._hold()) or is_abandoned()):
                break
            flash = Flash(0, keys, None if target is None else target in keys)
            yield Step(replace(scene, lit=keys), self._stimulus.flash_s, (flash,) if keys else ())
            yield Step(scene, gap_s)
        yield Step(scene, _WAIT_S, (SelectionEnd(0, interrupted),))
        return not interrupted


def with_rests(groups: Iterable[Group]) -> Iterator[Group]:
    """Put a dark beat between two flashes that share a key, because a key lit twice in a row is seen once."""
    last: Group = ()
    for group in groups:
        if not set(group).isdisjoint(last):
            yield ()
        yield (last := group)
