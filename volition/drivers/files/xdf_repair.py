"""Keeping only the valid chunks of an XDF file, so that pyxdf gets nothing truncated, oversized or malicious."""

import math
import struct
from dataclasses import dataclass, field
from xml.etree import ElementTree

from volition.basics.errors import VolitionError
from volition.drivers.files.recorder import BOUNDARY_BYTES, Tag
from volition.drivers.headers import MOST_CHANNELS
from volition.signals.clock import LARGEST_STAMP_S

MOST_XML_DEPTH, MOST_XML_BYTES, MOST_STREAMS = 64, 20_000_000, 256
MOST_EMPTY_CHUNKS = 1_000_000  # Those without samples. A stream has one clock offset in five seconds.
_STAMP_BYTES = 8
_VALUE_BYTES = {"string": 2, "float32": 4, "double64": 8, "int8": 1, "int16": 2, "int32": 4, "int64": 8}


@dataclass
class Repaired:
    """The valid chunks of a file. ``sample_bytes`` is the smallest possible size of a sample of each stream."""

    parts: list[memoryview] = field(default_factory=list)
    sample_bytes: dict[bytes, int] = field(default_factory=dict)
    loaded_bytes: int = 0  # The least memory that the samples and their stamps will take.
    has_offsets: bool = False
    cut_short: bool = False
    damaged: bool = False

    @property
    def content(self) -> bytes:
        return b"".join([b"XDF:", *self.parts])


def repair(content: bytes, name: str) -> Repaired:
    if not content.startswith(b"XDF:"):
        raise VolitionError(f"{name} is not a recording: it does not begin as XDF files do. Choose another file.")
    view, result, at = memoryview(content), Repaired(), 4
    empty_chunks = 0
    while at < len(content):
        loaded_before = result.loaded_bytes
        length, start = _length(view, at)
        if length >= 2 and start + length <= len(content):
            if _is_valid(view[start : start + length], result, name):
                result.parts.append(view[at : start + length])
            at = start + length
        elif (boundary := content.find(BOUNDARY_BYTES, at + 5)) >= 0:
            result.damaged, at = True, boundary + len(BOUNDARY_BYTES)
        else:
            result.cut_short = True
            break
        empty_chunks += result.loaded_bytes == loaded_before
        if empty_chunks > MOST_EMPTY_CHUNKS:
            raise VolitionError(
                f"{name} has over {MOST_EMPTY_CHUNKS:,} chunks without samples, more than Volition takes. "
                "Split it, or use another copy."
            )
    return result


def _length(view: memoryview, at: int) -> tuple[int, int]:
    """Read XDF's variable-length integer. Returns its value, or -1 if it is invalid, and the offset after it."""
    width = view[at] if at < len(view) else 0
    return int.from_bytes(view[at + 1 : at + 1 + width], "little") if width in (1, 4, 8) else -1, at + 1 + width


def _is_valid(chunk: memoryview, result: Repaired, name: str) -> bool:
    tag, stream, body = int.from_bytes(chunk[:2], "little"), bytes(chunk[2:6]), chunk[6:]
    known = stream in result.sample_bytes
    if tag == Tag.STREAM_HEADER:
        size = None if known or len(stream) < 4 else _sample_bytes(body, name)
        if size and len(result.sample_bytes) == MOST_STREAMS:
            raise VolitionError(f"{name} has over {MOST_STREAMS} streams, which is more than Volition takes.")
        if size:
            result.sample_bytes[stream] = size
        is_valid = bool(size)
    elif tag == Tag.SAMPLES:
        count, start = _length(body, 0)
        is_valid = known and 0 <= count * result.sample_bytes[stream] <= len(body) - start
        if is_valid:
            result.loaded_bytes += count * (result.sample_bytes[stream] + _STAMP_BYTES - 1)
    elif tag == Tag.CLOCK_OFFSET:
        is_valid = known and len(body) == 16 and all(abs(each) < LARGEST_STAMP_S for each in struct.unpack("<dd", body))
        result.has_offsets |= is_valid and struct.unpack("<dd", body)[1] != 0
    elif tag == Tag.FOOTER:
        return known and _parse(body, name) is not None
    else:
        return tag == Tag.BOUNDARY
    result.damaged |= not is_valid
    return is_valid


def _sample_bytes(body: memoryview, name: str) -> int | None:
    info = _parse(body, name)
    if info is None or info.tag != "info" or info.find("name") is None:
        return None
    try:
        count, rate_hz = int(info.findtext("channel_count", "")), float(info.findtext("nominal_srate", ""))
        value_bytes = _VALUE_BYTES[info.findtext("channel_format", "")]
    except (ValueError, KeyError):
        return None
    if count > 100 * MOST_CHANNELS:  # Other streams, such as video, may be wider than any EEG.
        raise VolitionError(f"A stream in {name} has {count} channels; Volition takes up to {MOST_CHANNELS}.")
    return 1 + count * value_bytes if count > 0 and 0 <= rate_hz < math.inf else None


def _parse(body: memoryview, name: str) -> ElementTree.Element | None:
    text = bytes(body[: MOST_XML_BYTES + 1]).decode("utf-8", "replace")
    refusal = VolitionError(
        f"A header in {name} has entities, over {MOST_XML_DEPTH} levels or over {MOST_XML_BYTES // 10**6} MB of XML. "
        "No recorder writes that; use another copy."
    )
    if len(body) > MOST_XML_BYTES or "<!ENTITY" in text:
        raise refusal
    try:
        root = ElementTree.fromstring(text)
    except (ElementTree.ParseError, ValueError, LookupError):
        return None
    level = [root]
    for _ in range(MOST_XML_DEPTH):
        level = [child for parent in level for child in parent]
    if level:
        raise refusal
    return root
