"""Finding LSL streams, and reading their headers."""

import time
from collections.abc import Callable
from typing import Any
from xml.etree import ElementTree

from volition.drivers.headers import Header
from volition.drivers.lsl.config import library

_FORMATS = ("undefined", "float32", "double64", "string", "int32", "int16", "int8", "int64")
NOTHING_FOUND = "Start the program that sends it, and add --lsl-network if that runs on another machine."
_POLL_S = 0.05
_STRAGGLERS_S = 0.6  # One more round of queries, so that a second candidate is not overlooked.


def header_of(stream: Any) -> Header:
    """The header of a pylsl ``StreamInfo``. Labels come only with an inlet's full one."""
    try:
        channels = ElementTree.fromstring(stream.as_xml()).findall("desc/channels/channel")
    except (ElementTree.ParseError, UnicodeError):
        channels = []
    labels, types, units = (tuple(c.findtext(key) or "" for c in channels) for key in ("label", "type", "unit"))
    return Header(
        stream.name(),
        stream.type(),
        stream.nominal_srate(),
        stream.channel_count(),
        _FORMATS[stream.channel_format()],
        labels,
        types,
        units,
        stream.source_id(),
    )


class Finder:
    """Keeps looking in the background, so that asking never blocks."""

    def __init__(self) -> None:
        self._resolver = library().ContinuousResolver(forget_after=2.0)

    def streams(self) -> list[Any]:
        return sorted(self._resolver.results(), key=lambda stream: (stream.name(), stream.uid()))

    def wait_for(self, wanted: Callable[[Header], bool], wait_s: float) -> list[Any]:
        """Every stream in sight, once a wanted one is among them or the time is up."""
        deadline = time.monotonic() + wait_s
        while time.monotonic() < deadline:
            if any(wanted(header_of(stream)) for stream in self.streams()):
                time.sleep(_STRAGGLERS_S)
                break
            time.sleep(_POLL_S)
        return self.streams()
