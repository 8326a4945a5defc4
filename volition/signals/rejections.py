"""Counting what was used and what was rejected."""

from collections import Counter
from dataclasses import dataclass, field
from enum import Enum


class Rejection(Enum):
    """Why samples cannot be had. The values complete 'rejected because ...'."""

    WAIT = "the EEG ended first"
    GAP = "samples were lost"
    LATE = "their markers came too late, or before the EEG began"
    CLOCK = "their markers are on another clock than the EEG"
    INVALID = "samples were not numbers"
    RATE = "samples came at a rate over 10% from the declared one"
    FLAT = "an electrode was flat"
    SIZE = "the EEG was far larger or smaller than in calibration"


@dataclass
class RejectionCounts:
    things: str
    total: int = 0
    rejected: Counter[Rejection] = field(default_factory=Counter)

    def add(self, reason: Rejection | None) -> None:
        self.total += 1
        if reason:
            self.rejected[reason] += 1

    def reject(self, reason: Rejection) -> None:
        """One that was counted as sound has turned out not to be."""
        self.rejected[reason] += 1

    def copy(self) -> "RejectionCounts":
        return RejectionCounts(self.things, self.total, self.rejected.copy())

    def describe(self, unfinished: int = 0) -> list[str]:
        """``unfinished`` is how many may go unmentioned for waiting when the run ended."""
        told = self.rejected - Counter({Rejection.WAIT: unfinished})
        one = f"One of the {self.things} was"
        return [
            f"{one if count == 1 else f'{count} {self.things} were'} rejected because {reason.value}."
            for reason, count in told.items()
        ]
