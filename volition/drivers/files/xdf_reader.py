"""Reading XDF through pyxdf, with its dejittering off because that looks ahead."""

import io
import logging
import warnings
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyxdf

from volition.basics.errors import VolitionError, abridge
from volition.basics.memory import require_memory
from volition.basics.values import Plain
from volition.drivers.files.contents import Contents, StampedValues
from volition.drivers.files.own_notes import with_own_notes
from volition.drivers.files.recorder import JOURNAL_NAME, RESULTS_NAME, RESULTS_TYPE
from volition.drivers.files.recording import Trace
from volition.drivers.files.unpacking import GZIP_MARK, unzipped_pieces
from volition.drivers.files.xdf_repair import repair
from volition.drivers.headers import Header, choose_eeg
from volition.drivers.markers.dialect import Marker
from volition.signals.clock import RESET_S

logging.getLogger("pyxdf").setLevel(logging.CRITICAL)
_RESET_S, _FOREIGN_S = 5.0, 60.0
_Stream = dict[str, Any]  # As pyxdf gives it.


def read(path: Path, stream: str | None) -> Contents:
    streams, problems = _load(path)
    headers = [_header(each["info"], path) for each in streams]
    counts = [len(each["time_stamps"]) for each in streams]
    parts = _choose(streams, headers, stream, path)
    header = replace(headers[parts[0]], siblings=tuple(each.name for each in headers))
    if len(parts) > 1:
        problems.append(f"The stream {header.name} restarted, and its {len(parts)} parts are joined.")
    others = [index for index, count in enumerate(counts) if count and index not in parts]
    marker_indices = [
        index for index in others if headers[index].carries_markers and headers[index].type != RESULTS_TYPE
    ]
    notes = [note for each, its in zip(streams, headers, strict=True) for note in _oddities(each, its)]
    if unused := [headers[index].name for index in others if not headers[index].carries_markers]:
        notes.append(f"Streams that give neither the EEG nor markers: {abridge(unused)}.")
    contents = Contents(
        header,
        _joined([streams[index]["time_series"] for index in parts]).T,
        _joined([streams[index]["time_stamps"] for index in parts]),
        marker_streams=tuple(_stamped_values(streams[index], headers[index]) for index in marker_indices),
        streams=tuple(zip(headers, counts, strict=True)),
        traces={headers[index].name: trace for index in others if (trace := _trace(streams[index]))},
        warnings=tuple(problems),
        notes=tuple(notes),
        journal=tuple(each.text for each in _own_strings(streams, headers, JOURNAL_NAME)),
        results=_own_strings(streams, headers, RESULTS_NAME),
    )
    note = _text(streams[parts[0]]["info"], "desc", "volition")
    return with_own_notes(contents, note, path) if note else contents


def _own_strings(streams: Sequence[Plain], headers: Sequence[Header], name: str) -> tuple[Marker, ...]:
    return tuple(
        Marker(float(time_s), str(row[0]))
        for stream, header in zip(streams, headers, strict=True)
        if (header.name, header.type) == (name, RESULTS_TYPE)
        for time_s, row in zip(stream["time_stamps"], stream["time_series"], strict=False)
        if len(row)
    )


def _load(path: Path) -> tuple[list[_Stream], list[str]]:
    repaired = repair(_unzipped(path), str(path))
    content, synchronise, problems = io.BytesIO(repaired.content), repaired.has_offsets, []
    if repaired.cut_short:
        problems.append("The file is cut short; it was read up to its last whole chunk.")
    if repaired.damaged:
        problems.append("The file is damaged inside; the parts that could not be read were skipped.")
    loaded_bytes = repaired.loaded_bytes
    del repaired  # It holds a second copy of the file.
    require_memory(path, loaded_bytes)
    try:
        with warnings.catch_warnings(action="ignore"):
            return pyxdf.load_xdf(content, synchronize_clocks=synchronise, dejitter_timestamps=False)[0], problems
    except Exception as error:  # pyxdf lets through whatever a damaged file provokes.
        raise _damaged(path, error) from error


def _unzipped(path: Path) -> bytes:
    require_memory(path, 2 * path.stat().st_size)  # The file, and its valid chunks.
    with path.open("rb") as file:
        is_zipped = file.read(len(GZIP_MARK)) == GZIP_MARK
        file.seek(0)
        try:
            return b"".join(unzipped_pieces(file)) if is_zipped else file.read()
        except zlib.error as error:
            raise _damaged(path, error) from error


def _damaged(path: Path, error: Exception) -> VolitionError:
    return VolitionError(f"{path} is a damaged XDF file ({str(error)[:80]}). Use another copy of it.")


def _joined(parts: list[Any]) -> Any:
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


def _choose(streams: list[_Stream], headers: list[Header], name: str | None, path: Path) -> list[int]:
    """The indices of the EEG's streams, which are several if one device's program was restarted.

    Different streams with the same name are offered as NAME#1, NAME#2 and so on.
    """
    filled = [index for index, each in enumerate(streams) if len(each["time_stamps"])]
    if not any(headers[index].eeg_likelihood for index in filled):
        groups = [[index] for index in range(len(streams))]
    else:
        groups = []
        for index in sorted(filled, key=lambda index: streams[index]["time_stamps"][0]):
            start_s = streams[index]["time_stamps"][0]
            ended = (each for each in groups if streams[each[-1]]["time_stamps"][-1] < start_s + RESET_S / 2)
            if group := next((each for each in ended if _are_alike(headers[each[-1]], headers[index])), None):
                group.append(index)
            else:
                groups.append([index])
    firsts = [headers[group[0]] for group in groups]
    for at, header in enumerate(firsts.copy()):
        kinds = [(headers[group[0]].name, headers[group[0]].eeg_likelihood) for group in groups]
        if header.eeg_likelihood and kinds.count(kinds[at]) > 1:
            firsts[at] = replace(header, name=f"{header.name}#{kinds[: at + 1].count(kinds[at])}")
    return groups[choose_eeg(firsts, name, f"in {path}", "--stream NAME")]


def _are_alike(one: Header, other: Header) -> bool:
    """Whether two headers are equal apart from the source id, which some programs change at each start."""
    return replace(one, source_id=other.source_id) == other


def _stamped_values(stream: _Stream, header: Header) -> StampedValues:
    values = stream["time_series"]
    return StampedValues(header, stream["time_stamps"], values.tolist() if isinstance(values, np.ndarray) else values)


def _oddities(stream: _Stream, header: Header) -> Iterator[str]:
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


def _header(info: _Stream, path: Path) -> Header:
    listing = _child(info, "desc", "channels")
    channels = listing.get("channel", []) if isinstance(listing, dict) else []
    labels, types, units = (tuple(_text(channel, key) for channel in channels) for key in ("label", "type", "unit"))
    try:
        rate_hz, count = float(_text(info, "nominal_srate")), int(_text(info, "channel_count"))
    except ValueError as error:
        raise _damaged(path, error) from error
    name, kind, form, source_id = (_text(info, key) for key in ("name", "type", "channel_format", "source_id"))
    return Header(name, kind, rate_hz, count, form, labels, types, units, source_id)


def _trace(stream: _Stream) -> Trace | None:
    if len(stream["time_series"][0]) != 1:
        return None
    try:
        values = np.array(stream["time_series"], float)[:, 0]
    except ValueError:
        return None
    known = np.isfinite(values) & np.isfinite(stream["time_stamps"])
    order = np.argsort(stream["time_stamps"][known], kind="stable")
    return Trace(stream["time_stamps"][known][order], values[known][order])
