"""Receiving EEG over LSL."""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from volition.basics.errors import VolitionError
from volition.drivers.headers import Header, choose_eeg
from volition.drivers.intake.recognition import check_size
from volition.drivers.lsl.config import library
from volition.drivers.lsl.discovery import NOTHING_FOUND, Finder, find_streams, header_of
from volition.drivers.source import SourceSettings, dtype_of, no_samples
from volition.signals.arrays import Array, Floats
from volition.signals.channels import Chunk

_CONNECT_S = 5.0
_RETRY_S = 0.5
_BUFFER_S = 120


class Inlet:
    """One connection. liblsl's own recovery is off, because it accepts another device, or a changed rate."""

    def __init__(self, stream: Any) -> None:
        lsl = library()
        self._failures = (lsl.util.LostError, lsl.util.TimeoutError, lsl.util.InternalError)
        self._pull_s = self._corrected_s = 0.0
        self._inlet = lsl.StreamInlet(stream, max_buflen=_BUFFER_S if stream.nominal_srate() else 1000, recover=False)
        self.uid: str = stream.uid()
        try:
            self._inlet.open_stream(_CONNECT_S)  # First, since what is pushed before this is lost.
            self.header = header_of(self._inlet.info(_CONNECT_S))
            self._correction_s = self._inlet.time_correction(_CONNECT_S)
        except self._failures as error:
            self.close()
            raise VolitionError(
                f"The LSL stream {stream.name()} does not answer. Check the firewall, or restart it."
            ) from error

    @property
    def is_open(self) -> bool:
        return self._inlet is not None

    def pull(self, timeout_s: float) -> tuple[Array, Floats] | None:
        """Samples x channels, with stamps on this machine's clock. If the stream has gone, the inlet closes."""
        # A pull costs far more than asking, but only a pull finds out that the stream has gone.
        if not timeout_s and time.monotonic() < self._pull_s and not self._inlet.samples_available():
            return None
        self._pull_s = time.monotonic() + _RETRY_S
        try:
            most = max(1024, round(self.header.rate_hz))
            samples, stamps_s = self._inlet.pull_chunk(timeout_s, most, min_samples=1, as_numpy=True)
        except self._failures:
            self.close()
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


class LslSource:
    """An EEG stream that reconnects by itself, but only to the same device.

    Another headset with the same stream name may be on another person.
    """

    def __init__(self, stream: Any, siblings: Sequence[str] = ()) -> None:
        check_size(header_of(stream))  # Before liblsl sets memory aside for it.
        self._inlet, self._device = Inlet(stream), (stream.source_id(), stream.hostname())
        self.header = replace(self._inlet.header, siblings=tuple(siblings))
        self.problem: str | None = None
        # Without a source id, a stream is known to be another only by having been there at the same time.
        self._finder = None if self.header.source_id else Finder()
        self._seen: set[str] = set()
        self._others: set[str] = set()
        self._abandoned_uids: set[str] = set()
        self._last_sample_s = self._next_search_s = time.monotonic()

    def read(self, timeout_s: float) -> Chunk:
        if not self._inlet.is_open:
            time.sleep(timeout_s)
        elif pulled := self._inlet.pull(timeout_s):
            self._last_sample_s, self.problem = time.monotonic(), None
            if self._finder and self._last_sample_s > self._next_search_s:
                self._note_other_devices()
            return Chunk(pulled[0].T.astype(dtype_of(self.header), order="C"), pulled[1])
        if (now_s := time.monotonic()) > self._next_search_s and (
            now_s > self._last_sample_s + _RETRY_S or not self._inlet.is_open
        ):
            self._reconnect()
        return no_samples(self.header)

    def close(self) -> None:
        self._inlet.close()
        self._stop_searching()

    def _stop_searching(self) -> None:
        if self._finder:
            self._finder.close()
        self._finder = None

    def _streams_of_same_name(self) -> list[Any]:
        self._next_search_s, self._finder = time.monotonic() + _RETRY_S, self._finder or Finder()
        wanted, own = (self.header.name, self.header.type), self._inlet.uid if self._inlet.is_open else None
        return [each for each in self._finder.streams() if (each.name(), each.type()) == wanted and each.uid() != own]

    def _note_other_devices(self) -> None:
        """Remember streams of the same name that run at the same time as ours, which must be other devices.

        One counts only when it is seen twice, since a stream's last samples may be pulled after its successor has
        appeared.
        """
        if self.header.source_id:
            self._stop_searching()
            return
        before, self._seen = self._seen, {stream.uid() for stream in self._streams_of_same_name()}
        self._others |= before & self._seen

    def _reconnect(self) -> None:
        """Connect to a new outlet of the same device, even if a hung program still keeps the old one open."""
        problem = None if self._inlet.is_open else f"The LSL stream {self.header.name} has gone."
        for stream in self._streams_of_same_name():
            if stream.uid() in self._abandoned_uids:
                continue
            if (stream.source_id(), stream.hostname()) != self._device or stream.uid() in self._others:
                problem = (
                    f"{self.header.name} has stopped. A stream of that name is there, but from another device, so it "
                    "is not used. Bring the first one back, or start the run again."
                )
                continue
            with suppress(VolitionError):
                check_size(header_of(stream))
                inlet = Inlet(stream)
                if not (change := _change(self.header, inlet.header)):
                    self._abandoned_uids |= {self._inlet.uid} - {inlet.uid}
                    self._inlet.close()
                    self._inlet, self.problem, self._last_sample_s = inlet, None, time.monotonic()
                    return
                inlet.close()
                problem = f"{self.header.name} came back changed, with {change}. Set it as it was."
        self.problem = problem


def _change(old: Header, new: Header) -> str | None:
    if (old.channel_count, old.rate_hz) != (new.channel_count, new.rate_hz):
        return f"{new.channel_count} channels at {new.rate_hz:g} Hz, not {old.channel_count} at {old.rate_hz:g} Hz"
    if old.format != new.format and not {old.format, new.format} <= {"float32", "double64"}:
        return f"values of the format {new.format}, not {old.format}"
    if (old.labels, old.types) != (new.labels, new.types):
        return "other labels or types on its channels"
    return "another unit" if old.units != new.units else None


def open_source(name: str, settings: SourceSettings) -> LslSource:
    streams = find_streams(lambda h: h.name == name if name else h.eeg_likelihood > 0, settings.wait_s)
    if not streams:
        raise VolitionError(f"No LSL stream {f'named {name!r} ' if name else ''}was found. {NOTHING_FOUND}")
    headers = [header_of(stream) for stream in streams]
    return LslSource(
        streams[choose_eeg(headers, name, "on LSL", "--source lsl:NAME")], [header.name for header in headers]
    )
