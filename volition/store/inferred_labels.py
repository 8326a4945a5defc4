"""The labels that a run with no calibration has inferred, kept until a model has been fitted to them."""

import hashlib
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from volition.store.documents import from_document, load_document, save_document
from volition.store.home import Person


@dataclass(frozen=True)
class InferredLabels:
    recording: str  # Its path, from the person's folder if it is in there.
    paradigm: str
    date: str  # Of the last change, as in the names of files.
    targets_s: list[float]  # The times of flashes.
    non_targets_s: list[float]

    @classmethod
    def load(cls, path: Path) -> "InferredLabels":
        return from_document(cls, load_document(path), path)

    def save(self, path: Path) -> None:
        save_document(path, asdict(self))


def recording_name(person: Person, recording: Path) -> str:
    """A path that is still right after the person has been renamed, or their folder moved."""
    is_inside = recording.is_relative_to(person.folder)
    return recording.relative_to(person.folder).as_posix() if is_inside else str(recording.absolute())


def labels_path(person: Person, recording: Path) -> Path:
    digest = hashlib.sha256(recording_name(person, recording).encode("utf-8", "backslashreplace")).hexdigest()
    return person.folder / f"labels-{digest[:8]}.json"


def waiting_labels(person: Person) -> list[Path]:
    return sorted(person.folder.glob("labels-*.json"))


def discard_labels(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
