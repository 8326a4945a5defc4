"""Reading the recordings that MEDUSA saves as JSON, with their ERP speller's flashes or their imagery cues."""

from dataclasses import dataclass, field, replace
from itertools import groupby
from pathlib import Path

import msgspec
import numpy as np

from volition.basics.errors import VolitionError, abridge
from volition.basics.text import read_text
from volition.basics.values import Plain
from volition.drivers.files.contents import Contents, one_stream
from volition.drivers.files.run_notes import RunNotes
from volition.drivers.files.speller_codes import selection_markers
from volition.drivers.markers.dialect import Marker
from volition.drivers.markers.native import encode
from volition.signals.events import Cue, Flash

_MOST_BYTES = 500_000_000


@dataclass(frozen=True)
class _Entry:
    class_name: str


@dataclass(frozen=True)
class _Index:
    biosignals: dict[str, _Entry]
    experiments: dict[str, _Entry] = field(default_factory=dict)


@dataclass(frozen=True)
class _ChannelSet:
    l_cha: list[str]


@dataclass(frozen=True)
class _Eeg:
    times: list[float]
    signal: list[list[float]]
    fs: float
    channel_set: _ChannelSet


@dataclass(frozen=True)
class _Command:
    label: str | int | None = None


@dataclass(frozen=True)
class _Speller:
    """``paradigm_conf`` gives the keys of a flash by its matrix, unit, group and batch."""

    paradigm_conf: list[list[list[list[list[int]]]]]
    onsets: list[float]
    matrix_idx: list[int]
    unit_idx: list[int]
    group_idx: list[int]
    batch_idx: list[int]
    trial_idx: list[int]
    level_idx: list[int]
    commands_info: list[dict[str, _Command]] = field(default_factory=list)
    spell_target: list[list[list[int]]] | None = None  # The matrix and the key, by trial and level.


@dataclass(frozen=True)
class _Imagery:
    onsets: list[float]
    mi_labels: list[int] | None = None
    mi_labels_info: dict[str, str] | None = None


def read(path: Path, stream: str | None) -> Contents:
    text, warnings = read_text(path, _MOST_BYTES)
    markers: list[Marker] = []
    try:
        index, parts = msgspec.json.decode(text, type=_Index), msgspec.json.decode(text, type=dict[str, msgspec.Raw])
        names = [name for name, entry in index.biosignals.items() if entry.class_name == "EEG"]
        if names and (stream not in names if stream else len(names) > 1):
            raise VolitionError(f"{path} has the EEG {abridge(names)}. Choose one with --stream NAME.").among(names)
        eeg = msgspec.json.decode(parts[stream or names[0]], type=_Eeg)
        samples, decoding = np.array(eeg.signal).T, None
        if samples.shape != (len(eeg.channel_set.l_cha), len(eeg.times)):
            raise ValueError("its signal does not fit its channels and times")
        for name, entry in index.experiments.items():
            if entry.class_name == "ERPSpellerData":
                speller = msgspec.json.decode(parts[name], type=_Speller, strict=False)
                markers, decoding = markers + _flashes(speller), _layout(speller)
            elif entry.class_name == "MIData":
                markers += _cues(msgspec.json.decode(parts[name], type=_Imagery, strict=False))
            else:
                warnings.append(f"MEDUSA's {abridge([entry.class_name])} is not read, so its events are left out.")
    except (msgspec.MsgspecError, ValueError, LookupError, RecursionError) as error:
        raise VolitionError(
            f"{path} is not a recording of EEG by MEDUSA ({str(error)[:80]}). Volition reads no other JSON."
        ) from error
    contents = one_stream(path, samples, eeg.fs, markers, eeg.channel_set.l_cha)
    return replace(
        contents, stamps_s=np.array(eeg.times), settings=RunNotes(decoding=decoding), warnings=tuple(warnings)
    )


def _flashes(run: _Speller) -> list[Marker]:
    def selection_of(at: int) -> tuple[int, int, int]:
        return run.trial_idx[at], run.level_idx[at], run.matrix_idx[at]

    markers = []
    for (trial, level, matrix), members in groupby(range(len(run.onsets)), selection_of):
        units, target = run.paradigm_conf[matrix], None
        if run.spell_target and trial < len(run.spell_target) and run.spell_target[trial][level][0] == matrix:
            target = run.spell_target[trial][level][1]
        flashes = []
        for at in members:
            keys = tuple(sorted(units[run.unit_idx[at]][run.group_idx[at]][run.batch_idx[at]]))
            flashes.append(Flash(run.onsets[at], keys, None if target is None else target in keys))
        key_count = 1 + max(key for unit in units for group in unit for batch in group for key in batch)
        markers += selection_markers(flashes, key_count, target)
    return markers


def _layout(run: _Speller) -> Plain | None:
    """The keys' labels, if there is one matrix, whose first group of flashes is its rows."""
    rows, commands = run.paradigm_conf[0][0][0], next(iter(run.commands_info), {})
    if len(run.paradigm_conf) > 1 or [key for row in rows for key in row] != list(range(len(commands))):
        return None
    labels = [[commands[str(key)].label for key in row] for row in rows]
    if len({len(row) for row in rows}) > 1 or not all(map(all, labels)):
        return None
    return {"layout": [[[f"{{text:{label}}}" for label in row] for row in labels]]}


def _cues(run: _Imagery) -> list[Marker]:
    """A cue's marker is its class's name, which --events can then explain."""
    if not run.mi_labels:
        return [encode(Cue(time_s)) for time_s in run.onsets]
    names = run.mi_labels_info or {}
    return [
        Marker(time_s, names.get(str(label), str(label)))
        for time_s, label in zip(run.onsets, run.mi_labels, strict=True)
    ]
