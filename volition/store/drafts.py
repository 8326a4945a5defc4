"""A person's draft and the history of what they said, kept so that a restart or a crash loses none of it."""

from dataclasses import asdict, dataclass, field
from functools import partial
from pathlib import Path

from volition.basics.values import Plain
from volition.store.documents import from_document, load_document, replace_document, salvage_document
from volition.store.home import Person

FORMAT_VERSION = 2
_MOST_ENTRIES = 300  # Older ones are in the transcripts.
_REMARKS = {
    "sent": "sent",
    "cleared": "cleared, not spoken",
    "repeated": "said again",
    "call": "called for help",
}


@dataclass(frozen=True)
class HistoryEntry:
    """``time`` is local, in ISO 8601, or empty if it is unknown.

    ``kind`` is spoken, interjection, sent, cleared, repeated or call; or in a transcript, draft.
    """

    time: str
    typed: str
    text: str  # In sentence case.
    kind: str = "spoken"
    is_withdrawn: bool = False

    def describe(self) -> str:
        """The text, and in brackets whatever else than speaking it once the person did."""
        remark = "taken back" if self.is_withdrawn else _REMARKS.get(self.kind)
        return f"{self.text} [{remark}]".lstrip() if remark else self.text


@dataclass(frozen=True)
class _Version1:
    text: str = ""
    spoken: int = 0  # How much of the text.
    recent: list[str] = field(default_factory=list)  # Sentences, newest first.


@dataclass(frozen=True)
class SavedDraft:
    text: str = ""
    history: list[HistoryEntry] = field(default_factory=list)  # Oldest first.

    @classmethod
    def load(cls, path: Path) -> "SavedDraft":
        return cls._parse(path, load_document(path, FORMAT_VERSION))

    @classmethod
    def salvage(cls, path: Path) -> tuple["SavedDraft", list[str]]:
        """Like ``load``, but a damaged file gives what is left of it, and a warning."""
        document, warnings = salvage_document(path, partial(cls._parse, path), FORMAT_VERSION)
        return cls._parse(path, document), warnings

    @classmethod
    def _parse(cls, path: Path, document: Plain) -> "SavedDraft":
        if document.get("format_version") != 1:
            return from_document(cls, document, path)
        # Version 1 had one line of text. What had been spoken of it is history, and only the rest is a draft.
        old = from_document(_Version1, document, path)
        said = dict.fromkeys(filter(None, [*reversed(old.recent), old.text[: old.spoken].strip()]))
        return cls(old.text[old.spoken :].lstrip(), [HistoryEntry("", each, each) for each in said])

    def save(self, path: Path) -> None:
        document = asdict(SavedDraft(self.text, self.history[-_MOST_ENTRIES:]))
        replace_document(path, document, partial(self._parse, path), FORMAT_VERSION, backup=False)


def draft_path(person: Person, simulated: bool) -> Path:
    return person.folder / ("draft-simulated.json" if simulated else "draft.json")
