"""What each of a person's cued imagery runs measured, kept for comparing days."""

from dataclasses import dataclass
from datetime import date
from functools import partial
from pathlib import Path

from volition.basics.values import Plain, to_plain
from volition.store.documents import from_document, replace_document, salvage_document
from volition.store.home import Person


@dataclass(frozen=True)
class RunProgress:
    """``right`` counts the ``trials`` whose class was right; a switch has no classes. ERD is in per cent."""

    day: str
    task: str
    simulated: bool
    trials: int
    right: int | None = None
    false_commands: float | None = None
    erd_c3: float | None = None
    erd_c4: float | None = None
    level: int | None = None  # At the run's end.
    score: int | None = None

    def __post_init__(self) -> None:
        date.fromisoformat(self.day)
        if not 0 <= (self.right or 0) <= self.trials or self.trials == 0:
            raise ValueError("the counts of trials are impossible")


@dataclass(frozen=True)
class _Document:
    runs: tuple[RunProgress, ...] = ()


def load_progress(person: Person) -> tuple[tuple[RunProgress, ...], list[str]]:
    """The runs, oldest first, and a warning if the file is damaged."""
    path = _path(person)
    document, warnings = salvage_document(path, partial(_parse, path))
    return _parse(path, document).runs, warnings


def add_progress(person: Person, run: RunProgress) -> None:
    path = _path(person)
    replace_document(path, to_plain(_Document((*load_progress(person)[0], run))), partial(_parse, path))


def _path(person: Person) -> Path:
    return person.folder / "progress.json"


def _parse(path: Path, document: Plain) -> _Document:
    return from_document(_Document, document, path)
