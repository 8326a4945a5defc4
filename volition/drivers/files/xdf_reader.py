"""Reading XDF through pyxdf, with its dejittering off because that looks ahead."""

import heapq
import io
import json
import logging
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyxdf

from volition.drivers.files.recorder import FORMAT_VERSION, RESULTS_TYPE
from volition.drivers.files.recording import Recording, Trace, trigger_markers
from volition.drivers.files.xdf_repair import repair
from volition.drivers.headers import Header, choose_eeg, is_trigger, recognise
from volition.drivers.markers.dialect import Marker
from volition.signals.channels import Chunk
from volition.signals.errors import VolitionError

logging.getLogger("pyxdf").setLevel(logging.CRITICAL)
_SETTING_TYPES = {"decoding": dict, "stimulus": dict, "events": str, "paradigm": str}
_RESET_S, _FOREIGN_S = 5.0, 60.0


def read(path: Path, stream: str | None) -> Recording:
    repaired = repair(path.read_bytes(), str(path))
    content, synchronise = io.BytesIO(repaired.content), repaired.has_offsets
    problems = ["The file is cut short; it was read up to its last whole chunk."] * repaired.cut_short
    problems += ["The file is damaged inside; the parts that could not be read were skipped."] * repaired.damaged
    del repaired  # It holds a second copy of the file.
    try:
        with warnings.catch_warnings(action="ignore"):
            streams, _ = pyxdf.load_xdf(content, synchronize_clocks=synchronise, dejitter_timestamps=False)
        headers = [_header(each["info"]) for each in streams]
    except Exception as error:  # pyxdf lets through whatever a damaged file provokes.
        raise VolitionError(f"{path} is a damaged XDF file ({str(error)[:80]}). Use another copy of it.") from error
    counts = [len(each["time_stamps"]) for each in streams]
    filled = [index for index, count in enumerate(counts) if count]
    candidates = filled if any(headers[index].eeg_likelihood for index in filled) else list(range(len(streams)))
    chosen = candidates[choose_eeg([headers[index] for index in candidates], stream, f"in {path}", "--stream NAME")]
    settings = _settings(streams[chosen]["info"], path)
    info = recognise(headers[chosen], bool(settings), [header.name for header in headers])
    eeg = Chunk(streams[chosen]["time_series"].T, streams[chosen]["time_stamps"])
    marker_streams = [
        _markers(each)
        for each, header in zip(streams, headers, strict=True)
        if header.carries_markers and header.type != RESULTS_TYPE
    ]
    if not any(marker_streams):
        triggers = [row for row, channel in enumerate(info.channels) if is_trigger(channel.name)]
        marker_streams = [trigger_markers(eeg.samples[row], eeg.stamps_s) for row in triggers]
    return Recording(
        info,
        eeg,
        tuple(heapq.merge(*marker_streams, key=lambda marker: marker.time_s)),
        tuple(zip(headers, counts, strict=True)),
        settings,
        tuple(problems),
        {headers[index].name: trace for index in filled if index != chosen and (trace := _trace(streams[index]))},
        tuple(note for each, header in zip(streams, headers, strict=True) for note in _oddities(each, header)),
    )


def _oddities(stream: dict[str, Any], header: Header) -> Iterator[str]:
    stamps_s, name = stream["time_stamps"], header.name
    if header.type == RESULTS_TYPE:
        return
    if not len(stamps_s):
        yield f"The stream {name} is empty."
        return
    if "footer" not in stream:
        yield f"The stream {name} has no footer, so its recorder did not close the file. No samples depend on that."
    if header.carries_markers and header.rate_hz:
        yield f"The marker stream {name} declares a rate; its stamps are used as they are."
    measured_s, offsets_s = np.array(stream["clock_times"]), np.array(stream["clock_values"])
    if len(offsets_s) and np.ptp(offsets_s) > _RESET_S:
        yield f"The clock of {name} was reset during the recording; the recorded clock offsets bridge that."
    elif len(offsets_s) and abs(offsets_s[0]) > _RESET_S:
        yield f"{name} came from another machine; the recorded clock offsets align it."
    if len(offsets_s) and abs(stamps_s[0] - (lsl_s := measured_s[0] + offsets_s[0])) > _FOREIGN_S + np.ptp(
        measured_s + offsets_s
    ):
        yield (
            f"The stamps of {name} begin at {stamps_s[0]:.0f} s, while the LSL clock read {lsl_s:.0f} s. "
            "It has a clock of its own, and lines up only with streams that share it."
        )


def _child(node: Any, *path: str) -> Any:
    for name in path:
        node = node[name][0] if isinstance(node, dict) and node.get(name) else None
    return node


def _text(node: Any, *path: str) -> str:
    found = _child(node, *path)
    return found if isinstance(found, str) else ""


def _header(info: dict[str, Any]) -> Header:
    listing = _child(info, "desc", "channels")
    channels = listing.get("channel", []) if isinstance(listing, dict) else []
    labels, types, units = (tuple(_text(channel, key) for channel in channels) for key in ("label", "type", "unit"))
    return Header(
        _text(info, "name"),
        _text(info, "type"),
        float(_text(info, "nominal_srate")),
        int(_text(info, "channel_count")),
        _text(info, "channel_format"),
        labels,
        types,
        units,
    )


def _markers(stream: dict[str, Any]) -> list[Marker]:
    values = stream["time_series"]
    rows = values.tolist() if isinstance(values, np.ndarray) else values
    return [Marker(float(time_s), str(row[0])) for time_s, row in zip(stream["time_stamps"], rows, strict=True) if row]


def _trace(stream: dict[str, Any]) -> Trace | None:
    if len(stream["time_series"][0]) != 1:
        return None
    try:
        values = np.array(stream["time_series"], float)[:, 0]
    except ValueError:
        return None
    known = np.isfinite(values) & np.isfinite(stream["time_stamps"])
    order = np.argsort(stream["time_stamps"][known], kind="stable")
    return Trace(stream["time_stamps"][known][order], values[known][order])


def _settings(info: dict[str, Any], path: Path) -> dict[str, Any]:
    text = _text(info, "desc", "volition")
    if not text:
        return {}
    try:
        settings: dict[str, Any] = json.loads(text)
        newer = settings["format_version"] > FORMAT_VERSION
        settings = {key: value for key, value in settings.items() if value is not None}
        if not all(isinstance(settings.get(key, kind()), kind) for key, kind in _SETTING_TYPES.items()):
            raise TypeError
    except (ValueError, TypeError, KeyError, RecursionError) as error:
        raise VolitionError(f"The settings in {path} are damaged. Use another copy of it.") from error
    if newer:
        raise VolitionError(f"{path} was recorded by a newer Volition. Upgrade Volition to open it.")
    return settings
