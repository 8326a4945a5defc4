"""Choosing the reader for a file."""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from volition.drivers.files.recording import MOST_FILE_BYTES, Recording
from volition.signals.errors import VolitionError

# Each module has ``read(path, stream)``, and is imported only when it is wanted.
READERS = {
    ".xdf": "xdf_reader",
    **dict.fromkeys((".edf", ".bdf", ".gdf", ".vhdr", ".fif"), "mne_reader"),
    ".dat": "bci2000_reader",
    ".mat": "mat_reader",
    **dict.fromkeys((".csv", ".tsv", ".txt"), "csv_reader"),
}


def people_in(folder: Path) -> dict[str, list[Path]]:
    """The recordings in each subfolder."""
    try:
        subfolders = sorted(path for path in folder.iterdir() if path.is_dir())
        found = {each.name: sorted(path for path in each.rglob("[!.]*") if _is_recording(path)) for each in subfolders}
    except OSError as error:
        raise VolitionError(
            f"Cannot list {folder}: {error.strerror}. Give a folder with a subfolder per person."
        ) from error
    if not any(found.values()):
        raise VolitionError(
            f"{folder} has no subfolder with recordings. Put each person's in a subfolder of their own."
        )
    return {name: paths for name, paths in found.items() if paths}


def _is_recording(path: Path) -> bool:
    """Text files are mostly notes, except as the OpenBCI GUI names them."""
    return path.suffix.lower() in READERS and (path.suffix.lower() != ".txt" or "openbci" in path.name.lower())


def read_recording(path: Path, stream: str | None = None) -> Recording:
    """Read a file. ``stream`` names the EEG stream where there are several."""
    try:
        if path.is_dir():
            raise VolitionError(f"{path} is a folder. Name the recordings in it.")
        if not path.is_file():
            raise VolitionError(f"There is no file {path}. Check its name and folder.")
        if path.stat().st_size > MOST_FILE_BYTES:
            raise VolitionError(
                f"{path} is over {MOST_FILE_BYTES // 10**9} GB, which is more than Volition takes. Split it."
            )
        with path.open("rb") as file:
            suffix = ".xdf" if file.read(4) == b"XDF:" else path.suffix.lower()
        if suffix not in READERS:
            raise VolitionError(f"{path} is not a recording. Volition reads {', '.join(READERS)} files.")
        reader: Callable[[Path, str | None], Recording] = import_module(f"{__package__}.{READERS[suffix]}").read
        return reader(path, stream)
    except OSError as error:
        raise VolitionError(
            f"Cannot read {path}: {error.strerror or error}. Check the file and its permissions."
        ) from error
