"""From the scores of sliding windows to a steady decision, and to the cursor that it moves."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from volition.imagery.parameters import ControlParameters
from volition.signals.arrays import Floats

UPDATES_PER_S = 16
UPDATES_PER_DRIFT = 8  # Windows overlap so much that the others would add nothing to a mean over minutes.
_FIRST_MEMORY_S, _LONGEST_MEMORY_S = 30.0, 120.0
_REACTION_S = 1.0  # Earlier windows hold mostly what came before the cue.
_CROSSING_S = 1.2  # From the centre to a target, at full certainty.
_PLACES = {"left": (-1, 0), "right": (1, 0), "tongue": (0, 1), "feet": (0, -1), "hands": (0, 1), "fists": (0, 1)}


@dataclass(frozen=True)
class Control:
    """``decision`` is a class, or ``None`` for rest. ``drift`` is what was taken off the scores."""

    stop: int
    time_s: float
    probabilities: Floats
    decision: int | None
    drift: Floats


class Controller:
    """Over a minute or two a person does a little of everything, so a lasting shift in the mean score is drift."""

    def __init__(
        self, tuning: ControlParameters, hop_s: float, smoothing_s: float, threshold: float, correct_drift: bool
    ) -> None:
        self._tuning, self._hop_s, self._threshold, self._correct_drift = tuning, hop_s, threshold, correct_drift
        self._smoothing = hop_s / (hop_s + smoothing_s)
        self._memory_s = _FIRST_MEMORY_S
        self._log_odds = self._drift = np.zeros_like(tuning.long_run)

    def update(self, stop: int, time_s: float, scores: Floats | None, learn: bool) -> Control:
        if scores is None:  # Bad data must not keep a device moving.
            self._log_odds = np.zeros_like(self._log_odds)
            return Control(stop, time_s, softmax(self._log_odds), None, self._drift)
        log_odds = self._tuning.window_gain * (scores - self._tuning.between_classes - self._drift)
        self._log_odds = self._log_odds + self._smoothing * (log_odds - self._log_odds)
        if self._correct_drift and learn:
            step_s = UPDATES_PER_DRIFT * self._hop_s
            self._memory_s = min(self._memory_s + step_s, _LONGEST_MEMORY_S)
            self._drift = self._drift + step_s / self._memory_s * (scores - self._tuning.long_run - self._drift)
        probabilities = softmax(self._log_odds)
        decision = int(probabilities.argmax()) if probabilities.max() >= self._threshold else None
        return Control(stop, time_s, probabilities, decision, self._drift)


def places_of(classes: Sequence[str]) -> Floats:
    """Classes x 2: each one's own side of the screen (x to the right, y up), or else the first free side."""
    places: dict[str, tuple[int, int]] = {}
    for name in sorted(classes, key=lambda name: name.lower() not in _PLACES):
        wishes = (_PLACES.get(name.lower()), *_PLACES.values())
        places[name] = next(place for place in wishes if place and place not in places.values())
    return np.array([places[name] for name in classes], float)


def steer(controls: Iterable[Control], cue_s: float, places: Floats, hop_s: float) -> tuple[Floats, int | None]:
    """Where the cursor has got to since a cue, and the class whose target it reached."""
    position = np.zeros(2)
    for control in controls:
        if control.time_s >= cue_s + _REACTION_S and control.decision is not None:
            position += places[control.decision] * control.probabilities[control.decision] * hop_s / _CROSSING_S
            if (places @ position).max() >= 1:
                return position, int((places @ position).argmax())
    return position, None
