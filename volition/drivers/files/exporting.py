"""A recording as MNE's ``Raw``, and as the files that other tools read."""

import json
import math
import re
import tempfile
import warnings
from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

import mne
import numpy as np

from volition.basics.errors import VolitionError, abridge
from volition.basics.files import check_writable, write_atomically
from volition.drivers.files.recording import Recording
from volition.drivers.markers.dialect import Marker
from volition.signals.arrays import Floats
from volition.signals.clock import RESET_S, SampleClock, resets_in
from volition.signals.events import Cue, Event, Flash, SelectionEnd, SelectionStart, VigilanceLabel
from volition.signals.unit_detection import detect_unit

FORMATS = {".edf": "EDF+", ".vhdr": "BrainVision", ".fif": "FIF"}
_GAP_S, _EDF_LABEL = 0.5, 16


def as_raw(
    recording: Recording, events: Sequence[Event], unknown: Counter[str], anonymous: bool = False, keys: bool = False
) -> mne.io.RawArray:
    """The EEG channels in volts, unfiltered. Each annotation is at the sample that the engine would give it."""
    if not len(recording.eeg) or not recording.info.eeg_names:
        raise VolitionError(f"{recording.info.name} holds no EEG samples. Choose another recording.")
    info, eeg = detect_unit(recording.info, recording.eeg).info, recording.eeg
    rows = info.rows(info.eeg_names)
    described = mne.create_info(list(info.eeg_names), info.rate_hz, "eeg")
    if recording.settings.subject and not anonymous:
        described["subject_info"] = {"his_id": recording.settings.subject}
    described["description"] = "Simulated by Volition" if recording.settings.simulated else None
    raw = mne.io.RawArray(eeg.samples[rows] * (1e-6 * info.gains(rows)), described, verbose="error")
    others = [marker for marker in recording.markers if marker.text in unknown]
    kinds = (
        [(event, _description(event, anonymous, keys)) for event in events],
        [(Cue(marker.time_s, sample=marker.sample), marker.text) for marker in others],
        [] if anonymous else [(Cue(result.time_s), text) for result in recording.results if (text := _typed(result))],
    )
    notes = [
        (sample, getattr(event, "duration_s", None) or 0.0, text)
        for kind in kinds
        for sample, (event, text) in zip(_samples_of(recording, [event for event, _ in kind]), kind, strict=True)
    ]
    steps_s = np.diff(eeg.stamps_s)
    notes += [(int(at) + 1, 0.0, "BAD_gap") for at in np.flatnonzero((steps_s > _GAP_S) | (steps_s < -RESET_S))]
    kept = [
        (sample / info.rate_hz, length_s, " ".join(text.split()))
        for sample, length_s, text in notes
        if sample is not None
    ]
    if kept:
        raw.set_annotations(mne.Annotations(*zip(*kept, strict=True)), emit_warning=False)
    return raw


def export(raw: mne.io.RawArray, path: Path, overwrite: bool) -> list[str]:
    """Write ``raw`` in the format of the path's suffix, and return warnings about whatever that format cannot hold."""
    suffix = check_export(path, overwrite)
    notes = _adapt_to_format(raw := raw.copy(), suffix)
    with tempfile.TemporaryDirectory(dir=path.parent) as folder, warnings.catch_warnings(action="ignore"):
        draft = Path(folder) / (path.stem + suffix)
        try:
            if suffix == ".fif":
                raw.save(draft, fmt="double", verbose="error")
            else:
                mne.export.export_raw(draft, raw, physical_range="channelwise", verbose="error")
        except (ValueError, RuntimeError, TypeError) as error:
            raise VolitionError(
                f"{FORMATS[suffix]} cannot hold this recording ({error}). Choose another format."
            ) from error
        for part in Path(folder).iterdir():
            write_atomically(path if part == draft else path.with_name(part.name), part.read_bytes(), overwrite)
    return notes


def check_export(path: Path, overwrite: bool) -> str:
    """Check the destination before any recording is read, and return the format's suffix."""
    if (suffix := path.suffix.lower()) not in FORMATS:
        raise VolitionError(f"{path.name} names no format. End it in .edf, .vhdr (BrainVision) or .fif.")
    for part in (path, *(path.with_suffix(each) for each in (".eeg", ".vmrk") if suffix == ".vhdr")):
        check_writable(part, overwrite)
    return suffix


def _description(event: Event, anonymous: bool, keys: bool) -> str:
    match event:
        case Flash():
            kind = {True: "target", False: "nontarget", None: "flash"}[event.is_target]
            return f"{kind}/keys {' '.join(map(str, event.keys))}" if keys and event.keys else kind
        case SelectionStart():
            return "selection" if event.target is None or anonymous else f"selection/key {event.target}"
        case SelectionEnd():
            return "selection cancelled" if event.cancelled else "selection end"
        case VigilanceLabel():
            return f"level/{event.value:g}"
    return event.label or "cue"


def _typed(result: Marker) -> str | None:
    with suppress(ValueError, TypeError, KeyError, RecursionError):
        return "typed/" + json.loads(result.text)["symbol"]
    return None


def _samples_of(recording: Recording, events: Sequence[Event]) -> list[int | None]:
    """The sample index of each event, or ``None`` for an event outside the recording."""
    stamps_s, rate_hz = recording.eeg.stamps_s, recording.info.rate_hz
    edges, clocks = [0, *resets_in(stamps_s), len(stamps_s)], []
    for start, stop in pairwise(edges):
        clocks.append(SampleClock(rate_hz, stop - start + 1))
        clocks[-1].push(stamps_s[start:stop])
    samples: list[int | None] = []
    for event, arrival in zip(events, recording.arrivals_of(events), strict=True):
        segment = min(bisect_right(edges, arrival), len(clocks)) - 1
        found = clocks[segment].locate(event.time_s, round(_GAP_S * rate_hz) + 1) if event.sample is None else None
        sample = edges[segment] + found if isinstance(found, int) else min(arrival, len(stamps_s) - 1)
        is_outside = (
            event.sample is None and sample in (0, len(stamps_s) - 1) and abs(stamps_s[sample] - event.time_s) > _GAP_S
        )
        samples.append(None if is_outside else sample)
    return samples


def _adapt_to_format(raw: mne.io.RawArray, suffix: str) -> list[str]:
    notes, rate_hz = [], raw.info["sfreq"]
    if suffix != ".fif" and (lost := ~np.isfinite(raw.get_data()).all(axis=0)).any():
        raw.apply_function(lambda samples: np.nan_to_num(_held(samples), posinf=0, neginf=0), verbose="error")
        starts, stops = np.flatnonzero(np.diff(lost, prepend=False, append=False)).reshape(-1, 2).T
        raw.annotations.append(starts / rate_hz, (stops - starts) / rate_hz, "BAD_lost")
        notes.append(f"{lost.sum()} samples were not numbers. They repeat the one before, and are marked BAD_lost.")
    if suffix == ".vhdr":
        raw.annotations.onset += 0.01 / rate_hz  # Its writer rounds times down to a sample.
        return notes
    longest = _EDF_LABEL if suffix == ".edf" else math.inf
    if odd := [name for name in raw.ch_names if len(name) > longest or not (name.isascii() and name.isprintable())]:
        raw.rename_channels({name: f"Channel {raw.ch_names.index(name) + 1}" for name in odd})
        notes.append(f"{FORMATS[suffix]} cannot hold the names {abridge(odd)}, so those channels are numbered.")
    return notes + (_adapt_to_edf(raw) if suffix == ".edf" else [])


def _adapt_to_edf(raw: mne.io.RawArray) -> list[str]:
    if subject := raw.info["subject_info"]:
        raw.info["subject_info"] = {"his_id": re.sub(r"[^A-Za-z0-9]", "_", subject["his_id"])[:40]}
    step_uv = 1e6 * np.ptp(raw.get_data(), axis=1).max() / 65535
    return (
        [f"EDF+ has 16 bits, which here makes steps of {step_uv:.2g} µV. FIF keeps every digit."]
        if step_uv > 0.5
        else []
    )


def _held(samples: Floats) -> Floats:
    return samples[np.maximum.accumulate(np.where(np.isfinite(samples), np.arange(len(samples)), 0))]
