"""Continuous control: from the scores of sliding windows to a command, and from commands to the cursor."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from volition.imagery.parameters import ControlParameters
from volition.imagery.recentring import RunningScoreMean
from volition.signals.arrays import Floats

UPDATES_PER_S = 16
WINDOWS_PER_DRIFT_UPDATE = 8  # Windows overlap so much that one in eight is enough for re-centring.
_REACTION_S = 1.0  # Windows that end sooner after the cue hold mostly EEG from before it.
_CROSSING_S = 1.2  # The cursor's time from the centre to a target, at a probability of 1.
_PLACES = {"left": (-1, 0), "right": (1, 0), "tongue": (0, 1), "feet": (0, -1), "hands": (0, 1), "fists": (0, 1)}


@dataclass(frozen=True)
class Control:
    """The output for the window that ends before sample ``stop``.

    ``decision`` is a class's index, or ``None`` for rest. ``drift`` is what will be subtracted from the next scores.
    """

    stop: int
    time_s: float
    probabilities: Floats
    decision: int | None
    drift: Floats


class Controller:
    """Drift correction, exponential smoothing of the log odds, and a threshold below which the command is rest.

        z ← z + α (g (s − b − d) − z),    α = hop_s / (hop_s + smoothing_s),    p = softmax(z)

    s is a window's scores, one per class. g and b are the model's ``window_gain`` and ``decision_boundary``, and d is
    the drift that ``RunningScoreMean`` estimates. The command is the most probable class if its p reaches
    ``threshold``. A rejected window resets z to zero and gives rest.
    """

    def __init__(
        self,
        control_parameters: ControlParameters,
        hop_s: float,
        smoothing_s: float,
        threshold: float,
        correct_drift: bool,
    ) -> None:
        self._tuning, self._threshold, self._correct_drift = control_parameters, threshold, correct_drift
        self._smoothing = hop_s / (hop_s + smoothing_s)
        self._score_mean = RunningScoreMean(control_parameters.calibration_mean, WINDOWS_PER_DRIFT_UPDATE * hop_s)
        self._log_odds = np.zeros_like(control_parameters.calibration_mean)

    def update(self, stop: int, time_s: float, scores: Floats | None, learn: bool) -> Control:
        """``scores`` is ``None`` for a rejected window. ``learn`` marks the windows that update the drift."""
        if scores is None:  # Bad data must not keep a device moving.
            self._log_odds = np.zeros_like(self._log_odds)
            return Control(stop, time_s, softmax(self._log_odds), None, self._score_mean.drift)
        log_odds = self._tuning.window_gain * (scores - self._tuning.decision_boundary - self._score_mean.drift)
        self._log_odds = self._log_odds + self._smoothing * (log_odds - self._log_odds)
        if self._correct_drift and learn:
            self._score_mean.update(scores)
        probabilities = softmax(self._log_odds)
        decision = int(probabilities.argmax()) if probabilities.max() >= self._threshold else None
        return Control(stop, time_s, probabilities, decision, self._score_mean.drift)


def places_of(classes: Sequence[str]) -> Floats:
    """Each class's target, as classes x 2 (x to the right, y up): its usual side, or else the first free one."""
    places: dict[str, tuple[int, int]] = {}
    for name in sorted(classes, key=lambda name: name.lower() not in _PLACES):
        free = [place for place in _PLACES.values() if place not in places.values()]
        usual = _PLACES.get(name.lower())
        places[name] = usual if usual is not None and usual in free else free[0]
    return np.array([places[name] for name in classes], float)


def steer(controls: Iterable[Control], cue_s: float, places: Floats, hop_s: float) -> tuple[Floats, int | None]:
    """The cursor's position (x, y) since a cue, and the class whose target it has reached, if any.

    After a reaction time of 1 s, each command moves the cursor towards its class's target by p · hop_s / 1.2 s, where p
    is that class's probability. Targets are at a distance of 1, and the cursor stops at the first that it reaches.
    """
    position = np.zeros(2)
    for control in controls:
        if control.time_s >= cue_s + _REACTION_S and control.decision is not None:
            position += places[control.decision] * control.probabilities[control.decision] * hop_s / _CROSSING_S
            if (places @ position).max() >= 1:
                return position, int((places @ position).argmax())
    return position, None
