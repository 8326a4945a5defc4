"""Writing a run to XDF as it goes, so that a crash costs only the last moment."""

import json
import os
import re
import struct
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from enum import IntEnum
from pathlib import Path
from xml.etree import ElementTree
from xml.sax.saxutils import unescape

import numpy as np

from volition.basics.files import cannot_write, check_writable, refuse_to_overwrite
from volition.basics.values import from_plain, to_plain, without_none
from volition.drivers.files.run_notes import RunNotes
from volition.drivers.headers import Header, describe
from volition.drivers.markers.dialect import Marker
from volition.signals.channels import Chunk, StreamInfo

FORMAT_VERSION = 3
RESULTS_TYPE = "VolitionResults"

RESULTS_NAME, JOURNAL_NAME = "Volition results", "Volition journal"
_STREAMS = _EEG, _MARKERS, _RESULTS, _JOURNAL = 1, 2, 3, 4
BOUNDARY_BYTES = bytes.fromhex("43A546DCCBF5410FB30ED5467383CBE4")
_FLUSH_S = 0.25
_SYNC_S = 1.0
_LANDMARK_S = 10.0
_MOST_UNWRITTEN_BYTES = 500_000_000
_MOST_HEADER_BYTES = 1_000_000
_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


class Tag(IntEnum):
    FILE_HEADER = 1
    STREAM_HEADER = 2
    SAMPLES = 3
    CLOCK_OFFSET = 4
    BOUNDARY = 5
    FOOTER = 6


class Recorder:
    """When the disk fills, ``problem`` says so, and chunks wait in memory until there is room again."""

    def __init__(
        self,
        path: Path,
        info: StreamInfo,
        settings: RunNotes,
        overwrite: bool = False,
        triggers: bool = True,
        may_wait: bool = False,
    ) -> None:
        """``triggers`` says whether the trigger channels give markers, which are not recorded a second time.

        With ``may_wait``, a file that cannot be created is treated like a full disk, and is not refused.
        """
        self.path = path
        self.problem: str | None = None
        self._layout = np.dtype(
            [
                ("width", "u1"),
                ("stamp", "<f8"),
                ("values", np.dtype(info.dtype).newbyteorder("<"), (len(info.channels),)),
            ]
        )
        self._spans: dict[int, tuple[float, float, int]] = {}
        self._unwritten = bytearray(b"XDF:")
        self._samples: list[Chunk] = []
        self._flushed_s = time.monotonic()
        self._landmark_s = -np.inf
        self._loss: str | None = None
        self._file: int | None = None
        self.is_empty = True  # Nothing has reached the disk.
        if not may_wait:
            check_writable(path, overwrite)
            try:
                if overwrite:
                    path.unlink(missing_ok=True)
                self._file = _create(path)
            except FileExistsError:
                raise refuse_to_overwrite(path) from None
            except OSError as error:
                raise cannot_write(path, error) from error
        self._add(Tag.FILE_HEADER, _xml({"version": "1.0"}))
        intake = {"unit": info.unit.value, "device": info.device.value, "triggers": triggers}
        note = json.dumps({**without_none(to_plain(settings)), "format_version": FORMAT_VERSION, "intake": intake})
        self._add_header(_EEG, describe(info), note)
        self._add_header(_MARKERS, Header("Volition markers", "Markers", 0, 1, "string"))
        self._add_header(_RESULTS, Header(RESULTS_NAME, RESULTS_TYPE, 0, 1, "string"))
        self._add_header(_JOURNAL, Header(JOURNAL_NAME, RESULTS_TYPE, 0, 1, "string"))
        self._flush()
        self._closed = threading.Event()
        self._syncer = threading.Thread(target=self._keep_syncing, name="recorder", daemon=True)
        self._syncer.start()

    def write(
        self,
        chunk: Chunk,
        markers: Sequence[Marker] = (),
        results: Sequence[Marker] = (),
        journal: Sequence[Marker] = (),
    ) -> None:
        if len(chunk):
            self._samples.append(chunk)
        self._add_strings(_MARKERS, markers)
        self._add_strings(_JOURNAL, journal)
        self._add_strings(_RESULTS, results)
        if results or time.monotonic() - self._flushed_s >= _FLUSH_S:
            self._flush()

    def close(self) -> None:
        self._add_samples()
        for stream in _STREAMS:
            first, last, count = self._spans.get(stream, (0.0, 0.0, 0))
            footer = {"first_timestamp": repr(first), "last_timestamp": repr(last), "sample_count": str(count)}
            self._add(Tag.FOOTER, struct.pack("<I", stream) + _xml(footer))
        self._flush()
        self._closed.set()
        self._syncer.join()
        if self.is_empty:
            self.problem = f"This run has no recording, because {self.path} could not be written."
        elif self._unwritten:
            self.problem = f"The end of {self.path} could not be written. It opens, up to where the disk was full."
        if self._file is not None:
            with suppress(OSError):
                os.close(self._file)
                if self.is_empty:
                    self.path.unlink()

    def _keep_syncing(self) -> None:
        """Against a power cut. A slow disk can take seconds over this, which acquisition must not wait for."""
        closed = False
        while not closed:
            closed = self._closed.wait(_SYNC_S)
            with suppress(OSError):
                if self._file is not None:
                    os.fsync(self._file)

    def _add(self, tag: int, content: bytes) -> None:
        if len(self._unwritten) < _MOST_UNWRITTEN_BYTES:
            self._unwritten += _length(len(content) + 2) + struct.pack("<H", tag) + content
        else:
            self._loss = f"The disk was full for so long that a stretch is missing from {self.path}."

    def _add_header(self, stream: int, header: Header, note: str = "") -> None:
        root = _element(
            ElementTree.Element("info"),
            {
                "name": header.name,
                "type": header.type,
                "channel_count": str(header.channel_count),
                "nominal_srate": repr(float(header.rate_hz)),
                "channel_format": header.format,
                "created_at": "0",
            },
        )
        if note:
            description = _element(ElementTree.SubElement(root, "desc"), {"volition": note})
            listing = ElementTree.SubElement(description, "channels")
            for label, kind, unit in zip(header.labels, header.types, header.units, strict=True):
                _element(ElementTree.SubElement(listing, "channel"), {"label": label, "type": kind, "unit": unit})
        self._add(
            Tag.STREAM_HEADER, struct.pack("<I", stream) + ElementTree.tostring(root, "utf-8", xml_declaration=True)
        )

    def _add_strings(self, stream: int, markers: Sequence[Marker]) -> None:
        if markers:
            texts = [(marker.time_s, marker.text.encode("utf-8", "replace")) for marker in markers]
            content = b"".join(struct.pack("<Bd", 8, time_s) + _length(len(text)) + text for time_s, text in texts)
            self._add_counted(stream, markers[0].time_s, markers[-1].time_s, len(markers), content)

    def _add_samples(self) -> None:
        if not self._samples:
            return
        joined = Chunk.joined(self._samples)
        stamps_s = joined.stamps_s
        rows = np.empty(len(stamps_s), self._layout)
        rows["width"], rows["stamp"] = 8, stamps_s
        rows["values"] = joined.samples.T
        self._samples.clear()
        self._add_counted(_EEG, float(stamps_s[0]), float(stamps_s[-1]), len(rows), rows.tobytes())
        if stamps_s[-1] >= self._landmark_s + _LANDMARK_S:
            self._landmark_s = stamps_s[-1]
            self._add(Tag.BOUNDARY, BOUNDARY_BYTES)
            for stream in _STREAMS:  # Stamps are stored on this machine's clock already.
                self._add(Tag.CLOCK_OFFSET, struct.pack("<Idd", stream, stamps_s[-1], 0.0))

    def _add_counted(self, stream: int, first_s: float, last_s: float, count: int, content: bytes) -> None:
        first_s, _, before = self._spans.get(stream, (first_s, last_s, 0))
        self._spans[stream] = (first_s, last_s, before + count)
        self._add(Tag.SAMPLES, struct.pack("<I", stream) + _length(count) + content)

    def _flush(self) -> None:
        self._add_samples()
        self._flushed_s = time.monotonic()
        try:
            if self._file is None:
                self.path.parent.mkdir(0o700, parents=True, exist_ok=True)
                self._file = _create(self.path)
            while self._unwritten:
                del self._unwritten[: os.write(self._file, self._unwritten)]
                self.is_empty = False
            self.problem = self._loss
        except OSError as error:
            refusal = cannot_write(self.path, error)
            cure = "Free some space" if refusal.is_full else "Make its folder writable"
            self.problem = f"Cannot write {self.path}: {refusal.reason}. {cure}, and recording will catch up."


def recorded_notes(path: Path) -> RunNotes | None:
    """The notes in the header of one of our recordings, without reading the samples. ``None`` if it has none."""
    with suppress(OSError, ValueError, AttributeError, RecursionError), path.open("rb") as file:
        if found := re.search(rb"<volition>(.*?)</volition>", file.read(_MOST_HEADER_BYTES)):
            return from_plain(RunNotes, without_none(json.loads(unescape(found[1].decode()))))
    return None


def _create(path: Path) -> int:
    return os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0), 0o600)


def _length(value: int) -> bytes:
    return struct.pack("<BB", 1, value) if value < 256 else struct.pack("<BI", 4, value)


def _element(parent: ElementTree.Element, children: dict[str, str]) -> ElementTree.Element:
    for tag, text in children.items():
        ElementTree.SubElement(parent, tag).text = _NOT_XML.sub("\ufffd", text)
    return parent


def _xml(children: dict[str, str]) -> bytes:
    return ElementTree.tostring(_element(ElementTree.Element("info"), children), "utf-8", xml_declaration=True)
