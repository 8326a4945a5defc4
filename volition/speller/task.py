"""What the speller shows, step by step. There is no clock here: whoever shows the steps keeps the time."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice

import numpy as np

from volition.signals.events import Flash, SelectionEnd, SelectionStart, Step
from volition.speller.decoder import SpellerDecoder
from volition.speller.layout import Layout
from volition.speller.orders import rows_and_columns
from volition.speller.scorer import EPOCH_S

MOST_REPETITIONS = 15
_WAIT_S = 0.05


@dataclass(frozen=True)
class Pace:
    flash_s: float = 0.1
    gap_s: float = 1 / 15
    look_s: float = 2.0  # Time to find the next key.


@dataclass(frozen=True)
class SpellerScene:
    labels: tuple[tuple[str, ...], ...]
    text: str = ""
    prompt: str = ""
    lit: tuple[int, ...] = ()
    cue: int | None = None
    chosen: int | None = None
    message: str = ""


Steps = Iterator[Step[SpellerScene]]


class SpellerTask:
    """``hold`` gives the reason why flashing must wait, if there is one."""

    def __init__(self, layout: Layout, pace: Pace, hold: Callable[[], str | None], seed: int | None = None) -> None:
        self._layout, self._pace, self._hold = layout, pace, hold
        self._order = rows_and_columns(layout.shape, np.random.default_rng(seed))

    def calibrate(self, targets: list[int], repetitions: int) -> Steps:
        """Copy spelling: the person counts the flashes of each cued key."""
        text = ""
        for number, target in enumerate(targets, 1):
            prompt = f"Count the flashes of  {self._layout.keys[target]}   ({number} of {len(targets)})"
            scene = SpellerScene(self._layout.rows, text, prompt)
            while not (yield from self._select(scene, target, repetitions, lambda: False)):
                pass
            text += self._layout.keys[target]
            yield Step(replace(scene, text=text), EPOCH_S + 0.2)

    def spell(self, decoder: SpellerDecoder, goal: str | None = None) -> Steps:
        """Free typing, or with a ``goal``, copying it with mistakes corrected."""
        while not decoder.done:
            target = None if goal is None else self._layout.next_key(decoder.text, goal)
            if goal is not None and (target is None or len(decoder.selections) >= 3 * len(goal)):
                break
            scene = SpellerScene(self._layout.rows, decoder.text, f"Copy: {goal}" if goal else "")
            closed, selections = decoder.closed, len(decoder.selections)

            def decided(closed: int = closed) -> bool:
                return decoder.closed > closed

            yield from self._select(scene, target, decoder.settings.repetitions or MOST_REPETITIONS, decided)
            while not decided():
                yield Step(replace(scene, message=self._hold() or ""), _WAIT_S)
            if len(decoder.selections) > selections:
                yield Step(replace(scene, text=decoder.text, chosen=decoder.selections[-1].key), self._pace.look_s / 3)

    def _select(
        self, scene: SpellerScene, target: int | None, repetitions: int, decided: Callable[[], bool]
    ) -> Generator[Step[SpellerScene], None, bool]:
        """Flash for one key, and return whether that went uninterrupted."""
        while reason := self._hold():
            yield Step(replace(scene, message=reason), _WAIT_S)
        yield Step(replace(scene, cue=target), self._pace.look_s * 0.75)
        yield Step(scene, self._pace.look_s * 0.25, (SelectionStart(0, len(self._layout.keys), target),))
        interrupted = False
        for keys in chain.from_iterable(islice(self._order, repetitions)):
            if decided() or (interrupted := bool(self._hold())):
                break
            flash = Flash(0, keys, None if target is None else target in keys)
            yield Step(replace(scene, lit=keys), self._pace.flash_s, (flash,))
            yield Step(scene, self._pace.gap_s)
        yield Step(scene, _WAIT_S, (SelectionEnd(0, interrupted),))
        return not interrupted
