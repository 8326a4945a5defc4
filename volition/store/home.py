"""Where each person's models and recordings are kept."""

import hashlib
import os
import re
import unicodedata
from dataclasses import dataclass
from datetime import datetime
from itertools import count
from pathlib import Path

from platformdirs import user_data_path

from volition.basics.errors import VolitionError
from volition.basics.files import cannot_write
from volition.store.documents import save_document

DEFAULT_SUBJECT = "default"
_RESERVED = re.compile(r"con|prn|aux|nul|com\d|lpt\d")  # By Windows.


def home() -> Path:
    return Path(os.environ.get("VOLITION_HOME") or user_data_path("volition", appauthor=False))


def safe_name(name: str) -> str:
    """A folder name that is valid on every system. Different texts give different names."""
    safe = re.sub(r"[^\w-]+", "_", name)[-40:]
    if safe != name or _RESERVED.fullmatch(safe):
        safe += "-" + hashlib.sha256(name.encode("utf-8", "backslashreplace")).hexdigest()[:8]
    return safe


@dataclass(frozen=True)
class Person:
    name: str = DEFAULT_SUBJECT

    @property
    def folder(self) -> Path:
        """The person's folder. Names that differ only in case share one, because some file systems ignore case."""
        name = unicodedata.normalize("NFC", self.name.strip()).casefold()
        if not name:
            raise VolitionError("The person's name is empty. Type a name.")
        return home() / "people" / safe_name(name)

    def new_path(self, kind: str, what: str, suffix: str) -> Path:
        """An unused name in the subfolder ``kind``."""
        folder = self.folder / kind
        try:
            self.folder.mkdir(0o700, parents=True, exist_ok=True)
            folder.mkdir(0o700, exist_ok=True)
        except OSError as error:
            raise cannot_write(folder, error) from error
        if not (profile := self.folder / "profile.json").exists():  # The folder's name may not be the person's.
            save_document(profile, {"name": self.name.strip()})
        stem = f"{datetime.now():%Y-%m-%d-%H%M%S}-{what}"
        paths = (folder / f"{stem}{f'-{number}' if number > 1 else ''}{suffix}" for number in count(1))
        return next(path for path in paths if not path.exists())

    def files(self, kind: str, pattern: str) -> list[Path]:
        """The files in the subfolder ``kind`` that match ``pattern``, newest first."""
        return sorted(
            (self.folder / kind).glob(pattern), key=lambda path: (path.stat().st_mtime_ns, path), reverse=True
        )
