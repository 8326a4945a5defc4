"""Reading EDF, BDF, GDF, BrainVision, EEGLAB and FIF through MNE."""

import re
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import mne
import numpy as np
from mne.io.constants import FIFF

from volition.basics.errors import VolitionError, abridge
from volition.basics.memory import require_memory
from volition.drivers.files.contents import Contents, one_stream
from volition.drivers.files.edf_records import EdfRecords
from volition.drivers.files.mne_annotations import legend_of, markers_of
from volition.drivers.files.recording import MOST_FILE_BYTES
from volition.drivers.files.run_notes import RunNotes
from volition.drivers.files.trigger_codes import restore_codes
from volition.drivers.headers import Header
from volition.drivers.intake.recognition import check_size
from volition.drivers.markers.dialect import Marker
from volition.signals.arrays import Floats

_EDF_SUFFIXES = (".edf", ".bdf")
# The spellings that MNE converts to volts. It passes any other unit through, as if that were volts already.
_EDF_PER_VOLT = {"uV": 1e6, "µV": 1e6, "\x83\xcaV": 1e6, "mV": 1e3}


def read(path: Path, stream: str | None) -> Contents:
    try:
        with warnings.catch_warnings(record=True, action="always") as caught, mne.utils.use_log_level("WARNING"):
            mne.utils.logger.disabled = True  # It would print its warnings to standard output too.
            raw = _opened(path)
            check_size(Header(path.name, "EEG", raw.info["sfreq"], len(raw.ch_names)))
            _check_length(path, len(raw.ch_names) * int(raw.n_times))
            edf = EdfRecords(path) if path.suffix.lower() in _EDF_SUFFIXES else None
            samples, units, kinds = raw.get_data(), _stored_units(path, raw, edf), raw.get_channel_types()
            for row, kind in enumerate(kinds):
                samples[row] *= 1 if kind == "stim" else _EDF_PER_VOLT.get(units[row], 1)
            restore_codes(samples, raw, path, edf)
            timeline = edf.timeline() if edf and edf.is_discontinuous else None
    except VolitionError:
        raise
    except Exception as error:  # MNE lets through whatever a damaged file provokes.
        reason = str(error).partition("\n")[0][:150] or type(error).__name__
        raise VolitionError(
            f"{path} is not a recording that MNE can read ({reason}). Use another copy of it."
        ) from error
    finally:
        mne.utils.logger.disabled = False
    markers, legend = markers_of(raw, path), legend_of(raw, path, edf)
    types = ["bad" if name in raw.info["bads"] else kind for name, kind in zip(raw.ch_names, kinds, strict=True)]
    units = ["uV" if _EDF_PER_VOLT.get(unit) == 1e6 else unit for unit in units]
    contents = one_stream(
        path, samples, float(raw.info["sfreq"]), [*dict.fromkeys(markers)], raw.ch_names, types, units
    )
    has_gaps = bool(edf and edf.is_discontinuous) and _has_gaps(timeline, raw)
    contents = replace(
        contents,
        has_unit_field=True,
        legend=legend,
        settings=RunNotes(simulated=bool(legend and legend.simulated)),
        warnings=tuple(_losses([str(each.message) for each in caught or ()], has_gaps and timeline is not None)),
        notes=(f"Marked as bad, and left out: {abridge(raw.info['bads'])}.",) if raw.info["bads"] else (),
    )
    return _with_gaps(contents, timeline) if has_gaps else contents


def _check_length(path: Path, values: int) -> None:
    if 8 * values > 2 * MOST_FILE_BYTES:
        raise VolitionError(f"{path} declares {values:,} values, which is more than Volition takes. Split it.")
    require_memory(path, 8 * values)


def _opened(path: Path) -> mne.io.BaseRaw:
    try:
        return mne.io.read_raw(path, preload=False)
    except Exception as error:
        if not isinstance(error.__cause__, UnicodeError) or path.suffix.lower() not in _EDF_SUFFIXES:
            raise
    return mne.io.read_raw(path, preload=False, encoding="latin1")  # Older programs write their annotations so.


def _stored_units(path: Path, raw: mne.io.BaseRaw, edf: EdfRecords | None) -> list[str]:
    """The unit of each channel's numbers in the file, which MNE does not tell."""
    if edf:
        return [signal.unit for signal in edf.signals]
    if path.suffix.lower() == ".vhdr":  # MNE does not scale a channel whose unit is no voltage.
        return ["uV" if each["unit"] == FIFF.FIFF_UNIT_V or each["range"] != 1 else "" for each in raw.info["chs"]]
    return ["V" if path.suffix.lower() in (".fif", ".gz") else "uV"] * len(raw.ch_names)


def _with_gaps(contents: Contents, timeline: tuple[Floats, list[Marker]] | None) -> Contents:
    """MNE reads an EDF+D file as if it had no gaps, and drops the annotations that then seem to lie past its end."""
    count = contents.samples.shape[1]
    if timeline is None or count % len(timeline[0]):
        warning = (
            "The file may have gaps (EDF+D), but does not tell when each data record began. It is read as if it had "
            "none, so annotations after a gap are at the wrong samples."
        )
        return replace(contents, warnings=(*contents.warnings, warning))
    starts_s, markers = timeline
    within_s = np.arange(count // len(starts_s)) / contents.header.rate_hz
    in_order = sorted(dict.fromkeys(markers), key=lambda marker: marker.time_s)
    return replace(contents, stamps_s=np.add.outer(starts_s, within_s).ravel(), markers=tuple(in_order))


def _has_gaps(timeline: tuple[Floats, list[Marker]] | None, raw: mne.io.BaseRaw) -> bool:
    if timeline is None:
        return True
    starts_s = timeline[0]
    return bool(
        np.abs(starts_s * raw.info["sfreq"] - np.arange(len(starts_s)) * raw.n_times / len(starts_s)).max() > 0.5
    )


def _losses(messages: list[str], has_all_annotations: bool) -> Iterator[str]:
    """What MNE's warnings tell of parts that it left out."""
    if any("does not match the file size" in message for message in messages):
        yield "The file's length does not match its header; it was read as far as it goes."
    omitted = sum(int(count) for message in messages for count in re.findall(r"Omitted ([0-9]+) annotation", message))
    if omitted and not has_all_annotations:
        yield f"{omitted} annotations lie outside the EEG, and are left out."
