"""What a c-VEP calibration measured, and the verdict on it."""

from dataclasses import dataclass

from volition.calibration.details import Detail
from volition.calibration.fitter import Verdict, verdict_of
from volition.signals.arrays import Floats
from volition.store.models import Model

ACCURACY_EVERY_S = 0.5
_GOOD_D_PRIME = 2.5


@dataclass(frozen=True)
class CodeMeasures:
    d_prime: float  # Between the target and another key, after one second.
    accuracy_by_seconds: list[float]  # After each ``ACCURACY_EVERY_S``.
    trials: int
    seconds: float  # Of flicker.
    characters_per_minute: float | None = None  # Rehearsed.


@dataclass(frozen=True)
class Patterns(Detail):
    stored_as = "patterns"
    patterns: Floats  # Components x channels.


def verdict(model: Model) -> Verdict:
    found = model.findings.measured(CodeMeasures)
    accuracies, speed = found.accuracy_by_seconds[:4] or [0.0], found.characters_per_minute
    expected = f"Expect about {speed or 0:.0f} characters a minute, in everyday English with mistakes corrected."
    return verdict_of(
        model.findings,
        f"With c-VEP, {accuracies[-1]:.0%} of held-out keys were right after {ACCURACY_EVERY_S * len(accuracies):g} s",
        "Good: ready to type" if found.d_prime >= _GOOD_D_PRIME else "Weak: typing will be slow, with mistakes",
        before="" if speed is None else expected,
    )
