"""Reading CSV as Muse, the OpenBCI GUI, BrainFlow and Unicorn Recorder save it, or any with a time column."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from volition.drivers.files.recording import Recording, from_arrays, trigger_markers
from volition.drivers.files.tables import Table, read_table
from volition.drivers.headers import MICROVOLTS_PER_UNIT, UNICORN_EEG, UNICORN_EXTRAS, is_trigger
from volition.signals.arrays import Floats
from volition.signals.channels import numbered
from volition.signals.errors import VolitionError, abridge

_USUAL_RATES_HZ = np.array(
    [100, 125, 128, 160, 200, 220, 240, 250, 256, 300, 500, 512, 600, 1000, 1024, 1200, 2000, 2048]
)
_UNIX_S = (1e9, 1e10)
_TIME = re.compile(r"(unix[ _]?|lsl[ _]?)?(time([ _]?stamps?)?|t|seconds)([ _(\[]+(s|sec|seconds|ms)[)\]]?)?")
_UNIT = re.compile(r"\s*[(\[]\s*([uµμm]?)v\s*[)\]]$", re.IGNORECASE)
_NOT_EEG = re.compile(r"(sample[ _]?)?index|sample|other.*|analog.*|digital.*|not used|dt|delta ?time|unnamed.*|id|")


@dataclass(frozen=True)
class _Plan:
    """What each numeric column is. Those without a name are left out."""

    names: dict[int, str]
    stamps_s: Floats | None = None
    rate_hz: float | None = None
    warnings: tuple[str, ...] = ()


def read(path: Path, stream: str | None) -> Recording:
    table = read_table(path)
    numeric = table.numeric_columns()
    if len(numeric) < 2:
        raise VolitionError(f"{path} is not a recording: it has under two columns of numbers. Choose another file.")
    columns = dict(zip(numeric, table.values(numeric), strict=True))
    if any(line.startswith("%OpenBCI") for line in table.preamble):
        plan = _openbci(table, columns)
    else:
        plan = _named(table, columns) if table.names else _unnamed(table, columns, stream)
    if not plan.names:
        raise VolitionError(f"{path} has no columns of EEG. Choose another file.")
    stamps_s = plan.stamps_s
    rate_hz = plan.rate_hz or _rate_of(stamps_s, path)
    samples = np.array([columns[column] * _microvolts(name) for column, name in plan.names.items()])
    labels = [_UNIT.sub("", name) for name in plan.names.values()]
    times_s = np.arange(samples.shape[1]) / rate_hz if stamps_s is None else stamps_s
    markers = [
        m for name, row in zip(labels, samples, strict=True) if is_trigger(name) for m in trigger_markers(row, times_s)
    ]
    missing = int(np.isnan(samples).any(axis=0).sum())
    warnings = [
        *table.warnings,
        *plan.warnings,
        *[f"{missing} rows have cells without a number; epochs there are rejected."] * bool(missing),
    ]
    recording = from_arrays(path, samples, rate_hz, markers, labels, warnings=warnings, stamps_s=times_s)
    counts = Counter(marker.text for marker in markers)
    if {"TP9", "AF7"} <= set(recording.info.eeg_names) and set(counts) == {"1", "2"} and counts["1"] > 2 * counts["2"]:
        note = "Markers 1 and 2 are taken as non-target and target, as in Muse oddball runs. --events changes that."
        return replace(recording, settings={"events": "1=nontarget,2=target"}, notes=(note,))
    return recording


def _microvolts(name: str) -> float:
    unit = _UNIT.search(name)
    return MICROVOLTS_PER_UNIT[{"": "volts", "m": "millivolts"}.get(unit[1].lower(), "microvolts")] if unit else 1.0


def _seconds(values: Floats, name: str = "") -> Floats:
    in_ms = re.search(r"[ _(\[]ms", name) or np.mean(values > 10 * _UNIX_S[1]) > 0.5
    return values / 1000 if in_ms else values


def _rate_of(stamps_s: Floats | None, path: Path) -> float:
    """The usual rate nearest to the one measured, over stretches long enough to hide bursts and short of gaps."""
    known = np.zeros(0) if stamps_s is None else stamps_s[np.isfinite(stamps_s)]
    step = max(1, min(1000, len(known) // 4))
    span_s = float(np.median(known[step:] - known[:-step])) if len(known) > step else 0.0
    if not span_s > 0:
        raise VolitionError(
            f"{path} has no rising column of times, so its rate is unknown. Add one named time, in seconds."
        )
    measured_hz = step / span_s
    nearest_hz = float(_USUAL_RATES_HZ[np.abs(_USUAL_RATES_HZ - measured_hz).argmin()])
    return nearest_hz if abs(nearest_hz / measured_hz - 1) < 0.011 else round(measured_hz, 2)


def _is_unix(values: Floats) -> bool:
    return bool(np.mean((_seconds(values) > _UNIX_S[0]) & (_seconds(values) < _UNIX_S[1])) > 0.9)


def _openbci(table: Table, columns: dict[int, Floats]) -> _Plan:
    preamble = "\n".join(table.preamble)
    rate, count = (
        re.search(rf"{key}\s*=\s*([0-9]{{1,5}})", preamble, re.IGNORECASE)
        for key in ("sample rate", "number of channels")
    )
    titled = [index for index, name in enumerate(table.names) if name.lower().startswith("exg")]
    eeg = [index for index in titled or range(1, 1 + (int(count[1]) if count else 8)) if index in columns]
    names = {column: numbered(row) for row, column in enumerate(eeg)}
    names |= {
        index: "Marker"
        for index, name in enumerate(table.names)
        if name.lower().startswith("marker") and index in columns
    }
    stamps_s = next(
        (_seconds(values) for index, values in columns.items() if index not in eeg and _is_unix(values)), None
    )
    return _Plan(names, stamps_s, float(rate[1]) if rate else None)


def _named(table: Table, columns: dict[int, Floats]) -> _Plan:
    names = {index: table.names[index] for index in columns if index < len(table.names)}
    time = next((index for index, name in names.items() if _TIME.fullmatch(name.lower())), None)
    kept = {index: name for index, name in names.items() if index != time and not _NOT_EEG.fullmatch(name.lower())}
    plain = [name.lower().replace(" ", "") for name in kept.values()]
    unicorn = plain[:8] in ([f"eeg{number}" for number in range(1, 9)], [name.lower() for name in UNICORN_EEG])
    if unicorn and (time is None or any("valid" in name for name in plain)) and "eeg9" not in plain:
        kept |= dict(zip(kept, UNICORN_EEG, strict=False))
    if time is None:
        return _Plan(kept, rate_hz=250 if unicorn and "eeg9" not in plain else None)
    return _Plan(kept, _seconds(columns[time], names[time].lower()))


def _unnamed(table: Table, columns: dict[int, Floats], stream: str | None) -> _Plan:
    order = list(columns)
    if dated := [at for at, index in enumerate(order) if _is_unix(columns[index])]:
        return _brainflow(table.path, order, dated[-1], _seconds(columns[order[dated[-1]]]), stream)
    if len(order) in (8, 9, 17, 18, 19) and not (np.diff(columns[order[0]]) > 0).all():
        extras = (*UNICORN_EXTRAS, *("Time",) * (len(order) == 19)) if len(order) > 9 else ()
        assumed = f"{table.path.name} has no header or times, and is taken to be Unicorn Recorder's, at 250 Hz."
        return _Plan(dict(zip(order, (*UNICORN_EEG, *extras, "Trigger"), strict=False)), None, 250, (assumed,))
    raise VolitionError(
        f"{table.path} has no header, and is in no layout that Volition knows. Add a first line like time,Fz,Cz."
    )


def _brainflow(path: Path, order: list[int], time_at: int, stamps_s: Floats, stream: str | None) -> _Plan:
    """BrainFlow's files do not name their board, but each board has its own columns and rate."""
    from volition.drivers.boards import board_descriptions

    rate_hz = _rate_of(stamps_s, path)
    fitting = {
        name: board
        for name, board in board_descriptions().items()
        if (board["num_rows"], board["timestamp_channel"]) == (len(order), time_at) and stream in (None, name)
    }
    fitting = {
        name: board for name, board in fitting.items() if abs(board["sampling_rate"] / rate_hz - 1) < 0.05
    } or fitting
    if not fitting:
        raise VolitionError(f"{path} has no header, and fits no BrainFlow board. Add a first line like time,Fz,Cz.")
    if len({tuple(board["eeg_channels"]) for board in fitting.values()}) > 1:
        raise VolitionError(
            f"{path} could come from the boards {abridge(list(fitting))}. Choose one with --stream BOARD."
        )
    board = next(iter(fitting.values()))
    agreed = len({each["eeg_names"] for each in fitting.values() if "eeg_names" in each}) == 1
    labels = board.get("eeg_names", "").split(",") if agreed else []
    names = {
        order[at]: (labels[row : row + 1] or [""])[0] or numbered(row) for row, at in enumerate(board["eeg_channels"])
    }
    names |= {order[board["marker_channel"]]: "Marker"} if "marker_channel" in board else {}
    nominal = abs(board["sampling_rate"] / rate_hz - 1) < 0.05
    return _Plan(names, stamps_s, board["sampling_rate"] if nominal else rate_hz)
