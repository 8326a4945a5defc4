"""What MNE does not tell of an EDF or BDF file: its units, its unscaled signals, and when each data record began."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from volition.drivers.markers.dialect import Marker
from volition.signals.arrays import Array, Floats

_ANNOTATION_LABELS = ("EDF Annotations", "BDF Annotations")
_FIELD_WIDTHS = (16, 80, 8, 8, 8, 8, 8, 80, 8)
# A time-stamped annotations list: the onset, perhaps a duration, and texts that each end in 0x14.
_TAL = re.compile(r"([+-][0-9]{1,15}(?:\.[0-9]*)?)(?:\x15([0-9]{1,15}(?:\.[0-9]*)?))?\x14(.*)", re.DOTALL)


@dataclass(frozen=True)
class Signal:
    label: str
    unit: str
    ranges: tuple[str, ...]  # The physical minimum and maximum, and then the digital ones.
    columns: slice  # Its bytes within a data record.


class EdfRecords:
    """``signals`` are those that MNE gives as channels, in its order."""

    def __init__(self, path: Path) -> None:
        with path.open("rb") as file:
            fixed = file.read(256).decode("latin-1")
            count = int(fixed[252:].strip(" \0"))
            fields = [
                [file.read(width).decode("latin-1").strip(" \0") for _ in range(count)] for width in _FIELD_WIDTHS
            ]
        self._path, self._start, self._width = path, 256 * (count + 1), 3 if path.suffix.lower() == ".bdf" else 2
        self.recording_field, self.is_discontinuous = fixed[88:168].strip(), fixed[192:197] in ("EDF+D", "BDF+D")
        signals, self._record_bytes = [], 0
        for label, _, unit, *ranges, _, length in zip(*fields, strict=True):
            start, self._record_bytes = (
                self._record_bytes,
                self._record_bytes + self._width * int(length.split("\0")[0]),
            )
            signals.append(Signal(label, unit, tuple(ranges), slice(start, self._record_bytes)))
        self.signals = [signal for signal in signals if signal.label not in _ANNOTATION_LABELS]
        self._annotation_signals = [signal for signal in signals if signal.label in _ANNOTATION_LABELS]

    def codes(self, row: int, count: int) -> Floats | None:
        """A signal's physical values as ``count`` whole numbers, or ``None`` if they are not whole.

        MNE ignores the scale of a stimulus channel, and smooths any other that is slower than the EEG.
        """
        stored = self._bytes_of(self.signals[row]).reshape(-1, self._width).astype(np.int64)
        digital, sign = stored @ 256 ** np.arange(self._width), 2 ** (8 * self._width - 1)
        digital = (digital ^ sign) - sign
        low, high, digital_low, digital_high = (float(each.replace(",", ".")) for each in self.signals[row].ranges)
        if digital_high == digital_low or not len(digital):
            return None
        step = (high - low) / (digital_high - digital_low)
        physical = low + step * (digital - digital_low)
        codes = physical.round()
        is_whole = np.abs(physical - codes).max() <= max(abs(step), 0.01)
        # Some writers give every signal the EEG's scale, and store the codes as they are, with 0 between them.
        loses_idle = digital.min() == 0 and codes[digital.argmin()] != 0 and np.mean(digital == 0) > 0.5
        if not is_whole or loses_idle or len(np.unique(codes)) < len(np.unique(digital)):
            return None
        return codes[np.arange(count) * len(codes) // count]

    def timeline(self) -> tuple[Floats, list[Marker]] | None:
        """The start of each data record and the annotations, in seconds from the first sample.

        It is ``None`` unless each record tells its start, and they are in order.
        """
        starts_s, markers = [], []
        for parts in zip(*map(self._bytes_of, self._annotation_signals), strict=True):
            tals = [tal for part in parts for each in part.tobytes().split(b"\0") if (tal := _parse(each))]
            if not tals or not tals[0][3].startswith("\x14"):
                return None
            starts_s.append(float(tals[0][1]))
            for tal in tals:
                texts = filter(None, tal[3].split("\x14"))
                markers += [Marker(float(tal[1]) - starts_s[0], text, duration_s=float(tal[2] or 0)) for text in texts]
        return (np.array(starts_s) - starts_s[0], markers) if starts_s and (np.diff(starts_s) > 0).all() else None

    def _bytes_of(self, signal: Signal) -> Array:
        """Records x bytes."""
        shape = ((self._path.stat().st_size - self._start) // self._record_bytes, self._record_bytes)
        return np.array(np.memmap(self._path, np.uint8, "r", self._start, shape)[:, signal.columns])


def _parse(tal: bytes) -> re.Match[str] | None:
    try:
        return _TAL.fullmatch(tal.decode())
    except UnicodeError:
        return _TAL.fullmatch(tal.decode("latin-1"))
