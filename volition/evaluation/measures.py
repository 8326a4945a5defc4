"""Fitting one method to one person and testing it, at each length of calibration."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from threadpoolctl import threadpool_limits

from volition.basics.errors import VolitionError
from volition.calibration.runs import Run, read_run, unknown_markers
from volition.calibration.transfer import Prepared
from volition.drivers.intake.reading import Reading
from volition.evaluation.comparison import Comparison, Figures, Task
from volition.evaluation.splits import is_labelled, shortened
from volition.signals.engine import Preprocessing


@dataclass(frozen=True)
class Row:
    """One person's figures, averaged over folds. ``size`` is the calibration's length, or ``None`` for all of it."""

    person: str
    method: str
    size: int | None
    figures: Figures


@dataclass(frozen=True)
class Measured:
    rows: list[Row]
    problems: list[str]
    class_counts: list[int]  # Each example was held out once.


def run_task(task: Task) -> Measured:
    runs, problems = read_labelled(task.paths, task.reading, task.comparison)
    rows = []
    with threadpool_limits(1):  # So that the figures do not depend on the machine's cores.
        for size in (None, *task.sizes) if runs else ():
            try:
                if (figures := _measure(task, runs, size)) != Figures():
                    rows.append(Row(task.person, task.method, size, figures))
            except VolitionError as error:
                problems.append(f"{task.person}, {task.method}{f' from {size}' if size else ''}: {error}")
                if size is None:
                    break
    return Measured(rows, problems, task.comparison.class_counts(runs) if runs else [])


def read_labelled(paths: Sequence[Path], reading: Reading, comparison: Comparison) -> tuple[list[Run], list[str]]:
    """The runs that can be used, and why any other cannot."""
    runs: list[Run] = []
    read, problems, stimulus = [], [], comparison.stimulus
    for path in paths:
        try:
            read.append(read_run(path, reading))
        except VolitionError as error:
            problems.append(str(error))
    for run in comparison.label(read):
        try:
            if not run.events:
                raise unknown_markers(run, stimulus)
            if not any(is_labelled(event) and isinstance(event, stimulus) for event in run.events):
                raise VolitionError(f"{run.name} has no labelled {comparison.examples}.")
            run.require_aligned()
            run.require_unlike(runs)
            runs.append(run)
        except VolitionError as error:
            problems.append(str(error))
    return runs, problems


def _measure(task: Task, runs: list[Run], size: int | None) -> Figures:
    folds = []
    for train, test in task.comparison.split(runs, task.by_character):
        if (used := shortened(train, size) if size else train) is None:
            return Figures()
        folds.append(task.comparison.measure(task, used, test, size is None))
    return Figures.mean(folds)


def source_subjects(
    task: Task, preprocessing: Preprocessing, prepare: Callable[[Sequence[Run], Preprocessing], Prepared]
) -> list[Prepared]:
    """The source subjects for transfer learning: the result of ``prepare`` for each usable other person."""
    cache_key = replace(task, person="", paths=(), method="", others=(), parameters=())  # All tasks share the cache.
    return [other for paths in task.others if (other := _other(paths, preprocessing, cache_key, prepare)) is not None]


@lru_cache(maxsize=256)
def _other(
    paths: tuple[Path, ...],
    preprocessing: Preprocessing,
    task: Task,
    prepare: Callable[[Sequence[Run], Preprocessing], Prepared],
) -> Prepared | None:
    try:
        return prepare(read_labelled(paths, task.reading, task.comparison)[0], preprocessing)
    except VolitionError:
        return None
