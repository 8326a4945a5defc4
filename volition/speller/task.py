"""What the speller shows, step by step. There is no clock here: whoever shows the steps keeps the time."""

from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future
from dataclasses import dataclass, replace
from itertools import chain, islice
from typing import ClassVar, Self

import numpy as np

from volition.basics.errors import VolitionError
from volition.signals.events import Flash, SelectionEnd, SelectionStart
from volition.signals.scenes import Scene, Step
from volition.speller.adaptive import AdaptiveOrder
from volition.speller.layout import WORD, Layout, Rows, label_of
from volition.speller.orders import ADAPTIVE, ORDERS, Group
from volition.speller.scorer import EPOCH_S
from volition.speller.selector import Selector
from volition.speller.typist import Typist

MOST_REPETITIONS, _MOST_UNCALIBRATED = 15, 30
LOOK_S = 2.0
STYLES = ("brighten", "colour", "face")
_WAIT_S = 0.05


@dataclass(frozen=True)
class Stimulus:
    """How keys flash. It shapes the response, so a model remembers it. ``style`` may be a picture's path."""

    order: str = ADAPTIVE
    style: str = "brighten"
    flash_s: float = 0.1
    gap_s: float = 1 / 15


@dataclass(frozen=True)
class SpellerScene(Scene):
    flickers: ClassVar[bool] = True

    labels: Rows
    text: str = ""
    prompt: str = ""
    style: str = "brighten"
    offers: tuple[int, ...] = ()  # The keys that offer words.
    lit: Group = ()
    cue: int | None = None
    chosen: int | None = None

    @property
    def caption(self) -> str:
        return self.text[-36:] or self.prompt

    @property
    def to_copy(self) -> str:
        return self.text

    def unlit(self) -> Self:
        return replace(self, lit=())


Steps = Iterator[Step[SpellerScene]]


def no_style(style: str) -> VolitionError:
    return VolitionError(f"{style} is no style or picture. Give --style {', '.join(STYLES)}, or a PNG or JPEG file.")


def scene_of(typist: Typist, prompt: str = "", style: str = "brighten") -> SpellerScene:
    prompt = "Paused. Look at “pause” to go on." if typist.paused else prompt
    offers = tuple(index for index, key in enumerate(typist.keys) if key == WORD)
    return SpellerScene(typist.layout.in_rows(typist.labels), typist.text, prompt, style, offers)


class SpellerTask:
    """``hold`` gives the reason why flashing must wait, if there is one. ``look_s`` is the time to find a key."""

    def __init__(
        self, layout: Layout, stimulus: Stimulus, look_s: float, hold: Callable[[], str | None], seed: int | None = None
    ) -> None:
        self._layout, self._stimulus, self._look_s, self._hold = layout, stimulus, look_s, hold
        self._order = ORDERS[stimulus.order](layout.shape, rng := np.random.default_rng(seed))
        self._adaptive = AdaptiveOrder(layout.shape, stimulus.flash_s + stimulus.gap_s, rng)

    def calibrate(
        self, targets: list[int], repetitions: int, enough: Callable[[], Future[bool]] | None = None
    ) -> Steps:
        """Copy spelling. ``enough`` is asked between characters, while nothing flashes."""
        labels = [label_of(key) or "·" for key in self._layout.page()]
        scene = SpellerScene(self._layout.in_rows(labels), style=self._stimulus.style)
        for number, target in enumerate(targets, 1):
            count = f"{number} of {'at most ' if enough else ''}{len(targets)}"
            scene = replace(scene, prompt=f"Count the flashes of  {labels[target]}   ({count})")
            while not (yield from self._select(scene, target, self._repeated(repetitions), lambda: False)):
                pass
            scene = replace(
                scene, text=scene.text + labels[target] + " " * (len(labels[target]) > 1), prompt="Rest, and blink"
            )
            yield Step(scene, EPOCH_S + 0.2)
            if enough and number < len(targets):
                answer = enough()
                while not answer.done():
                    yield Step(scene, _WAIT_S)
                if answer.result():
                    return

    def spell(self, selector: Selector, goal: str | None = None) -> Steps:
        """Free typing, or with a ``goal``, copying it with mistakes corrected."""
        prompt = f"Copy: {goal[:60]}" if goal else ""
        patience = selector.settings.selections or 5 * len(goal or "")
        while not selector.done:
            selector.prepare()
            target = None if goal is None else selector.typist.next_key(goal)
            if (
                goal is not None
                and selector.settings.selections is None
                and (target is None or len(selector.selections) >= patience)
            ):
                break
            scene = scene_of(selector.typist, prompt, self._stimulus.style)
            scene = replace(scene, voice=selector.settings.language if self._layout.speaks else None)
            closed, selections = selector.closed, len(selector.selections)

            def decided(closed: int = closed) -> bool:
                return selector.closed > closed

            yield from self._select(scene, target, self._groups(selector), decided)
            while not decided():
                yield Step(replace(scene, message=self._hold() or ""), _WAIT_S)
            if len(selector.selections) > selections and (key := selector.selections[-1].key) is not None:
                yield Step(
                    replace(scene, text=selector.typist.text, chosen=key, effect=selector.effect), self._look_s / 3
                )

    def _repeated(self, repetitions: int) -> Iterator[Group]:
        return with_rests(chain.from_iterable(islice(self._order, repetitions)))

    def _groups(self, selector: Selector) -> Iterator[Group]:
        most = _MOST_UNCALIBRATED if selector.settings.uncalibrated else MOST_REPETITIONS
        if not selector.settings.adaptive:
            return self._repeated(selector.settings.repetitions or most)
        usable = selector.typist.usable
        groups = self._adaptive.groups(usable, lambda: attempt.belief if (attempt := selector.attempt) else None)
        return islice(groups, most * self._adaptive.flashes_per_repetition(len(usable)))

    def _select(
        self, scene: SpellerScene, target: int | None, groups: Iterable[Group], decided: Callable[[], bool]
    ) -> Generator[Step[SpellerScene], None, bool]:
        """Flash for one key, and return whether that went uninterrupted."""
        while reason := self._hold():
            yield Step(replace(scene, message=reason), _WAIT_S)
        yield Step(replace(scene, cue=target), self._look_s * 0.75)
        yield Step(scene, self._look_s * 0.25, (SelectionStart(0, self._layout.key_count, target),))
        interrupted = False
        for keys in groups:
            if decided() or (interrupted := bool(self._hold())):
                break
            flash = Flash(0, keys, None if target is None else target in keys)
            yield Step(replace(scene, lit=keys), self._stimulus.flash_s, (flash,) if keys else ())
            yield Step(scene, self._stimulus.gap_s)
        yield Step(scene, _WAIT_S, (SelectionEnd(0, interrupted),))
        return not interrupted


def with_rests(groups: Iterable[Group]) -> Iterator[Group]:
    """Put a dark beat between two flashes that share a key, because a key lit twice in a row is seen once."""
    last: Group = ()
    for group in groups:
        if not set(group).isdisjoint(last):
            yield ()
        yield (last := group)
