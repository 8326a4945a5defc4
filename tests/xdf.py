"""XDF files as other programs write them."""

import struct
from dataclasses import dataclass

import numpy as np

from volition.drivers.headers import Header
from volition.drivers.source import dtype_of


@dataclass
class Stream:
    """``values`` is samples x channels."""

    header: Header
    values: np.ndarray
    stamps_s: np.ndarray


def chunk_of(tag, content):
    return struct.pack("<BIH", 4, len(content) + 2, tag) + content


def xdf_of(*streams):
    parts = [b"XDF:", chunk_of(1, b"<info><version>1.0</version></info>")]
    for number, stream in enumerate(streams, 1):
        identity = struct.pack("<I", number)
        parts.append(chunk_of(2, identity + _xml(stream.header).encode()))
        parts.append(chunk_of(3, identity + struct.pack("<BI", 4, len(stream.stamps_s)) + _rows(stream)))
        parts.append(chunk_of(6, identity + b"<info/>"))
    return b"".join(parts)


def _xml(header):
    described = zip(header.labels, header.types, header.units, strict=True)
    channels = "".join(
        f"<channel><label>{a}</label><type>{b}</type><unit>{c}</unit></channel>" for a, b, c in described
    )
    return (
        f"<info><name>{header.name}</name><type>{header.type}</type><source_id>{header.source_id}</source_id>"
        f"<channel_count>{header.channel_count}</channel_count><nominal_srate>{header.rate_hz}</nominal_srate>"
        f"<channel_format>{header.format}</channel_format><desc><channels>{channels}</channels></desc></info>"
    )


def _rows(stream):
    if stream.header.format == "string":
        pairs = zip(stream.stamps_s, stream.values, strict=True)
        return b"".join(struct.pack("<BdBB", 8, time_s, 1, len(text)) + text.encode() for time_s, (text,) in pairs)
    layout = [("size", "u1"), ("stamp", "<f8"), ("values", dtype_of(stream.header), (stream.header.channel_count,))]
    rows = np.zeros(len(stream.stamps_s), layout)
    rows["size"], rows["stamp"], rows["values"] = 8, stream.stamps_s, stream.values
    return rows.tobytes()
