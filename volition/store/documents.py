"""Small JSON files with a format version: profiles, settings and word lists."""

import json
import unicodedata
from pathlib import Path
from typing import TypeVar

from volition.basics.errors import VolitionError
from volition.basics.files import write_atomically
from volition.basics.text import read_text
from volition.basics.values import Plain, from_plain

Loaded = TypeVar("Loaded")

FORMAT_VERSION = 1
_MOST_BYTES = 20_000_000


def load_document(path: Path, newest_version: int = FORMAT_VERSION) -> Plain:
    """The file's entries, or none if it does not exist."""
    if not path.exists():
        return {}
    text, _ = read_text(path, _MOST_BYTES)
    try:
        document = json.loads(unicodedata.normalize("NFC", text))
        newer = document["format_version"] > newest_version
    except json.JSONDecodeError as error:
        raise VolitionError(
            f"Line {error.lineno} of {path} is not valid JSON ({error.msg}). Correct or delete the file."
        ) from error
    except (ValueError, TypeError, KeyError, RecursionError) as error:
        raise VolitionError(f"{path} has no format_version number. Correct or delete the file.") from error
    if newer:
        raise VolitionError(f"{path} was written by a newer Volition. Upgrade Volition to open it.")
    return dict(document)


def save_document(path: Path, document: Plain, version: int = FORMAT_VERSION) -> None:
    text = json.dumps({**document, "format_version": version}, indent=1, ensure_ascii=False)
    write_atomically(path, text.encode("utf-8", "backslashreplace"), overwrite=True)


def from_document(kind: type[Loaded], document: Plain, path: Path) -> Loaded:
    """Build a dataclass from a document, ignoring entries that are not among its fields."""
    try:
        return from_plain(kind, document)
    except ValueError as error:
        raise VolitionError(
            f"An entry of {path} is of the wrong kind ({error}). Correct or delete the file."
        ) from error
