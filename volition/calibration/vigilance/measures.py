"""What a vigilance calibration measured, and what that means."""

from dataclasses import dataclass

from volition.calibration.fitter import Verdict, grade, verdict_of
from volition.store.models import Model


@dataclass(frozen=True)
class VigilanceMeasures:
    correlation: float
    windows: int
    changes: int  # Of the label, between alert and drowsy.
    smoothing_s: float
    held_out: list[list[float]]  # The labels, and their estimates.


def held_out_step(windows: int) -> int:
    """``held_out`` keeps one window in so many."""
    return 1 + windows // 600


def verdict(model: Model) -> Verdict:
    found = model.findings.measured(VigilanceMeasures)
    caution = "The label changes so seldom that mere drift could give this. Check it on another recording."
    measured = f"On held-out stretches, the estimate correlates with the label at {found.correlation:.2f}"
    return verdict_of(
        model.findings, measured, grade(found.correlation >= 0.75), after=caution if found.changes < 3 else ""
    )
