"""Writing EDF+, BrainVision and FIF. Each writer returns warnings of whatever its format cannot hold."""

import math
import mmap
import re
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import edfio
import mne
import numpy as np
import pybv

from volition.basics.errors import abridge
from volition.drivers.files.annotations import LOST, PADDING, Legend, is_bad_span
from volition.drivers.files.anonymity import with_numbers
from volition.signals.arrays import Floats

_EDF_LABEL, _EDF_LEGEND, _EDF_LEVELS = 16, 64, 32767
_EDF_ORDER_S = 1e-6  # EDF+ sorts the annotations of one time by their text, so each is put this far after the last.
_NOTICEABLE_STEP_UV = 0.5
# A tag's type, size and link, and then the identifier's version and machine.
_FIF_IDENTIFIER = re.compile(rb"\0\0\0\x1f\0\0\0\x14\0\0\0\0.{12}", re.DOTALL)
_BRAINVISION_TYPES = ("Stimulus", "Response", "Bad Interval")
_CONTROLS = r"[\x00-\x1f\x7f-\x9f\u2028\u2029]"


def write_fif(raw: mne.io.RawArray, legend: Legend, path: Path) -> list[str]:
    notes = _rename_channels(raw, "FIF", math.inf)
    notes += replace_texts(raw, "FIF", r"&(?=#[0-9]+;)")
    if escaped := sorted({str(text) for text in raw.annotations.description if max(text) > "\xff"}):
        notes.append(
            f"FIF holds only Latin letters, so MNE shows codes such as &#1076; in {abridge(escaped, 4)}. "
            "Volition reads them back as they were; EDF+ and BrainVision keep them for any program."
        )
    onsets_s, rate_hz = raw.annotations.onset, raw.info["sfreq"]
    stored = onsets_s.astype(np.float32).astype(float) * float(np.float32(rate_hz))
    if moved := np.count_nonzero(stored.round() != (onsets_s * rate_hz).round()):
        notes.append(f"FIF rounds times to 7 digits, which moves {moved} annotations off their samples. EDF+ does not.")
    raw.info["proj_name"] = str(legend)
    for part in raw.save(path, fmt="double", verbose="error"):
        _erase_machine_id(Path(part))
    return notes


def _erase_machine_id(path: Path) -> None:
    """MNE makes each of a file's identifiers from the computer's network address."""
    with path.open("r+b") as file, mmap.mmap(file.fileno(), 0) as content:
        for end in [found.end() for found in _FIF_IDENTIFIER.finditer(content)]:
            content[end - 8 : end] = bytes(8)


def write_brainvision(raw: mne.io.RawArray, legend: Legend, path: Path) -> list[str]:
    """The markers are written here, since pybv does not escape their commas, and has no type for a bad span."""
    notes = _fill_lost_samples(raw) + replace_texts(raw, "BrainVision", rf"{_CONTROLS}|\\(?=1)")
    if odd := [name for name in raw.ch_names if re.search(rf"{_CONTROLS}|\\1|%", name)]:
        notes += _number_channels(raw, "BrainVision", odd)
    volts, rate_hz = raw.get_data(), raw.info["sfreq"]
    pybv.write_brainvision(
        data=volts, sfreq=rate_hz, ch_names=raw.ch_names, fname_base=path.stem, folder_out=path.parent, resolution=1.0
    )
    with path.open("a", encoding="utf-8") as header:  # It ends with its section of comments.
        print(legend, file=header)
    with path.with_suffix(".vmrk").open("a", encoding="utf-8") as markers:
        for number, each in enumerate(raw.annotations, 1):
            kind, text = (part.replace(",", r"\1") for part in _brainvision_marker(each["description"]))
            position, size = round(each["onset"] * rate_hz) + 1, round(each["duration"] * rate_hz)
            print(f"Mk{number}={kind},{text},{position},{size},0", file=markers)
    return notes + _precision("BrainVision has 32 bits", float(np.spacing(np.float32(1e6 * np.abs(volts).max()))))


def _brainvision_marker(text: str) -> tuple[str, str]:
    """Its type and its description. MNE joins them with a slash, and rejects epochs if that begins with Bad."""
    kind, slash, rest = text.partition("/")
    if slash and kind in _BRAINVISION_TYPES:
        return kind, rest
    return "Bad Interval" if is_bad_span(text) else "Comment", text


def write_edf(raw: mne.io.RawArray, legend: Legend, path: Path) -> list[str]:
    """MNE's own writer cannot pad the last data record unless the rate is a whole number."""
    notes = _fill_lost_samples(raw) + _rename_channels(raw, "EDF+", _EDF_LABEL)
    notes += replace_texts(raw, "EDF+", rf"{_CONTROLS}|@(?=@)")
    if len(str(replace(legend, is_padded=True))) > _EDF_LEGEND:
        notes.append(
            f"EDF+ has no room to say that {abridge(legend.cues, 4)} are cues. "
            "To read it back, name them with --events, or export another format."
        )
        legend = replace(legend, cues=())
    rate_hz, (*preferred, last) = raw.info["sfreq"], _data_records(raw.info["sfreq"])
    for length, duration_s in preferred:
        with suppress(ValueError):  # edfio takes some durations for inexact, by their rounding errors.
            edf = _as_edf(raw, legend, length, duration_s)
            break
    else:
        length, duration_s = last
        edf = _as_edf(raw, legend, length, duration_s)
    edf.write(path)
    if padding := -raw.n_times % length:
        notes.append(f"EDF+ holds whole data records, so {padding} samples are added at the end, marked {PADDING}.")
    if abs(length / duration_s / rate_hz - 1) > 1e-6:
        notes.append(f"EDF+ cannot hold the rate {rate_hz:.7g} Hz, so it says {length / duration_s:.7g} Hz.")
    widest_uv = max(signal.physical_max - signal.physical_min for signal in edf.signals)
    return notes + _precision("EDF+ has 16 bits", widest_uv / (2 * _EDF_LEVELS))


def _data_records(rate_hz: float) -> list[tuple[int, float]]:
    """The samples and the seconds that a data record could have, best first. Its seconds have 8 characters."""
    if rate_hz == round(rate_hz):
        return [(round(rate_hz), 1.0)]
    lengths = range(math.ceil(rate_hz / 2), math.ceil(2 * rate_hz) + 1)
    records = [(length, round(length / rate_hz, 6)) for length in lengths]
    return [*sorted(records, key=lambda record: abs(record[0] / record[1] - rate_hz))[:30], (round(rate_hz), 1.0)]


def _as_edf(raw: mne.io.RawArray, legend: Legend, length: int, duration_s: float) -> edfio.Edf:
    rate_hz, count, padding = length / duration_s, int(raw.n_times), int(-raw.n_times % length)
    signals = []
    for row, name in enumerate(raw.ch_names):
        microvolts = np.pad(1e6 * raw.get_data([row])[0], (0, padding), "edge")
        lowest = math.floor(microvolts.min())
        signals.append(
            edfio.EdfSignal(
                microvolts,
                rate_hz,
                label=name,
                physical_dimension="uV",
                physical_range=(lowest, max(lowest + 1, math.ceil(microvolts.max()))),
                digital_range=(-_EDF_LEVELS, _EDF_LEVELS),
            )
        )
    annotations, earlier = [], Counter[int]()
    for each in raw.annotations:
        sample = round(each["onset"] * raw.info["sfreq"])
        onset_s = sample / rate_hz + min(earlier[sample] * _EDF_ORDER_S, 0.4 / rate_hz)
        annotations.append(edfio.EdfAnnotation(round(onset_s, 9), round(each["duration"], 9), str(each["description"])))
        earlier[sample] += 1
    if padding:
        annotations.append(edfio.EdfAnnotation(round(count / rate_hz, 9), round(padding / rate_hz, 9), PADDING))
    subject = (raw.info["subject_info"] or {}).get("his_id") or "X"
    program, *remarks = str(replace(legend, is_padded=bool(padding))).split()
    return edfio.Edf(
        signals,
        patient=edfio.Patient(code=re.sub(r"[^A-Za-z0-9]", "_", subject)[:40]),
        recording=edfio.Recording(equipment_code=program, additional=remarks),
        data_record_duration=duration_s,
        annotations=annotations,
    )


def replace_texts(raw: mne.io.RawArray, format_name: str, pattern: str) -> list[str]:
    """Put a space for each white space in the annotations that matches ``pattern``, and _ for any other match."""
    texts = sorted(set(map(str, raw.annotations.description)))
    held = {text: re.sub(pattern, lambda found: " " if found[0].isspace() else "_", text) for text in texts}
    if not (changed := [text for text in texts if held[text] != text]):
        return []
    notes = raw.annotations
    raw.set_annotations(mne.Annotations(notes.onset, notes.duration, [held[str(text)] for text in notes.description]))
    return [
        f"{format_name} cannot hold some characters of {abridge(list(map(repr, changed)), 4)}, so they are replaced."
    ]


def _rename_channels(raw: mne.io.RawArray, format_name: str, longest: float) -> list[str]:
    odd = [name for name in raw.ch_names if len(name) > longest or not (name.isascii() and name.isprintable())]
    return _number_channels(raw, format_name, odd) if odd else []


def _number_channels(raw: mne.io.RawArray, format_name: str, odd: Sequence[str]) -> list[str]:
    raw.rename_channels(dict(zip(raw.ch_names, with_numbers(raw.ch_names, {*raw.ch_names} - {*odd}), strict=True)))
    return [f"{format_name} cannot hold the names {abridge(list(odd))}, so those channels are numbered."]


def _fill_lost_samples(raw: mne.io.RawArray) -> list[str]:
    if not (lost := ~np.isfinite(raw.get_data()).all(axis=0)).any():
        return []
    raw.apply_function(lambda samples: np.nan_to_num(_held(samples), posinf=0, neginf=0), verbose="error")
    starts, stops = np.flatnonzero(np.diff(lost, prepend=False, append=False)).reshape(-1, 2).T
    raw.annotations.append(starts / raw.info["sfreq"], (stops - starts) / raw.info["sfreq"], LOST)
    return [f"{lost.sum()} samples were not numbers. They repeat the one before, and are marked {LOST}."]


def _held(samples: Floats) -> Floats:
    return samples[np.maximum.accumulate(np.where(np.isfinite(samples), np.arange(len(samples)), 0))]


def _precision(cause: str, step_uv: float) -> list[str]:
    if step_uv <= _NOTICEABLE_STEP_UV:
        return []
    return [f"{cause}, which here makes steps of {step_uv:.2g} µV. FIF keeps every digit."]


# Each may change the ``Raw`` that it is given.
WRITERS: dict[str, Callable[[mne.io.RawArray, Legend, Path], list[str]]] = {
    ".edf": write_edf,
    ".vhdr": write_brainvision,
    ".fif": write_fif,
}
