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
    """A run's state, for display. ``probabilities`` has each key's or class's probability.

    ``right`` says of each decision whether it was correct.
    """

    probabilities: tuple[tuple[str, float], ...] = ()
    columns: int = 1
    right: tuple[bool, ...] = ()
    idle: float | None = None  # The probability that the person attends nothing, where that is known.
    choices: int | None = (
        None  # The number of choices for the ITR, where it differs from the length of ``probabilities``.
    )

    @property
    def accuracy(self) -> float | None:
        return sum(self.right) / len(self.right) if self.right else None

    def bits_per_minute(self, elapsed_s: float) -> float:
        """The information transfer rate (ITR)."""
        bits = bits_per_selection(self.choices or len(self.probabilities), self.accuracy or 0)
        return bits * len(self.right) * 60 / max(elapsed_s, 1)


class Decoder(Protocol):
    engine: Engine

    @property
    def settings(self) -> object:
        """A dataclass with all that decides, beside the model."""

    @property
    def done(self) -> bool: ...

    def feed(self, chunk: Chunk, events: Iterable[Event]) -> Sequence[Decision]:
        """Return the decisions that this input completes."""

    def finish(self) -> Sequence[Decision]: ...

    def take_journal(self) -> list[str]:
        """Return and clear the entries that replay needs besides the samples and markers."""

    def result(self) -> Result: ...

    def overview(self) -> Overview:
        """The run's state, for display. It is safe to call from any thread."""

    def warnings(self) -> list[str]: ...

    def rejection_counts(self) -> list[RejectionCounts]: ...

    def uses(self, event: Event) -> bool:
        """Whether such an event can lead to a decision."""

    def trouble(self) -> str | None:
        """What is wrong with the electrodes at this moment."""


def bits_per_selection(choices: int, accuracy: float) -> float:
    """Wolpaw's information transfer rate (ITR) per selection, taken as zero at or below chance.

        B = log₂ N + P log₂ P + (1 − P) log₂((1 − P) / (N − 1))

    N is ``choices`` and P is ``accuracy``. Wolpaw et al. (2002), "Brain-computer interfaces for communication and
    control".
    """
    if choices * accuracy <= 1:
        return 0.0
    errors = (1 - accuracy) * math.log2((1 - accuracy) / (choices - 1)) if accuracy < 1 else 0.0
    return math.log2(choices) + accuracy * math.log2(accuracy) + errors
