"""What a speller's calibration measured, and what that means."""

from dataclasses import dataclass

from volition.calibration.verdict import Verdict, verdict_of
from volition.store.models import Model


@dataclass(frozen=True)
class SpellerMeasures:
    auc: float
    expected_accuracy: float
    expected_flashes: float
    expected_seconds: float
    accuracy_by_repetitions: list[float]
    flashes: int
    targets: int
    characters_per_minute: float | None = None  # Rehearsed. Version 1 models lack it.


def verdict(model: Model) -> Verdict:
    found = model.findings.measured(SpellerMeasures)
    is_good = found.expected_accuracy >= 0.9 and found.expected_flashes <= 70
    speed = f"{60 / found.expected_seconds:.1f} keys a minute, before word prediction"
    if found.characters_per_minute is not None:
        speed = f"{found.characters_per_minute:.0f} characters a minute, in everyday English with mistakes corrected"
    return verdict_of(
        model.findings,
        f"AUC {found.auc:.3f} on held-out characters",
        "Good: ready to type" if is_good else "Weak: typing will be slow, with mistakes",
        before=f"Expect about {speed}.",
    )
