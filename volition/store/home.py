"""Where each person's models and recordings are kept."""

import hashlib
import os
import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

from platformdirs import user_data_path

from volition.basics.errors import VolitionError
from volition.basics.files import WriteError, cannot_write, is_there
from volition.store.documents import NewerFormatError, save_document
from volition.store.file_dates import DATE_FORMAT, dates_of, note_dates

DEFAULT_SUBJECT = "default"
_SECOND = timedelta(seconds=1)
_RESERVED = re.compile(r"con|prn|aux|nul|com\d|lpt\d")  # By Windows.


def home() -> Path:
    return Path(os.environ.get("VOLITION_HOME") or user_data_path("volition", appauthor=False))


def unsaved_warnings(error: VolitionError) -> list[str]:
    """What to say when Volition goes on without saving a file. All the files of a full disk give the same words."""
    if isinstance(error, NewerFormatError):  # Reading the file has given a warning already.
        return []
    if not (isinstance(error, WriteError) and error.path and error.path.is_relative_to(home())):
        return [str(error)]
    cure = "Free some space" if error.is_full else "Check that folder, and its disk"
    return [f"Volition goes on, but cannot save some files in {home()} ({error.reason}). {cure}."]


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
        """An unused name in the subfolder ``kind``, which is made if need be."""
        self._make_folder(kind)
        return self._next_path(kind, what, suffix)

    def planned_path(self, kind: str, what: str, suffix: str) -> Path:
        """Like ``new_path``, but there is a name even if the disk is full or read-only."""
        with suppress(VolitionError):
            self._make_folder(kind)
        return self._next_path(kind, what, suffix)

    def files(self, kind: str, pattern: str) -> list[Path]:
        """The files in the subfolder ``kind`` that match ``pattern``, newest first."""
        dates = dates_of(self.folder / kind, pattern)
        # Earlier releases gave files of the same second an ending such as -2 or -adapted.
        return sorted(dates, key=lambda path: (dates[path], len(path.name), path), reverse=True)

    def _make_folder(self, kind: str) -> None:
        folder = self.folder / kind
        try:
            self.folder.mkdir(0o700, parents=True, exist_ok=True)
            folder.mkdir(0o700, exist_ok=True)
        except OSError as error:
            raise cannot_write(folder, error) from error
        if not is_there(profile := self.folder / "profile.json"):  # The folder's name may not be the person's.
            save_document(profile, {"name": self.name.strip()})
        note_dates(self.folder)

    def _next_path(self, kind: str, what: str, suffix: str) -> Path:
        """Names give the order, so a new one is dated after the others, even when summer time has just ended."""
        folder, date = self.folder / kind, datetime.now().replace(microsecond=0)
        tomorrow = date + timedelta(days=1)  # A later file comes from a clock that was wrong.
        date = max([date, *(each + _SECOND for each in dates_of(folder, "*").values() if each < tomorrow)])
        while is_there(path := folder / f"{date:{DATE_FORMAT}}-{what}{suffix}"):
            date += _SECOND
        return path
