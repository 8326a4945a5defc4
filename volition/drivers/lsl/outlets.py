"""Sending EEG and markers over LSL."""

from collections.abc import Iterable

import numpy as np

from volition.drivers.headers import Header
from volition.drivers.lsl.config import library
from volition.drivers.markers.dialect import Marker
from volition.signals.channels import Chunk


class Outlet:
    def __init__(self, header: Header) -> None:
        lsl = library()
        source_id = header.source_id or f"volition-{header.name}"
        info = lsl.StreamInfo(header.name, header.type, header.channel_count, header.rate_hz, header.format, source_id)
        listing = info.desc().append_child("channels")
        for label, kind, unit in zip(header.labels, header.types, header.units, strict=True):
            channel = listing.append_child("channel")
            for key, value in (("label", label), ("type", kind), ("unit", unit)):
                channel.append_child_value(key, value)
        self._outlet = lsl.StreamOutlet(info)
        self.name = header.name

    @classmethod
    def for_markers(cls, name: str) -> "Outlet":
        return cls(Header(name, "Markers", 0, 1, "string"))

    @property
    def has_listener(self) -> bool:
        return bool(self._outlet.have_consumers())

    def push(self, chunk: Chunk) -> None:
        if len(chunk):
            self._outlet.push_chunk(np.ascontiguousarray(chunk.samples.T), chunk.stamps_s.tolist())

    def push_markers(self, markers: Iterable[Marker]) -> None:
        for marker in markers:
            self._outlet.push_sample([marker.text], marker.time_s)
