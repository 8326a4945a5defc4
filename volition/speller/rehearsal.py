"""Simulated typing with the real task and selector, where each flash's score is resampled from a person's real ones.

A target's score is shifted by (r − 1) times the mean target effect, where r depends on the target-to-target interval.

The person needs a log-normal search time to find each key, and longer where offers have several words. Until then they
read the offers in turn, and only a flash of the one that they are reading draws a response, of half the size.
"""

import math
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np

from volition.signals.arrays import Array, Floats
from volition.signals.events import SEARCH_SPREAD, USUAL_SEARCH_S, Event, Flash, SelectionStart
from volition.speller.decoding.likelihood import ScoreModel
from volition.speller.decoding.model import EPOCH_S
from volition.speller.keyboard.state import Keyboard
from volition.speller.selector import Selector
from volition.speller.task import SpellerTask, Steps

_SOA_S = 0.17
# r, by the number of those SOAs since the last target.
_RELATIVE_EFFECTS = {0: 0.5, 1: 0.5, 2: 0.85, 3: 0.85, 4: 1.0, 5: 1.0, 6: 1.0}
_LONG_INTERVAL_EFFECT, _READING_EFFECT = 1.1, 0.5

Response = TypeVar("Response")  # What the decoder would make of a stimulus's EEG.
Waiting = tuple[float, Event, Response | None]  # An event, after the time at which its EEG has arrived.


@dataclass(frozen=True)
class HeldOutScores:
    """Held-out scores, and the model by which the decoder reads them."""

    scores: Floats
    is_target: Array
    model: ScoreModel

    def rehearsal(self, seed: int | None = 0, search_s: float = USUAL_SEARCH_S) -> "Rehearsal":
        return Rehearsal(self, seed, search_s)


@dataclass(frozen=True)
class TypingCounts:
    """What typing took. ``characters`` are those that stand, and are right."""

    characters: int = 0
    seconds: float = 0.0
    flashes: int = 0
    selections: int = 0
    pressed: int = 0
    wrong: int = 0
    unfinished: int = 0  # Sentences.

    def __add__(self, other: "TypingCounts") -> "TypingCounts":
        return TypingCounts(
            *(ours + theirs for ours, theirs in zip(vars(self).values(), vars(other).values(), strict=True))
        )

    @property
    def characters_per_minute(self) -> float:
        return 60 * self.characters / max(self.seconds, 1)

    @property
    def wrong_share(self) -> float:
        return self.wrong / max(self.pressed, 1)


@dataclass(frozen=True)
class Search:
    began_s: float = -math.inf
    ends_s: float = -math.inf
    offer_keys: tuple[int, ...] = ()

    def key_being_read(self, time_s: float) -> int | None:
        share = (time_s - self.began_s) / (self.ends_s - self.began_s)
        return self.offer_keys[int(share * len(self.offer_keys))] if self.offer_keys else None


class BaseRehearsal(ABC, Generic[Response]):
    """``search_s`` is the person's median search time. With 0, they know at once where each key is."""

    def __init__(self, seed: int | None, search_s: float) -> None:
        self._rng, self._search_s = np.random.default_rng(seed), search_s

    def copy(
        self,
        sentences: Iterable[str],
        task: SpellerTask,
        new_selector: Callable[[], Selector],
        most_s: float = math.inf,
    ) -> TypingCounts:
        """Each sentence starts on an empty line, and every mistake is corrected. The learnt pace is carried over."""
        total, search_time = TypingCounts(), None
        for sentence in sentences:
            if total.seconds < most_s:
                selector = new_selector()
                selector.search_time = search_time = search_time or selector.search_time
                counts = self.play(task.spell(selector, sentence), selector, most_s - total.seconds)
                right = max(
                    at for at in range(len(sentence) + 1) if selector.conversation.draft.text.startswith(sentence[:at])
                )
                total += replace(counts, characters=right, unfinished=int(right < len(sentence)))
        return total

    def play(self, steps: Steps, selector: Selector, most_s: float) -> TypingCounts:
        """As in the engine, a flash is scored when its epoch is over, and other events wait their turn behind it."""
        waiting: deque[Waiting[Response]] = deque()
        time_s, flashes, search = 0.0, 0, Search()
        for step in steps:
            for event in (replace(each, time_s=time_s) for each in step.events):
                if isinstance(event, SelectionStart) and search.ends_s <= time_s - (event.shown_s or 0):
                    search = self._new_search(event, selector.keyboard)
                waiting += (responses := self._respond(event, search))
                flashes += sum(isinstance(each, Flash) for _, each, _ in responses)
            time_s += step.duration_s
            while waiting and waiting[0][0] <= time_s:
                self._deliver(selector, *waiting.popleft()[1:])
            if time_s >= most_s:
                break
        pressed = [each for each in selector.selections if each.key is not None]
        wrong = sum(each.key != each.target for each in pressed)
        return TypingCounts(0, time_s, flashes, len(selector.selections), len(pressed), wrong)

    def _new_search(self, start: SelectionStart, keyboard: Keyboard) -> Search:
        if start.shown_s is None or start.target is None or not self._search_s:
            return Search()
        began_s, seconds = start.time_s - start.shown_s, self._search_s * self._rng.lognormal(0, SEARCH_SPREAD)
        return Search(began_s, began_s + seconds + keyboard.reading_s, tuple(keyboard.offers))

    @abstractmethod
    def _respond(self, event: Event, search: Search) -> list[Waiting[Response]]: ...

    @abstractmethod
    def _deliver(self, selector: Selector, event: Event, response: Response | None) -> None: ...


class Rehearsal(BaseRehearsal[float]):
    """For flashes that evoke an ERP."""

    def __init__(self, responses: HeldOutScores, seed: int | None = 0, search_s: float = USUAL_SEARCH_S) -> None:
        super().__init__(seed, search_s)
        self._model, self._target_s = responses.model, -math.inf
        self._targets, self._others = responses.scores[responses.is_target], responses.scores[~responses.is_target]
        self._effect = float(self._model.clip(self._targets).mean() - self._model.clip(self._others).mean())

    def play(self, steps: Steps, selector: Selector, most_s: float) -> TypingCounts:
        self._target_s = -math.inf
        return super().play(steps, selector, most_s)

    def _respond(self, event: Event, search: Search) -> list[Waiting[float]]:
        time_s = event.time_s
        if not isinstance(event, Flash):
            return [(time_s, event, None)]
        if time_s < search.ends_s:
            score = self._score_while_reading(search.key_being_read(time_s) in event.keys)
        else:
            score = self._score(event, time_s - self._target_s)
            self._target_s = time_s if event.is_target else self._target_s
        return [(time_s + EPOCH_S, event, score)]

    def _deliver(self, selector: Selector, event: Event, response: float | None) -> None:
        selector.take(event, response, self._model)

    def _draw(self, is_target: bool) -> float:
        pool = self._targets if is_target else self._others
        return float(pool[self._rng.integers(len(pool))])

    def _score_while_reading(self, is_lit: bool) -> float:
        return self._draw(False) + _READING_EFFECT * self._effect * is_lit

    def _score(self, flash: Flash, since_s: float) -> float:
        score = self._draw(bool(flash.is_target))
        share = _RELATIVE_EFFECTS.get(round(min(since_s, 10) / _SOA_S), _LONG_INTERVAL_EFFECT)
        return score + (share - 1) * self._effect if flash.is_target else score
