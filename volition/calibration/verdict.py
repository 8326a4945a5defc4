"""What calibration found, in plain words."""

from dataclasses import dataclass

from volition.store.models import Findings


@dataclass(frozen=True)
class Verdict:
    headline: str
    text: str


def verdict_of(findings: Findings, measured: str, headline: str, before: str = "", after: str = "") -> Verdict:
    """``measured`` is the main figure, as a clause. The rest is said only of a model that is better than chance."""
    measured += ", with labels that were inferred during use" if findings.self_taught else ""
    measured += " (simulated)." if findings.simulated else "."
    if not findings.better_than_chance:
        advice = "This model is no better than chance. Check the electrodes, and calibrate again."
        return Verdict("This calibration did not work", f"{measured} {advice}")
    if findings.cut_short:
        advice = "The calibration was cut short, so this figure is uncertain. Calibrate again, to its end."
        return Verdict("Cut short: calibrate again", f"{measured} {advice}")
    return Verdict(headline, f"{before} {measured} {after}".strip())


def grade(is_good: bool) -> str:
    return "Good: ready to use" if is_good else "Weak: expect mistakes"
