"""Counting what was used and what was rejected."""

from collections import Counter
from dataclasses import dataclass, field

from volition.signals.clock import Miss


@dataclass
class Tally:
    things: str
    total: int = 0
    rejected: Counter[Miss] = field(default_factory=Counter)

    def add(self, miss: Miss | None) -> None:
        self.total += 1
        if miss:
            self.rejected[miss] += 1

    def reject(self, miss: Miss) -> None:
        """One that was counted as sound has turned out not to be."""
        self.rejected[miss] += 1

    def copy(self) -> "Tally":
        return Tally(self.things, self.total, self.rejected.copy())

    def describe(self, unfinished: int = 0) -> list[str]:
        """``unfinished`` is how many may go unmentioned for waiting when the run ended."""
        told = self.rejected - Counter({Miss.WAIT: unfinished})
        one = f"One of the {self.things} was"
        return [
            f"{one if count == 1 else f'{count} {self.things} were'} rejected because {miss.value}."
            for miss, count in told.items()
        ]
