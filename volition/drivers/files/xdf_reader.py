"""Reading XDF through pyxdf, with its dejittering off because that looks ahead."""

import heapq
import io
import json
import logging
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pyxdf

from volition.drivers.files.recorder import FORMAT_VERSION, RESULTS_TYPE
from volition.drivers.files.recording import Recording, Trace
from volition.drivers.headers import Header, choose_eeg, recognise
from volition.drivers.markers.dialect import Marker
from volition.signals.channels import Chunk
from volition.signals.errors import VolitionError

logging.getLogger("pyxdf").setLevel(logging.CRITICAL)


def read(path: Path, stream: str | None) -> Recording:
    content, notes = _whole_chunks(path)
    try:
        with warnings.catch_warnings(action="ignore"):
            streams, _ = pyxdf.load_xdf(io.BytesIO(content), dejitter_timestamps=False)
        headers = [_header(each["info"]) for each in streams]
    except Exception as error:  # pyxdf lets through whatever a damaged file provokes.
        raise VolitionError(f"{path} is a damaged XDF file ({error}). Use another copy of it.") from error
    counts = [len(each["time_stamps"]) for each in streams]
    filled = [index for index, count in enumerate(counts) if count]
    chosen = filled[choose_eeg([headers[index] for index in filled], stream, f"in {path}", "--stream NAME")]
    settings = _settings(streams[chosen]["info"], path)
    marker_streams = [
        _markers(each)
        for each, header in zip(streams, headers, strict=True)
        if header.carries_markers and header.type != RESULTS_TYPE
    ]
    return Recording(
        recognise(headers[chosen], trust_types=bool(settings)),
        Chunk(streams[chosen]["time_series"].T, streams[chosen]["time_stamps"]),
        tuple(heapq.merge(*marker_streams, key=lambda marker: marker.time_s)),
        tuple(zip(headers, counts, strict=True)),
        settings,
        tuple(notes),
        {headers[index].name: trace for index in filled if index != chosen and (trace := _trace(streams[index]))},
    )


def _whole_chunks(path: Path) -> tuple[bytes, list[str]]:
    """The file up to its last whole chunk, which is all that a crash leaves."""
    content = path.read_bytes()
    if not content.startswith(b"XDF:"):
        raise VolitionError(f"{path} is not a recording: it does not begin as XDF files do. Choose another file.")
    end = 4
    while end < len(content):
        width = content[end]
        if width not in (1, 4, 8):
            return content, ["The file is damaged inside; the parts that could not be read were skipped."]
        following = end + 1 + width + int.from_bytes(content[end + 1 : end + 1 + width], "little")
        if following > len(content):
            return content[:end], ["The file is cut short; it was read up to its last whole chunk."]
        end = following
    return content, []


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
    except (ValueError, TypeError, KeyError, RecursionError) as error:
        raise VolitionError(f"The settings in {path} are damaged. Use another copy of it.") from error
    if newer:
        raise VolitionError(f"{path} was recorded by a newer Volition. Upgrade Volition to open it.")
    return settings
