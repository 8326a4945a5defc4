"""What every paradigm's decoder offers."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

from volition.signals.channels import Chunk
from volition.signals.engine import Engine
from volition.signals.events import Event
from volition.signals.rejections import RejectionCounts


class Decision(Protocol):
    """A dataclass, whose fields are its JSON."""

    def describe(self) -> str: ...


class Result(Protocol):
    """All that a run decided: a dataclass, whose fields are its JSON."""

    def describe(self, simulated: bool) -> str: ...

    def remark(self) -> str | None:
        """Why the description is empty, if that needs saying."""


@dataclass(frozen=True)
class Overview:
    """How a run is going. ``chances`` has each key's or class's probability, and ``right`` each decision's verdict."""

    chances: tuple[tuple[str, float], ...] = ()
    columns: int = 1
    right: tuple[bool, ...] = ()
    idle: float | None = None  # The probability that the person attends nothing, where that is known.
    choices: int | None = None  # In a usual decision, if ``chances`` may be those of an unusual one.

    @property
    def accuracy(self) -> float | None:
        return sum(self.right) / len(self.right) if self.right else None

    def bits_per_minute(self, elapsed_s: float) -> float:
        return (
            bits_per_selection(self.choices or len(self.chances), self.accuracy or 0)
            * len(self.right)
            * 60
            / max(elapsed_s, 1)
        )


class Decoder(Protocol):
    engine: Engine

    @property
    def done(self) -> bool: ...

    def feed(self, chunk: Chunk, events: Iterable[Event]) -> Sequence[Decision]:
        """Return the decisions that this input completes."""

    def finish(self) -> Sequence[Decision]: ...

    def take_journal(self) -> list[str]:
        """What replay will need that the samples and markers do not tell, since this was last asked."""

    def result(self) -> Result: ...

    def overview(self) -> Overview:
        """Any thread may ask."""

    def warnings(self) -> list[str]: ...

    def rejection_counts(self) -> list[RejectionCounts]: ...

    def uses(self, event: Event) -> bool:
        """Whether such an event can lead to a decision."""

    def trouble(self) -> str | None:
        """What is wrong with the electrodes at this moment."""


def bits_per_selection(choices: int, accuracy: float) -> float:
    """Wolpaw's information transfer, which is nothing at chance or below."""
    if choices * accuracy <= 1:
        return 0.0
    errors = (1 - accuracy) * math.log2((1 - accuracy) / (choices - 1)) if accuracy < 1 else 0.0
    return math.log2(choices) + accuracy * math.log2(accuracy) + errors
