"""Continuous control: from the scores of sliding windows to a command, and from commands to the cursor."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from volition.imagery.learning import LearntScores
from volition.imagery.parameters import ControlParameters
from volition.imagery.recentring import RunningScoreMean
from volition.imagery.rest import CommandRule
from volition.signals.arrays import Floats

UPDATES_PER_S = 16
SMOOTHING_S, THRESHOLD = 0.4, 0.7
WINDOWS_PER_DRIFT_UPDATE = 8  # Windows overlap so much that one in eight is enough for re-centring.
_REACTION_S = 1.0  # Windows that end sooner after the cue hold mostly EEG from before it.
_CROSSING_S = 1.2  # The cursor's time from the centre to a target, at a probability of 1.
_BEYOND_TRIAL_S, _LONGEST_LAPSE_S, _LONGEST_HOLD_S = 3.0, 1.5, 600.0
_PLACES = {"left": (-1, 0), "right": (1, 0), "tongue": (0, 1), "feet": (0, -1), "hands": (0, 1), "fists": (0, 1)}


@dataclass(frozen=True)
class Control:
    """The output for the window that ends before sample ``stop``.

    ``decision`` is the command's index, or ``None`` for rest. ``direction`` is the class towards which the cursor
    moves; in that task a command is always wanted, so it needs no evidence against rest. ``drift`` is what will be
    subtracted from the next scores. ``activity`` is ``CommandRule.activity``, or ``None`` if rest was not learnt.
    """

    stop: int
    time_s: float
    probabilities: Floats
    decision: int | None
    direction: int | None
    drift: Floats
    activity: float | None = None


class Controller:
    """Drift correction, exponential smoothing of the log odds, and the choice between a command and rest.

        z ← z + α (g (s − b − d) − z),    α = hop_s / (hop_s + smoothing_s),    p = softmax(z)

    s is a window's scores, one per class. g and b are the model's ``window_gain`` and ``decision_boundary``, and d is
    the drift that ``RunningScoreMean`` estimates. The direction is the most probable class if its p reaches
    ``threshold``. The command comes from the ``rule``, and without one it is the direction. A rejected window resets z
    to zero and gives rest.

    d stands still while the ``rule`` holds one command for longer than a trial, which would otherwise fade. A command
    that has lasted ten minutes is taken for drift after all.
    """

    def __init__(
        self,
        control_parameters: ControlParameters,
        hop_s: float,
        drift_step_s: float,
        smoothing_s: float,
        threshold: float,
        correct_drift: bool,
        rule: CommandRule | None = None,
    ) -> None:
        self._tuning, self._threshold, self._correct_drift = control_parameters, threshold, correct_drift
        self._smoothing, self._hop_s, self._rule = smoothing_share(hop_s, smoothing_s), hop_s, rule
        self._score_mean = RunningScoreMean(control_parameters.calibration_mean, drift_step_s)
        self._log_odds = np.zeros_like(control_parameters.calibration_mean)
        self._held: int | None = None
        self._held_s = self._lapse_s = 0.0

    @property
    def follows_drift(self) -> bool:
        return self._correct_drift and not self._tuning.trial_s + _BEYOND_TRIAL_S < self._held_s < _LONGEST_HOLD_S

    def update(
        self,
        stop: int,
        time_s: float,
        scores: Floats | None,
        learn: bool,
        activity: float = 0.0,
        learnt: LearntScores | None = None,
    ) -> Control:
        """``scores`` is ``None`` for a rejected window. ``learn`` marks the windows that update the drift."""
        rule = self._rule
        if scores is None:  # Bad data must not keep a device moving.
            self._log_odds = np.zeros_like(self._log_odds)
            if rule:
                rule.reset()
            probabilities = softmax(self._log_odds)
            return Control(stop, time_s, probabilities, None, None, self._score_mean.drift, 0.0 if rule else None)
        centred = scores - self._tuning.decision_boundary - self._score_mean.drift
        log_odds = learnt.calibrated_gain * centred + learnt.log_odds if learnt else self._tuning.window_gain * centred
        self._log_odds = self._log_odds + self._smoothing * (log_odds - self._log_odds)
        if self.follows_drift and learn:
            self._score_mean.update(scores)
        probabilities = softmax(self._log_odds)
        direction = int(probabilities.argmax()) if probabilities.max() >= self._threshold else None
        if not rule:
            return Control(stop, time_s, probabilities, direction, direction, self._score_mean.drift)
        class_weight = learnt.class_weight if learnt else 1.0
        decision = rule.update(activity, self._log_odds, self._correct_drift and learn, class_weight)
        self._time_hold(decision)
        return Control(stop, time_s, probabilities, decision, direction, self._score_mean.drift, rule.activity)

    def _time_hold(self, decision: int | None) -> None:
        """A command counts as held through short lapses into rest."""
        self._lapse_s = self._lapse_s + self._hop_s if decision is None else 0.0
        if decision not in (None, self._held) or self._lapse_s > _LONGEST_LAPSE_S:
            self._held, self._held_s = decision, 0.0
        if self._held is not None:
            self._held_s += self._hop_s


def smoothing_share(hop_s: float, smoothing_s: float) -> float:
    """α, the weight of the newest window in exponential smoothing."""
    return hop_s / (hop_s + smoothing_s)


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

    After a reaction time of 1 s, each window moves the cursor in its direction by p · hop_s / 1.2 s, where p is that
    class's probability. Targets are at a distance of 1, and the cursor stops at the first that it reaches.
    """
    position = np.zeros(2)
    for control in controls:
        if control.time_s >= cue_s + _REACTION_S and control.direction is not None:
            position += places[control.direction] * control.probabilities[control.direction] * hop_s / _CROSSING_S
            if (places @ position).max() >= 1:
                return position, int((places @ position).argmax())
    return position, None
