"""Reading EDF, BDF, GDF, BrainVision, EEGLAB and FIF through MNE."""

import warnings
from dataclasses import replace
from pathlib import Path

import mne
import numpy as np

from volition.basics.errors import VolitionError, abridge
from volition.basics.memory import require_memory
from volition.drivers.files.contents import Contents, one_stream
from volition.drivers.files.recording import MOST_FILE_BYTES
from volition.drivers.headers import Header
from volition.drivers.intake.labels import role_of
from volition.drivers.intake.recognition import check_size
from volition.drivers.markers.dialect import Marker
from volition.signals.arrays import Floats
from volition.signals.channels import Role

_BIOSEMI_TRIGGER_BITS = 0xFFFF  # The rest of its status channel is about the amplifier.
# The spellings that MNE converts to volts. It passes any other unit through, as if that were volts already.
_EDF_PER_VOLT = {"uV": 1e6, "µV": 1e6, "\x83\xcaV": 1e6, "mV": 1e3}


def read(path: Path, stream: str | None) -> Contents:
    try:
        with warnings.catch_warnings(record=True, action="always") as caught, mne.utils.use_log_level("WARNING"):
            mne.utils.logger.disabled = True  # It would print its warnings to standard output too.
            raw = mne.io.read_raw(path, preload=False)
            check_size(Header(path.name, "EEG", raw.info["sfreq"], len(raw.ch_names)))
            _check_length(path, len(raw.ch_names) * int(raw.n_times))
            samples, units = raw.get_data(), _stored_units(path, len(raw.ch_names))
            if path.suffix.lower() in (".edf", ".bdf"):
                _restore_codes(path, raw.ch_names, samples)
    except VolitionError:
        raise
    except Exception as error:  # MNE lets through whatever a damaged file provokes.
        reason = str(error).partition("\n")[0][:150] or type(error).__name__
        raise VolitionError(
            f"{path} is not a recording that MNE can read ({reason}). Use another copy of it."
        ) from error
    finally:
        mne.utils.logger.disabled = False
    kinds = raw.get_channel_types()
    for row, kind in enumerate(kinds):
        if kind != "stim":
            samples[row] *= _EDF_PER_VOLT.get(units[row], 1)
        elif path.suffix.lower() == ".bdf":
            codes = np.nan_to_num(samples[row]).round().astype(np.int64) & _BIOSEMI_TRIGGER_BITS
            samples[row] = codes & ~(np.bitwise_and.reduce(codes) & 0xFF00)  # Inputs that are not wired stay high.
    notes = raw.annotations
    markers = [
        Marker(float(onset_s - raw.first_time), str(text))
        for onset_s, text in zip(notes.onset, notes.description, strict=True)
    ]
    types = ["bad" if name in raw.info["bads"] else kind for name, kind in zip(raw.ch_names, kinds, strict=True)]
    units = ["uV" if _EDF_PER_VOLT.get(unit) == 1e6 else unit for unit in units]
    contents = one_stream(
        path, samples, float(raw.info["sfreq"]), [*dict.fromkeys(markers)], raw.ch_names, types, units
    )
    cut_short = any("does not match the file size" in str(each.message) for each in caught or ())
    return replace(
        contents,
        has_unit_field=True,
        warnings=("The file's length does not match its header; it was read as far as it goes.",) if cut_short else (),
        notes=(f"Marked as bad, and left out: {abridge(raw.info['bads'])}.",) if raw.info["bads"] else (),
    )


def _check_length(path: Path, values: int) -> None:
    if 8 * values > 2 * MOST_FILE_BYTES:
        raise VolitionError(f"{path} declares {values:,} values, which is more than Volition takes. Split it.")
    require_memory(path, 8 * values)


def _restore_codes(path: Path, names: list[str], samples: Floats) -> None:
    """Make trigger codes whole numbers again, in place.

    EDF's scaling leaves them slightly off, and MNE smooths a slower channel when it resamples, unless it is read as a
    stimulus channel.
    """
    for row, name in enumerate(names):
        if role_of(name) is Role.TRIGGER and (off := np.abs(samples[row] - samples[row].round()).max()):
            again = samples[row] if off < 0.1 else mne.io.read_raw(path, stim_channel=[name]).get_data([row])[0]
            samples[row] = again.round() if again.any() else samples[row]


def _stored_units(path: Path, count: int) -> list[str]:
    """The unit of each channel's numbers in the file, which MNE does not tell."""
    suffix = path.suffix.lower()
    if suffix not in (".edf", ".bdf"):
        return ["V" if suffix in (".fif", ".gz") else "uV"] * count
    with path.open("rb") as file:
        signals = int(file.read(256)[252:].strip(b" \0"))
        fields = file.read(104 * signals).decode("latin-1")
    labels = [fields[16 * row : 16 * row + 16].strip() for row in range(signals)]
    units = [fields[96 * signals + 8 * row :][:8].strip() for row in range(signals)]
    return [
        unit for label, unit in zip(labels, units, strict=True) if label not in ("EDF Annotations", "BDF Annotations")
    ]
