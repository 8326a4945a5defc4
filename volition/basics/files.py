"""Writing files so that a crash leaves the old one or the new one, and only their owner can read them."""

import errno
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from volition.basics.errors import VolitionError


class WriteError(VolitionError):
    """The system refused a write. The parts of the message are kept, for a caller that goes on without the file."""

    def __init__(self, message: str, path: Path | None = None, reason: str = "", is_full: bool = False) -> None:
        super().__init__(message)
        self.path, self.reason, self.is_full = path, reason, is_full


def refuse_to_overwrite(path: Path) -> VolitionError:
    return VolitionError(f"{path} already exists. Choose another name, or add --force to replace it.")


def is_there(path: Path) -> bool:
    """Like ``Path.exists``, but false rather than an error if the folder cannot be entered."""
    try:
        return path.exists()
    except OSError:
        return False


def check_writable(path: Path, overwrite: bool) -> None:
    """Fail now, rather than after the work whose result belongs in ``path``."""
    try:
        if path.is_dir():
            raise VolitionError(f"{path} is a folder. Give the name of a file.")
        if path.exists() and not overwrite:
            raise refuse_to_overwrite(path)
        path.parent.mkdir(parents=True, exist_ok=True)
        with _temporary_beside(path):
            pass
    except OSError as error:
        raise cannot_write(path, error) from error


def cannot_write(path: Path, error: OSError) -> WriteError:
    is_blocked = isinstance(error, FileExistsError | NotADirectoryError)
    reason = "a file is where its folder should be" if is_blocked else str(error.strerror)
    is_full = error.errno in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT)
    cure = "Free some space" if is_full else "Choose another name or folder"
    return WriteError(f"Cannot write {path}: {reason}. {cure}.", path, reason, is_full)


def require_distinct(*paths: Path | None) -> None:
    given = [path for path in paths if path]
    for index, path in enumerate(given):
        if path.resolve() in [other.resolve() for other in given[:index]]:
            raise VolitionError(f"{path} is named for two things, and one would replace the other. Use another name.")


def write_atomically(path: Path, content: bytes, overwrite: bool = False, keep_old_as: Path | None = None) -> None:
    """With ``keep_old_as``, the old file gets that name once the new one is complete."""
    check_writable(path, overwrite)
    try:
        with _temporary_beside(path) as (temporary, file):
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
            file.close()  # Windows does not rename an open file.
            if path.exists() and not overwrite:
                raise refuse_to_overwrite(path)
            if keep_old_as:
                path.rename(keep_old_as)
            temporary.replace(path)
    except OSError as error:
        raise cannot_write(path, error) from error


@contextmanager
def _temporary_beside(path: Path) -> Iterator[tuple[Path, BinaryIO]]:
    """A new file, which is removed unless it has been renamed.

    On Windows, ``tempfile`` of Python 3.11 and 3.12 takes a denied folder for a clash of names, and tries billions.
    """
    temporary = path.parent / f".{secrets.token_hex(8)}.part"
    descriptor = os.open(temporary, os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0), 0o600)
    try:
        with os.fdopen(descriptor, "wb") as file:
            yield temporary, file
    finally:
        temporary.unlink(missing_ok=True)
