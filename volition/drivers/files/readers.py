"""Choosing the reader for a file."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path

from volition.basics.errors import VolitionError
from volition.drivers.files.bids import is_side_file, with_side_files
from volition.drivers.files.contents import Contents
from volition.drivers.files.matlab import check_v73, is_v73
from volition.drivers.files.other_formats import unread_format, without_continuous_eeg
from volition.drivers.files.own_exports import as_exported
from volition.drivers.files.recording import MOST_FILE_BYTES, Recording
from volition.drivers.files.speller_codes import with_flashes
from volition.drivers.files.unpacking import within_limits
from volition.drivers.intake.file_intake import to_recording
from volition.drivers.intake.reading import Reading

# Each module has ``read(path, stream)``, and is imported only when it is wanted.
READERS = {
    **dict.fromkeys((".xdf", ".xdfz", ".xdf.gz"), "xdf_reader"),
    **dict.fromkeys((".edf", ".bdf", ".vhdr", ".set", ".fif", ".fif.gz"), "mne_reader"),
    ".gdf": "gdf_reader",
    ".dat": "bci2000_reader",
    ".mat": "mat_reader",
    ".json": "medusa_reader",
    **dict.fromkeys((".csv", ".tsv", ".txt"), "csv_reader"),
}
_BCIPY_EEG = ("raw_data.csv", "rawdata.csv")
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


def _beginning(path: Path) -> bytes:
    """Its first characters, without a byte order mark, a quote or the zeros of UTF-16."""
    with path.open("rb") as file:
        return file.read(200).replace(b"\0", b"").lstrip(b'\xef\xbb\xbf\xff\xfe"')


def _is_recording(path: Path) -> bool:
    """Whether a file looks like a recording.

    A .txt file counts only if it is named as the OpenBCI GUI names them, a .json file only if it is MEDUSA's, and of a
    BciPy session only the EEG.
    """
    if (path.parent / "triggers.txt").is_file() and any((path.parent / name).is_file() for name in _BCIPY_EEG):
        return path.name in _BCIPY_EEG
    if _suffix(path) == ".json":
        return path.is_file() and b'"subject_id"' in _beginning(path) and b'"recording_id"' in _beginning(path)
    is_notes = _suffix(path) == ".txt" and "openbci" not in path.name.lower()
    return _suffix(path) in READERS and not is_notes and not is_side_file(path)


def read_recording(path: Path, reading: Reading = _DEFAULT_READING) -> Recording:
    """Read a file, applying all of ``reading`` but its choice of channels."""
    try:
        if path.is_dir() or path.name == "triggers.txt":  # Either stands for a BciPy session.
            folder = path if path.is_dir() else path.parent
            path = next((folder / name for name in _BCIPY_EEG if (folder / name).is_file()), path)
        if path.is_dir():
            raise VolitionError(f"{path} is a folder. Name the recordings in it.")
        if not path.is_file():
            raise VolitionError(f"There is no file {path}. Check its name and folder.")
        if path.stat().st_size > MOST_FILE_BYTES:
            raise VolitionError(
                f"{path} is over {MOST_FILE_BYTES // 10**9} GB, which is more than Volition takes. Split it."
            )
        with within_limits(path):
            contents = with_side_files(_contents(path, reading), path, reading.events)
            return to_recording(as_exported(contents, reading), reading)
    except OSError as error:
        raise VolitionError(
            f"Cannot read {path}: {error.strerror or error}. Check the file and its permissions."
        ) from error


def _contents(path: Path, reading: Reading) -> Contents:
    beginning = _beginning(path)
    suffix = ".xdf" if beginning.startswith(b"XDF:") else _suffix(path)
    if suffix not in READERS:
        unknown = VolitionError(f"{path} is not a recording. Volition reads {', '.join(READERS)} files.")
        raise unread_format(path, suffix) or unknown
    module = "bcipy_reader" if suffix == ".csv" and beginning.startswith(b"daq_type") else READERS[suffix]
    reader: Callable[..., Contents] = import_module(f"{__package__}.{module}").read
    if READERS[suffix] == "csv_reader":
        reader = partial(reader, reading=reading)
    if suffix == ".set" and is_v73(path):
        check_v73(path)
    try:
        contents = reader(path, reading.stream)
    except VolitionError as error:
        raise without_continuous_eeg(path) or error from error.__cause__
    return with_flashes(contents, reading.events)
