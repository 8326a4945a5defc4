"""Watching the two keys of a small screen, for as long as it takes."""

import math

import numpy as np

from volition.signals.arrays import Floats
from volition.signals.events import Flash
from volition.signals.scenes import Effect
from volition.speller.decoding.dynamic_stopping import Selection
from volition.speller.decoding.likelihood import ScoreModel
from volition.speller.keyboard.state import Keyboard

# In log odds, by the scores' separation. A faint response's sum moves so slowly that it seldom strays far by chance.
_SEPARATIONS, _WAKING, _SUSPICION = (0.7, 2.0), (7.0, 9.5), (0.6, 1.5)
_CONFIRMING_SHARE = 0.75
_ATTENDED, _IDLE = 0.97, 0.04  # How often a flash draws a response, from an attended key and from none.
_FIRST_MEMORY, _LONGEST_MEMORY = 60, 300  # In flashes.


class CusumSwitch:
    """Page's cumulative sum for each key: hours of evidence against it are forgotten, so waking is always as quick.

    The scores' level and spread are followed, since sleep, talk and slow flashes all change them.
    """

    def __init__(self, keyboard: Keyboard, model: ScoreModel) -> None:
        self._keyboard, self._model, self.rows = keyboard, model, keyboard.rows
        self._needed, self._suspicion = (
            np.interp(model.lift / model.sd, _SEPARATIONS, each) for each in (_WAKING, _SUSPICION)
        )
        self._needed *= _CONFIRMING_SHARE if keyboard.is_confirming else 1
        self._sums = np.zeros(len(keyboard.keys))
        self._level, self._variance, self._memory = model.level, model.sd**2, _FIRST_MEMORY
        self._target: int | None = None
        self.flashes = 0

    @property
    def suspects(self) -> bool:
        return bool(self._sums.max() > self._suspicion)

    @property
    def probabilities(self) -> Floats:
        odds = 1000 * np.exp(np.minimum(self._sums - self._sums.min() - self._needed, 10))
        return odds / (1 + odds.sum())

    @property
    def idle(self) -> float:
        return 1 - float(self.probabilities.sum())

    def begin(self, target: int | None) -> "CusumSwitch":
        self._target, self.flashes = target, 0
        return self

    def add(self, flash: Flash, score: float | None) -> bool:
        self.flashes += 1
        if score is not None:
            was_suspected = self.suspects and self._sums.argmax() in flash.keys
            deviation = float(self._model.clip(np.array(score))) - self._level
            lift = max(self._model.lift, 0.05 * self._model.sd)
            ratio = math.exp(min(50, lift * (deviation - lift / 2) / max(self._variance, self._model.sd**2)))
            step = math.log((1 + _ATTENDED * (ratio - 1)) / (1 + _IDLE * (ratio - 1)))
            self._sums[list(flash.keys)] = np.maximum(self._sums[list(flash.keys)] + step, 0)
            self._sums -= max(0, self._sums.min() - self._suspicion)  # What lifts both keys is no gaze.
            if not was_suspected:
                self._memory = min(self._memory + 1, _LONGEST_MEMORY)
                self._level += deviation / self._memory
                self._variance += (deviation**2 - self._variance) / self._memory
        return self._is_sure

    def conclude(self) -> tuple[Selection, Effect | None]:
        keyboard, index = self._keyboard, int(self._sums.argmax())
        probabilities, is_sure = self.probabilities, self._is_sure
        if not is_sure:
            keyboard.is_confirming = False
            return Selection(None, None, self._target, self.flashes, float(probabilities[index])), None
        selection = Selection(index, keyboard.labels[index], self._target, self.flashes, float(probabilities[index]))
        return selection, keyboard.press(index, probabilities)

    @property
    def _is_sure(self) -> bool:
        return bool(np.ptp(self._sums) >= self._needed)
