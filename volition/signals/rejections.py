"""Counting what was used and what was rejected."""

from collections import Counter
from dataclasses import dataclass, field
from enum import Enum


class Rejection(Enum):
    """Why an epoch or window is rejected. The values complete the sentence 'rejected because ...'."""

    WAIT = "the EEG ended first"
    GAP = "samples were lost"
    LATE = "their markers came too late, or before the EEG began"
    CLOCK = "their markers are on another clock than the EEG"
    INVALID = "samples were not numbers"
    RATE = "samples came at a rate over 10% from the declared one"
    FLAT = "an electrode was flat"
    OFF_HEAD = "the electrodes saw no head"
    SPREAD = "their scores were far noisier than in calibration"
    AMPLITUDE = "the EEG was far larger or smaller than in calibration"


@dataclass
class RejectionCounts:
    """How many were seen, and how many rejected for each reason. ``noun`` is what messages call them."""

    noun: str
    total: int = 0
    rejected: Counter[Rejection] = field(default_factory=Counter)

    def add(self, reason: Rejection | None) -> None:
        self.total += 1
        if reason:
            self.rejected[reason] += 1

    def reject(self, reason: Rejection) -> None:
        """Reject one that ``add`` has already counted as accepted."""
        self.rejected[reason] += 1

    def copy(self) -> "RejectionCounts":
        return RejectionCounts(self.noun, self.total, self.rejected.copy())

    def describe(self, unfinished: int = 0) -> list[str]:
        """A sentence for each reason. Up to ``unfinished`` that the run's end cut off are not reported."""
        told = self.rejected - Counter({Rejection.WAIT: unfinished})
        one = f"One of the {self.noun} was"
        return [
            f"{one if count == 1 else f'{count} {self.noun} were'} rejected because {reason.value}."
            for reason, count in told.items()
        ]
