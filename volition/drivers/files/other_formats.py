"""Naming the files that Volition does not read, and saying how to get one that it does."""

import warnings
from contextlib import suppress
from pathlib import Path

from volition.basics.errors import VolitionError
from volition.drivers.files.matlab import load_variables

_BY_SUFFIX = {
    ".ov": "is in OpenViBE's own format. Convert it with OpenViBE's openvibe-convert, or with a scenario from a "
    "Generic stream reader to a CSV File Writer, and give the .csv file",
    **dict.fromkeys((".eeg", ".vmrk"), "is a part of a BrainVision recording. Give the .vhdr file beside it"),
    ".fdt": "is a part of an EEGLAB recording. Give the .set file beside it",
}


def holds_epochs(path: Path) -> VolitionError:
    return VolitionError(
        f"{path} holds epochs, which are already cut out of the EEG. Give the continuous recording that they came from."
    )


def is_medusas(path: Path) -> VolitionError:
    return VolitionError(
        f"{path} is in one of MEDUSA's formats, of which Volition reads only JSON. Have MEDUSA save it as .json, or "
        "convert a .bson in MEDUSA's Python: json.dump(bson.loads(open(FILE, 'rb').read()), open('run.json', 'w'))."
    )


def unread_format(path: Path, suffix: str) -> VolitionError | None:
    """The advice for a file that has no reader, if its format is known."""
    if suffix in _BY_SUFFIX:
        return VolitionError(f"{path} {_BY_SUFFIX[suffix]}.")
    if suffix == ".bson":
        return is_medusas(path)
    return _hdf5_format(path) if suffix in (".hdf5", ".h5", ".hdf") else None


def without_continuous_eeg(path: Path) -> VolitionError | None:
    """Why MNE has refused a FIF or EEGLAB file, if the file is sound, and holds epochs or their average."""
    with warnings.catch_warnings(action="ignore"):
        if path.suffix.lower() == ".set":
            with suppress(Exception):  # The libraries let through whatever a damaged file provokes.
                found = load_variables(path)
                return holds_epochs(path) if found.get("EEG", found)["trials"] > 1 else None
        elif ".fif" in path.name.lower():
            import mne

            with suppress(Exception):
                mne.read_epochs(path, preload=False, verbose="critical")
                return holds_epochs(path)
            with suppress(Exception):
                if mne.read_evokeds(path, verbose="critical"):
                    return VolitionError(f"{path} holds averages of epochs. Give the continuous recording instead.")
    return None


def _hdf5_format(path: Path) -> VolitionError | None:
    import h5py

    try:
        with h5py.File(path, "r") as file:
            is_recorders = "RawData" in file
            is_table = file.visititems(lambda name, item: "pandas_type" in item.attrs or None)
    except (OSError, KeyError, RuntimeError, ValueError, TypeError):
        return None
    if is_table:
        return VolitionError(
            f"{path} holds pandas tables, as Timeflux saves them. Convert it in Python: read the EEG and the "
            "events with pandas.read_hdf, join them, and save that with to_csv, as docs/formats.md shows."
        )
    if is_recorders:
        return VolitionError(
            f"{path} is g.Recorder's. Import it into EEGLAB with g.tec's plug-in, and save a .set file."
        )
    return None
