"""Sending EEG and markers over LSL."""

import math
import time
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
        self.name, self._pushed_s = header.name, -math.inf

    @classmethod
    def for_markers(cls, name: str) -> "Outlet":
        return cls(Header(name, "Markers", 0, 1, "string"))

    @property
    def has_listener(self) -> bool:
        return bool(self._outlet.have_consumers())

    def push(self, chunk: Chunk) -> None:
        if len(chunk):
            self._outlet.push_chunk(np.ascontiguousarray(chunk.samples.T), chunk.stamps_s.tolist())
            self._pushed_s = time.monotonic()

    def push_markers(self, markers: Iterable[Marker]) -> None:
        for marker in markers:
            self._outlet.push_sample([marker.text], marker.time_s)
            self._pushed_s = time.monotonic()

    def close(self, linger_s: float = 0.5) -> None:
        """Take the stream away, so that nobody mistakes it for that of a later run.

        A listener loses what it has not taken by then, so it gets ``linger_s`` after the last push.
        """
        if self._outlet is not None and self.has_listener:
            time.sleep(max(0.0, self._pushed_s + linger_s - time.monotonic()))
        self._outlet = None  # pylsl ends it with its last reference.
