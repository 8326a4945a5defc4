"""What evaluation needs to know of a paradigm, and what it measures."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path

import numpy as np
from sklearn.metrics import roc_auc_score

from volition.calibration.runs import Run
from volition.drivers.intake.reading import Reading
from volition.evaluation.splits import Split
from volition.signals.arrays import Array
from volition.signals.events import Event
from volition.store.models import ParameterValue

TRANSFER = "+transfer"


@dataclass(frozen=True)
class Figures:
    auc: float | None = None
    accuracy: float | None = None
    bits_per_minute: float | None = None
    nonzero_weights: float | None = None
    fit_seconds: float | None = None
    false_commands: float | None = None
    right_commands: float | None = None

    @classmethod
    def mean(cls, several: Sequence["Figures"]) -> "Figures":
        """The mean of each figure, leaving out the values that are ``None``."""
        known = ([value for each in several if (value := getattr(each, name)) is not None] for name in FIGURES)
        return cls(*(float(np.mean(values)) if values else None for values in known))


FIGURES = tuple(each.name for each in fields(Figures))


@dataclass(frozen=True)
class Comparison:
    """``measure`` fits on some runs and tests on others. It is told whether the calibration has its full length."""

    stimulus: type[Event]
    unit: str  # What a calibration's length is counted in.
    main_figure: str
    usual_methods: tuple[str, ...]
    usual_sizes: tuple[int, ...]
    split: Callable[[Sequence[Run], bool], list[Split]]
    measure: Callable[["Task", list[Run], list[Run], bool], Figures]
    class_counts: Callable[[Sequence[Run]], list[int]]  # How many independent examples of each class the runs hold.
    examples: str  # What those are called.
    transfer_methods: tuple[str, ...] = ()
    label: Callable[[list[Run]], list[Run]] = list  # For labels that are not among the markers.


@dataclass(frozen=True)
class Task:
    """One method on one person. Its ``repr`` is the key under which its result is cached."""

    person: str
    paths: tuple[Path, ...]
    paradigm: str
    comparison: Comparison = field(repr=False)
    method: str
    reading: Reading
    sizes: tuple[int, ...]
    by_character: bool = False
    band: str | None = None
    others: tuple[tuple[Path, ...], ...] = ()
    parameters: tuple[tuple[str, ParameterValue], ...] = ()  # Those of the method that differ from its defaults.
    stimulation: str | None = field(default=None, repr=False)  # The recordings tell it.


def auc_of(truth: Array, scores: Array) -> float | None:
    return float(roc_auc_score(truth, scores)) if 0 < np.sum(truth) < len(truth) else None
