"""Exporting a recording as one of the files that other tools read."""

import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from volition.basics.errors import VolitionError
from volition.basics.files import check_writable, write_atomically
from volition.drivers.files.mne_raw import Converted
from volition.drivers.files.writers import WRITERS

FORMATS = {".edf": "EDF+", ".vhdr": "BrainVision", ".fif": "FIF"}


def export(converted: Converted, path: Path, overwrite: bool) -> list[str]:
    """Write in the format of the path's suffix, and return warnings about whatever that format cannot hold."""
    suffix = check_export(path, overwrite)
    with drafting(path.parent, FORMATS[suffix]) as folder:
        draft = folder / (path.stem + suffix)
        notes = WRITERS[suffix](converted.raw.copy(), converted.legend, draft)
        for part in folder.iterdir():
            write_atomically(path if part == draft else path.with_name(part.name), part.read_bytes(), overwrite)
    return notes


def check_export(path: Path, overwrite: bool) -> str:
    """Check the destination before any recording is read, and return the format's suffix."""
    if (suffix := path.suffix.lower()) not in FORMATS:
        raise VolitionError(
            f"{path.name} names no format. End it in .edf, .vhdr (BrainVision) or .fif, or add --bids for a folder."
        )
    for part in (path, *(path.with_suffix(each) for each in (".eeg", ".vmrk") if suffix == ".vhdr")):
        check_writable(part, overwrite)
    return suffix


@contextmanager
def drafting(parent: Path, format_name: str) -> Iterator[Path]:
    """A temporary folder in which a library writes, so that a failure leaves nothing behind."""
    with tempfile.TemporaryDirectory(dir=parent) as folder, warnings.catch_warnings(action="ignore"):
        try:
            yield Path(folder)
        except (ValueError, RuntimeError, TypeError, OverflowError) as error:
            reason = str(error).partition("\n")[0][:150]
            raise VolitionError(
                f"{format_name} cannot hold this recording ({reason}). Choose another format."
            ) from error
