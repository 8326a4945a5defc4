"""When each of a person's files was made. The file system's dates do not tell, since a backup may renew them.

Volition's own files have the date in their name. The dates of other files are noted in the person's ``dates.json``.
"""

import re
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from volition.basics.errors import VolitionError
from volition.store.documents import load_document, save_document

DATE_FORMAT = "%Y-%m-%d-%H%M%S"
_DATED = re.compile(r"(\d{4})-(\d\d)-(\d\d)-(\d\d)(\d\d)(\d\d)-")
_ORDERED_KINDS = ("models", "recordings", "transcripts")


def date_of(path: Path) -> datetime:
    return _date_in_name(path) or _noted_date(path, _load_dates(path.parent.parent))


def dates_of(folder: Path, pattern: str) -> dict[Path, datetime]:
    """The date of each file in a subfolder of a person's folder that matches ``pattern``."""
    dates, noted = {}, _load_dates(folder.parent)
    for path in _listed(folder, pattern):
        with suppress(OSError):
            dates[path] = _date_in_name(path) or _noted_date(path, noted)
    return dates


def note_dates(person_folder: Path) -> None:
    """Note the dates of the files whose names have none, if the disk allows it."""
    noted = _load_dates(person_folder)
    paths = (path for kind in _ORDERED_KINDS for path in _listed(person_folder / kind, "*"))
    with suppress(OSError, VolitionError):
        dates = {_key(path): _noted_date(path, noted) for path in paths if path.exists() and not _date_in_name(path)}
        if dates != noted:
            texts = {key: date.isoformat() for key, date in dates.items()}
            save_document(person_folder / "dates.json", {"dates": texts})


def _listed(folder: Path, pattern: str) -> list[Path]:
    try:
        return [path for path in folder.glob(pattern) if not path.name.startswith(".")]
    except OSError:
        return []


def _date_in_name(path: Path) -> datetime | None:
    if found := _DATED.match(path.name):
        year, month, day, hour, minute, second = map(int, found.groups())
        with suppress(ValueError):
            return datetime(year, month, day, hour, minute, second)
    return None


def _noted_date(path: Path, noted: dict[str, datetime]) -> datetime:
    return noted.get(_key(path)) or datetime.fromtimestamp(path.stat().st_mtime)


def _key(path: Path) -> str:
    """The size is part of it, so that a file which replaces one of the same name counts as new."""
    return f"{path.parent.name}/{path.name}, {path.stat().st_size} bytes"


def _load_dates(person_folder: Path) -> dict[str, datetime]:
    try:
        texts = load_document(person_folder / "dates.json").get("dates", {})
        return {key: datetime.fromisoformat(text).replace(tzinfo=None) for key, text in texts.items()}
    except (VolitionError, AttributeError, TypeError, ValueError):  # The file system's dates are the next best.
        return {}
