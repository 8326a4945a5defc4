"""Small JSON files with a format version: profiles, settings and word lists."""

import json
import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import TypeVar

from volition.basics.errors import VolitionError
from volition.basics.files import is_there, write_atomically
from volition.basics.text import read_text
from volition.basics.values import Plain, from_plain

Loaded = TypeVar("Loaded")

FORMAT_VERSION = 1
_MOST_BYTES = 20_000_000
_KEY = re.compile(r'"(\w+)"\s*:\s*')


class NewerFormatError(VolitionError):
    """The file is not damaged, so it must not be replaced."""


def load_document(path: Path, newest_version: int = FORMAT_VERSION) -> Plain:
    """The file's entries, or none if it does not exist."""
    if not is_there(path):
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
        raise NewerFormatError(f"{path} was written by a newer Volition. Upgrade Volition to open it.")
    return dict(document)


def salvage_document(
    path: Path, parse: Callable[[Plain], object], newest_version: int = FORMAT_VERSION
) -> tuple[Plain, list[str]]:
    """Entries that ``parse`` accepts, whatever state the file is in, and a warning if any may be missing.

    An entry that cannot be read is taken from the file's backup, if that has it. Nothing is written.
    """
    try:
        parse(document := load_document(path, newest_version))
        return document, []
    except VolitionError as error:
        is_newer = isinstance(error, NewerFormatError)
    document, backup = {}, _readable_entries(_backup_of(path))
    for key, value in [*backup, *_readable_entries(path)]:
        with suppress(VolitionError):
            parse({**document, key: value})
            document[key] = value
    if is_newer:
        return document, [
            f"{path} was written by a newer Volition, so it is only read in part, and is not changed. Upgrade Volition."
        ]
    used = "its backup is used" if backup else "whatever cannot be read of it is left out"
    return document, [f"{path} is damaged, so {used}. The damaged file is kept in its folder."]


def save_document(path: Path, document: Plain, version: int = FORMAT_VERSION) -> None:
    write_atomically(path, _encoded(document, version), overwrite=True)


def replace_document(
    path: Path, document: Plain, parse: Callable[[Plain], object], version: int = FORMAT_VERSION, backup: bool = True
) -> None:
    """Save a document, and with ``backup`` a second copy. An old file that ``parse`` refuses is renamed, and kept."""
    kept_as = None
    try:
        parse(load_document(path, version))
    except NewerFormatError:
        raise
    except VolitionError:
        names = (path.with_name(f"{path.name}.damaged-{number}") for number in count(1))
        kept_as = next(each for each in names if not each.exists())
    write_atomically(path, content := _encoded(document, version), overwrite=True, keep_old_as=kept_as)
    if backup:
        with suppress(VolitionError):  # The document itself has been saved.
            write_atomically(_backup_of(path), content, overwrite=True)


def was_damaged(path: Path) -> bool:
    """Whether ``replace_document`` has ever found this file damaged."""
    return any(path.parent.glob(f"{path.name}.damaged-*"))


def from_document(kind: type[Loaded], document: Plain, path: Path) -> Loaded:
    """Build a dataclass from a document, ignoring entries that are not among its fields."""
    try:
        return from_plain(kind, document)
    except ValueError as error:
        raise VolitionError(
            f"An entry of {path} is of the wrong kind ({error}). Correct or delete the file."
        ) from error


def _encoded(document: Plain, version: int) -> bytes:
    text = json.dumps({**document, "format_version": version}, indent=1, ensure_ascii=False)
    return text.encode("utf-8", "backslashreplace")


def _backup_of(path: Path) -> Path:
    return path.with_name(f"{path.name}.backup")


def _readable_entries(path: Path) -> list[tuple[str, object]]:
    """The entries of a JSON object, up to the first whose value cannot be read."""
    entries, position = [], 0
    with suppress(VolitionError, ValueError, RecursionError):
        text = unicodedata.normalize("NFC", read_text(path, _MOST_BYTES)[0])
        while key := _KEY.search(text, position):
            value, position = json.JSONDecoder().raw_decode(text, key.end())
            entries.append((key[1], value))
    return entries
