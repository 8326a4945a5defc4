"""What an imagery calibration measured, and what that means."""

from dataclasses import dataclass

from volition.calibration.fitter import Verdict, grade, verdict_of
from volition.store.models import Model


@dataclass(frozen=True)
class ImageryMeasures:
    classes: tuple[str, ...]
    trial_s: float
    band_hz: list[float]
    transfer_people: int
    accuracy: float | None = None
    confusion: list[list[int]] | None = None
    trials: int = 0
    artefact_trials: int = 0


def verdict(model: Model) -> Verdict:
    found = model.findings.measured(ImageryMeasures)
    if found.accuracy is None:
        text = f"This first model comes from {found.transfer_people} other people, and is untested on this person."
        return Verdict("A first model, from other people", text)
    chance = 1 / len(found.classes)
    measured = f"{found.accuracy:.0%} of {found.trials} held-out trials were right, where chance is {chance:.0%}"
    return verdict_of(model.findings, measured, grade(found.accuracy >= 0.75))
