"""What an imagery calibration measured, and what that means."""

from dataclasses import dataclass, replace

from volition.calibration.fitter import Verdict, grade, verdict_of
from volition.imagery.command_rates import CommandRates
from volition.store.models import Model


@dataclass(frozen=True)
class RestMeasures:
    """Live control on held-out windows, with the classes as ``commands``, and with any imagery as one ``switch``."""

    better_than_chance: bool  # At telling imagery from rest.
    commands: CommandRates | None
    switch: CommandRates | None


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
    rest: RestMeasures | None = None


def verdict(model: Model) -> Verdict:
    found = model.findings.measured(ImageryMeasures)
    if found.accuracy is None:
        text = f"This first model comes from {found.transfer_people} other people, and is untested on this person."
        return Verdict("A first model, from other people", text)
    chance = 1 / len(found.classes)
    measured = f"{found.accuracy:.0%} of {found.trials} held-out trials were right, where chance is {chance:.0%}"
    if model.findings.is_only_a_switch and found.rest and found.rest.switch:
        advice = (
            "That is no better than chance, but imagery was told from rest. So any imagery can be one command, "
            f"with --switch. {found.rest.switch.describe()}"
        )
        as_switch = replace(model.findings, better_than_chance=True)
        return verdict_of(as_switch, measured, "Ready for one command only", after=advice)
    control = "The calibration had too few pauses to learn rest from, so commands will come at rest too."
    if found.rest and found.rest.commands:
        control = f"{found.rest.commands.describe()} Lower --false-commands to make both rarer."
    return verdict_of(model.findings, measured, grade(found.accuracy >= 0.75), after=control)
