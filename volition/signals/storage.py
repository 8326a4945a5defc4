"""Writing files so that a crash leaves the old one or the new one, and only their owner can read them."""

import os
import tempfile
from pathlib import Path

from volition.signals.errors import VolitionError


def refuse_to_overwrite(path: Path) -> VolitionError:
    return VolitionError(f"{path} already exists. Choose another name, or add --force to replace it.")


def check_writable(path: Path, overwrite: bool) -> None:
    """Fail now, rather than after the work whose result belongs in ``path``."""
    if path.is_dir():
        raise VolitionError(f"{path} is a folder. Give the name of a file.")
    if path.exists() and not overwrite:
        raise refuse_to_overwrite(path)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path.parent).close()
    except OSError as error:
        raise cannot_write(path, error) from error


def cannot_write(path: Path, error: OSError) -> VolitionError:
    return VolitionError(f"Cannot write {path}: {error.strerror}. Free some space, or choose another folder.")


def write_atomically(path: Path, content: bytes, overwrite: bool = False) -> None:
    check_writable(path, overwrite)
    draft = None
    try:
        descriptor, name = tempfile.mkstemp(dir=path.parent, prefix=".", suffix=".part")
        draft = Path(name)
        with os.fdopen(descriptor, "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if path.exists() and not overwrite:
            raise refuse_to_overwrite(path)
        draft.replace(path)
    except OSError as error:
        raise cannot_write(path, error) from error
    finally:
        if draft:
            draft.unlink(missing_ok=True)
