"""What is remembered about this machine: who used it last, and each source's delay."""

import math
from dataclasses import asdict, dataclass, field
from pathlib import Path

from volition.basics.errors import VolitionError
from volition.basics.values import Plain
from volition.store.documents import from_document, load_document, replace_document, salvage_document
from volition.store.home import home


@dataclass
class Settings:
    last_person: str = ""
    delays_s: dict[str, float] = field(default_factory=dict)  # By the stream's name.

    @classmethod
    def load(cls) -> "Settings":
        return cls._parse(load_document(_path()))

    @classmethod
    def salvage(cls) -> tuple["Settings", list[str]]:
        """Like ``load``, but a damaged file gives what is left of it, and a warning."""
        document, warnings = salvage_document(_path(), cls._parse)
        return cls._parse(document), warnings

    def save(self) -> None:
        replace_document(_path(), asdict(self), self._parse)

    @classmethod
    def _parse(cls, document: Plain) -> "Settings":
        settings = from_document(cls, document, path := _path())
        if not all(type(each) in (int, float) and math.fabs(each) < 5 for each in settings.delays_s.values()):
            raise VolitionError(
                f"Each of delays_s in {path} must be a number of seconds below 5. Correct or delete the file."
            )
        return settings


def _path() -> Path:
    return home() / "settings.json"


def measured_delays_s() -> dict[str, float]:
    """The delays that can be read. A live run warns of a damaged file when its session is made."""
    return Settings.salvage()[0].delays_s
