"""Receiving EEG and markers over LSL."""

import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from volition.drivers.headers import Header, choose_eeg, recognise
from volition.drivers.lsl.config import library
from volition.drivers.lsl.discovery import Finder, header_of
from volition.drivers.markers.dialect import LONGEST_MARKER, Marker
from volition.drivers.source import SourceSettings, no_samples
from volition.signals.arrays import Array, Floats
from volition.signals.channels import Chunk
from volition.signals.errors import VolitionError, abridge

_CONNECT_S = 5.0
_RETRY_S = 0.5
_BUFFER_S = 120
_NOTHING_FOUND = "Start the program that sends it, and add --lsl-network if that runs on another machine."


class Inlet:
    """A connection that comes back by itself. liblsl's own recovery is off, because it accepts a changed rate."""

    def __init__(self, stream: Any) -> None:
        self._lsl = library()
        self._failures = (self._lsl.util.LostError, self._lsl.util.TimeoutError, self._lsl.util.InternalError)
        self._inlet: Any = None
        self._finder: Finder | None = None
        self._retry_s = self._pull_s = self._corrected_s = 0.0
        self._correction_s = 0.0
        self.problem: str | None = None
        try:
            self.header = self._connect(stream)
        except self._failures as error:
            raise VolitionError(
                f"The LSL stream {stream.name()} does not answer. Check the firewall, or restart it."
            ) from error

    def pull(self, timeout_s: float) -> tuple[Array, Floats] | None:
        """Samples x channels, with stamps on this machine's clock."""
        if self._inlet is None:
            time.sleep(timeout_s)
            self._reconnect()
            return None
        # A pull costs far more than asking, but only a pull finds out that the stream has gone.
        if not timeout_s and time.monotonic() < self._pull_s and not self._inlet.samples_available():
            return None
        self._pull_s = time.monotonic() + _RETRY_S
        try:
            most = max(1024, round(self.header.rate_hz))
            samples, stamps_s = self._inlet.pull_chunk(timeout_s, most, min_samples=1, as_numpy=True)
        except self._failures:
            self.close()
            self.problem = f"The LSL stream {self.header.name} has gone."
            return None
        if not len(stamps_s):
            return None
        if self._pull_s > self._corrected_s + _RETRY_S:
            self._corrected_s = self._pull_s
            with suppress(*self._failures):
                self._correction_s = self._inlet.time_correction(0.0)
        return samples, stamps_s + self._correction_s

    def close(self) -> None:
        if self._inlet is not None:
            self._inlet.close_stream()
        self._inlet = None

    def _connect(self, stream: Any) -> Header:
        inlet = self._lsl.StreamInlet(stream, max_buflen=_BUFFER_S if stream.nominal_srate() else 1000, recover=False)
        header = header_of(inlet.info(_CONNECT_S))
        self._correction_s = inlet.time_correction(_CONNECT_S)
        inlet.open_stream(_CONNECT_S)
        self._inlet = inlet
        return header

    def _reconnect(self) -> None:
        self._finder = self._finder or Finder()
        if time.monotonic() < self._retry_s:
            return
        for stream in self._finder.streams():
            if (stream.name(), stream.type()) != (self.header.name, self.header.type):
                continue
            with suppress(*self._failures):
                header = self._connect(stream)
                if header == self.header:
                    self.problem = self._finder = None
                    return
                self.close()
                self.problem = (
                    f"{header.name} came back changed, with {header.channel_count} channels at {header.rate_hz:g} Hz. "
                    f"Set it as it was: the same {self.header.channel_count} channels at {self.header.rate_hz:g} Hz."
                )
        self._retry_s = time.monotonic() + _RETRY_S


class LslSource:
    def __init__(self, stream: Any, siblings: Sequence[str] = ()) -> None:
        recognise(header_of(stream))  # Refuse an outsize stream before liblsl sets memory aside for it.
        self._inlet = Inlet(stream)
        self.info = recognise(self._inlet.header, siblings=siblings)
        self.problem: str | None = None

    def read(self, timeout_s: float) -> Chunk:
        pulled = self._inlet.pull(timeout_s)
        self.problem = self._inlet.problem
        return no_samples(self.info) if pulled is None else Chunk(pulled[0].T.copy(), pulled[1])

    def close(self) -> None:
        self._inlet.close()


class MarkerInlet:
    def __init__(self, name: str, wait_s: float) -> None:
        kind, _, wanted = name.partition(":")
        if kind.lower() != "lsl":
            raise VolitionError(f"--markers {name!r} names no stream. Write it as lsl:NAME.")

        def fits(header: Header) -> bool:
            return header.carries_markers and wanted in ("", header.name)

        streams = [stream for stream in Finder().wait_for(fits, wait_s) if fits(header_of(stream))]
        if not streams:
            raise VolitionError(f"No marker stream was found for --markers {name}. {_NOTHING_FOUND}")
        if len(streams) > 1:
            names = abridge([stream.name() for stream in streams])
            raise VolitionError(f"Several marker streams could be meant: {names}. Choose one with --markers lsl:NAME.")
        self._inlet = Inlet(streams[0])

    @property
    def problem(self) -> str | None:
        return self._inlet.problem

    def read(self) -> list[Marker]:
        pulled = self._inlet.pull(0.0)
        if pulled is None:
            return []
        values = np.asarray(pulled[0])[:, 0].tolist()
        texts = [
            value[: LONGEST_MARKER + 1].decode("utf-8", "replace") if isinstance(value, bytes) else str(value)
            for value in values
        ]
        return [Marker(float(time_s), text) for time_s, text in zip(pulled[1], texts, strict=True)]

    def close(self) -> None:
        self._inlet.close()


def open_source(name: str, settings: SourceSettings) -> LslSource:
    streams = Finder().wait_for(lambda h: h.name == name if name else h.eeg_likelihood > 0, settings.wait_s)
    if not streams:
        raise VolitionError(f"No LSL stream {f'named {name!r} ' if name else ''}was found. {_NOTHING_FOUND}")
    headers = [header_of(stream) for stream in streams]
    return LslSource(
        streams[choose_eeg(headers, name, "on LSL", "--source lsl:NAME")], [header.name for header in headers]
    )
