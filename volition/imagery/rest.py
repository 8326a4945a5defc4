"""Rest as a state of its own: a command needs evidence that the person is imagining something, and then what.

This is the two-stage design of self-paced (asynchronous) interfaces, as in Scherer, Lee, Schlögl, Leeb, Bischof and
Pfurtscheller (2008), "Toward self-paced brain-computer communication: navigation through virtual worlds".
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, ndtri, softmax

from volition.signals.arrays import Floats

SWITCH = "go"  # The one command of a switch.
FALSE_COMMANDS = 0.12  # The most of rest that may pass for imagery, unless the user chooses another share.
COMMAND_PROBABILITY = 0.6  # The threshold of a class's probability, once there is evidence of imagery.
_REST_LABELS = ("rest", "idle")
_INITIAL_TIME_CONSTANT_S, _LONGEST_TIME_CONSTANT_S = 10.0, 30.0


def is_rest(label: str) -> bool:
    """Whether a cue with this label asks the person to imagine nothing."""
    return label.lower() in _REST_LABELS


@dataclass(frozen=True)
class RestParameters:
    """From held-out windows. The field names are keys in model files.

    A window's activity score has a mean of 0 at rest and of ``separation`` (d′) during imagery, and an SD of 1. The
    others are the mean and SD at rest of ``CommandRule.evidence``, with classes and for a switch.
    """

    separation: float
    evidence_mean: float = 0.0
    evidence_sd: float = 1.0
    switch_mean: float = 0.0
    switch_sd: float = 1.0


class CommandRule:
    """Turns each window's activity score x, and the classes' smoothed log odds z, into a command or rest.

        a ← a + α (d′ (x − o − d′/2) − a)        the log likelihood ratio of imagery against rest, smoothed
        e = a + max z − mean z                   the evidence for the likeliest class against rest
        θ = mean of e at rest + Φ⁻¹(1 − false_commands) · SD of e at rest

    The command is the likeliest class if e ≥ θ, a ≥ 0, and its probability reaches ``threshold``. A cued rest class is
    left out of z. A switch ignores the classes: there e = a, and the command's index is 0.

    The offset o follows drift by online expectation-maximisation: o ← o + (Δ / τ) (x − o − P(imagery | x) d′). Unlike
    a running mean, it expects no balance of rest and imagery, so neither fades when it lasts. Δ is ``drift_step_s``,
    and τ grows from 10 s to 30 s.
    """

    def __init__(
        self,
        parameters: RestParameters,
        classes: Sequence[str],
        smoothing: float,
        drift_step_s: float,
        false_commands: float = FALSE_COMMANDS,
        threshold: float = COMMAND_PROBABILITY,
        is_switch: bool = False,
    ) -> None:
        self._separation, self._smoothing, self._drift_step_s = parameters.separation, smoothing, drift_step_s
        self._movements = [0] if is_switch else [index for index, name in enumerate(classes) if not is_rest(name)]
        mean, sd = parameters.evidence_mean, parameters.evidence_sd
        if is_switch:
            mean, sd = parameters.switch_mean, parameters.switch_sd
        self._least_evidence, self._threshold = mean + sd * float(ndtri(1 - false_commands)), threshold
        self._offset, self._time_constant_s = 0.0, _INITIAL_TIME_CONSTANT_S
        self.reset()

    @property
    def activity(self) -> float:
        """From 0 to 1, for display. It passes one half where the evidence is enough for a command."""
        return float(expit(min(self._imagery, self.evidence - self._least_evidence)))

    def reset(self) -> None:
        """Forget the evidence, as after bad data."""
        self.evidence = self._imagery = -(self._separation**2) / 2

    def update(self, score: float, log_odds: Floats, follow_drift: bool, class_weight: float = 1.0) -> int | None:
        """Return the command's index, or ``None`` for rest. ``class_weight`` scales the classes' part in e."""
        score -= self._offset
        ratio = self._separation * (score - self._separation / 2)
        self._imagery += self._smoothing * (ratio - self._imagery)
        if follow_drift:
            self._time_constant_s = min(self._time_constant_s + self._drift_step_s, _LONGEST_TIME_CONSTANT_S)
            self._offset += self._drift_step_s / self._time_constant_s * (score - expit(ratio) * self._separation)
        movements = log_odds[self._movements]
        self.evidence = self._imagery + class_weight * float(movements.max() - movements.mean())
        if self.evidence < self._least_evidence or self._imagery < 0 or softmax(movements).max() < self._threshold:
            return None
        return self._movements[int(np.argmax(movements))]
