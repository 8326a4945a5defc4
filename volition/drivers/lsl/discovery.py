"""Finding LSL streams, and reading their headers."""

import time
from collections.abc import Callable
from contextlib import closing
from typing import Any
from xml.etree import ElementTree

from volition.drivers.headers import Header
from volition.drivers.lsl.config import library

_FORMATS = ("undefined", "float32", "double64", "string", "int32", "int16", "int8", "int64")
NOTHING_FOUND = "Start the program that sends it, and use --lsl-network if that runs on another machine."
_POLL_S = 0.05
_LATE_ANSWERS_S = 0.6  # Known peers are asked half a second after the first query, and may hold a second candidate.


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
    """Resolves LSL streams in the background, so that listing them never blocks.

    It must be closed, because it holds five of the 32 ports that all LSL programs on the machine share, and a stream
    that starts when none is free cannot be found.
    """

    def __init__(self) -> None:
        self._resolver = library().ContinuousResolver(forget_after=2.0)

    def streams(self) -> list[Any]:
        return sorted(self._resolver.results(), key=lambda stream: (stream.name(), stream.uid()))

    def wait_for(self, wanted: Callable[[Header], bool], wait_s: float) -> list[Any]:
        """Return all visible streams, as soon as a wanted one is among them or after ``wait_s``."""
        deadline, was_there = time.monotonic() + wait_s, False
        while True:
            streams = self.streams()
            is_there = any(wanted(header_of(stream)) for stream in streams)
            if (is_there and was_there) or time.monotonic() >= deadline:
                return streams
            was_there = is_there
            time.sleep(_LATE_ANSWERS_S if is_there else _POLL_S)

    def close(self) -> None:
        self._resolver = None  # pylsl ends it with its last reference.


def find_streams(wanted: Callable[[Header], bool], wait_s: float) -> list[Any]:
    """One search, as ``Finder.wait_for`` makes it."""
    with closing(Finder()) as finder:
        return finder.wait_for(wanted, wait_s)
