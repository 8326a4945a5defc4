"""The text that a person is composing, saved so that a restart or a crash loses none of it."""

from dataclasses import asdict, dataclass, field
from pathlib import Path

from volition.store.documents import from_document, load_document, save_document
from volition.store.home import Person


@dataclass
class Draft:
    text: str = ""
    spoken: int = 0  # How many characters of the text have been spoken.
    recent: list[str] = field(default_factory=list)  # Sentences, newest first.

    @classmethod
    def load(cls, path: Path) -> "Draft":
        return from_document(cls, load_document(path), path)

    def save(self, path: Path) -> None:
        save_document(path, asdict(self))


def draft_path(person: Person, simulated: bool) -> Path:
    return person.folder / ("draft-simulated.json" if simulated else "draft.json")
