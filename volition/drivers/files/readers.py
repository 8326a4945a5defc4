"""Choosing the reader for a file."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path

from volition.basics.errors import VolitionError
from volition.drivers.files.bids import is_side_file, with_side_files
from volition.drivers.files.contents import Contents
from volition.drivers.files.recording import MOST_FILE_BYTES, Recording
from volition.drivers.intake.file_intake import to_recording
from volition.drivers.intake.reading import Reading

# Each module has ``read(path, stream)``, and is imported only when it is wanted.
READERS = {
    **dict.fromkeys((".xdf", ".xdfz", ".xdf.gz"), "xdf_reader"),
    **dict.fromkeys((".edf", ".bdf", ".vhdr", ".set", ".fif", ".fif.gz"), "mne_reader"),
    ".gdf": "gdf_reader",
    ".dat": "bci2000_reader",
    ".mat": "mat_reader",
    **dict.fromkeys((".csv", ".tsv", ".txt"), "csv_reader"),
}
_ADVICE = {
    ".ov": "is in OpenViBE's own format. Convert it with OpenViBE's openvibe-convert, or with a scenario from a "
    "Generic stream reader to a CSV File Writer, and give the .csv file",
    **dict.fromkeys((".eeg", ".vmrk"), "is a part of a BrainVision recording. Give the .vhdr file beside it"),
    ".fdt": "is a part of an EEGLAB recording. Give the .set file beside it",
}
_DEFAULT_READING = Reading()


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


def _suffix(path: Path) -> str:
    return "".join(path.suffixes[-2 if path.suffix.lower() == ".gz" else -1 :]).lower()


def _is_recording(path: Path) -> bool:
    """Whether a file looks like a recording. A .txt file counts only if it is named as the OpenBCI GUI names them."""
    is_notes = _suffix(path) == ".txt" and "openbci" not in path.name.lower()
    return _suffix(path) in READERS and not is_notes and not is_side_file(path)


def read_recording(path: Path, reading: Reading = _DEFAULT_READING) -> Recording:
    """Read a file, applying all of ``reading`` but its choice of channels."""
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
            suffix = ".xdf" if file.read(4) == b"XDF:" else _suffix(path)
        if suffix in _ADVICE:
            raise VolitionError(f"{path} {_ADVICE[suffix]}.")
        if suffix not in READERS:
            raise VolitionError(f"{path} is not a recording. Volition reads {', '.join(READERS)} files.")
        reader: Callable[..., Contents] = import_module(f"{__package__}.{READERS[suffix]}").read
        if READERS[suffix] == "csv_reader":
            reader = partial(reader, reading=reading)
        return to_recording(with_side_files(reader(path, reading.stream), path), reading)
    except OSError as error:
        raise VolitionError(
            f"Cannot read {path}: {error.strerror or error}. Check the file and its permissions."
        ) from error
