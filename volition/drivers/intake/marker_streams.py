"""Markers from a stream of their own, which may be sampled, and have several channels."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from volition.drivers.headers import Header
from volition.drivers.intake.labels import role_of
from volition.drivers.intake.triggers import Onset, RowClock
from volition.drivers.markers.dialect import LONGEST_MARKER, SAME_MOMENT_S, Marker, is_idle, plain
from volition.signals.channels import Role, numbered

_SHORTEST_SOA_S = 0.04
_HOLDS_OF_A_SAMPLED_STREAM = 10
_SLOWEST_FLASHES_HZ = 2
_LARGEST_CODE = 2**24


class MarkerStream:
    """Turns a stream's samples into markers.

    A value that is held over several samples counts once. Some streams declare a rate and yet send each marker only
    once, so the timing decides what counts as held.
    """

    def __init__(self, header: Header) -> None:
        self._header = header
        labels = [*header.labels, *[""] * header.channel_count][: header.channel_count]
        self._names = [label or numbered(row) for row, label in enumerate(labels)]
        triggers = [row for row, label in enumerate(labels) if role_of(label) is Role.TRIGGER]
        self._rows = [row for row, label in enumerate(labels) if row in triggers or "time" not in label.lower()]
        if header.channel_count == 1 or triggers:
            self._rows = triggers or [0]
        self._last: dict[int, tuple[float, object]] = {}
        self._holds = self._samples = self._shared_stamps = 0
        self._sends_idle_values = False  # Whether it sends a value between its markers.
        self._clock, self._stamp_s = RowClock(max(header.rate_hz, 1)), 0.0

    @property
    def note(self) -> str | None:
        count, name = self._header.channel_count, self._header.name
        if count == 1:
            return None
        if not self._rows:
            return f"None of the {count} channels of {name} holds whole numbers or words, so it gives no markers."
        used = ", ".join(self._names[row] for row in self._rows[:12])
        return f"Of the {count} channels of the marker stream {name}, these are read as markers: {used}."

    def push(self, stamps_s: Sequence[float], samples: Iterable[Sequence[object]]) -> list[Marker]:
        found: list[Onset] = []
        is_wide = self._header.channel_count > 1
        for at, (time_s, values) in enumerate(zip(stamps_s, samples, strict=True)):
            self._samples += 1
            if abs(time_s - self._stamp_s) * self._header.rate_hz < 0.25:
                self._shared_stamps += 1
            self._stamp_s = time_s
            for row in self._rows.copy():
                if row >= len(values) or self._is_held(row, time_s, values[row]):
                    continue
                text = _text(values[row])
                self._sends_idle_values |= is_idle(plain(text))
                if is_wide and _is_measurement(text, time_s):
                    self._rows.remove(row)
                else:
                    found.append((at, text, self._names[row] if is_wide else ""))
        comes_in_bursts = self._header.rate_hz and self._is_sampled and 2 * self._shared_stamps > self._samples
        spaced = self._clock.push(np.array(stamps_s), found if comes_in_bursts else [])
        return [replace(each, sample=None) for each in spaced] or [
            Marker(float(stamps_s[at]), text, channel=channel) for at, text, channel in found
        ]

    @property
    def _is_sampled(self) -> bool:
        return self._holds >= _HOLDS_OF_A_SAMPLED_STREAM and (self._sends_idle_values or self._header.rate_hz > 0)

    def _is_held(self, row: int, time_s: float, value: object) -> bool:
        before_s, before = self._last.get(row, (0.0, None))
        self._last[row] = (time_s, value)
        if value != value:  # NaN
            return True
        if value != before:
            return False
        step_s, rate_hz = time_s - before_s, self._header.rate_hz
        if isinstance(value, str | bytes) and any(mark in plain(_text(value)) for mark in "{,"):
            return False  # Such a marker describes one event in full.
        if _SLOWEST_FLASHES_HZ <= rate_hz <= 1 / _SHORTEST_SOA_S and not self._sends_idle_values:
            return False  # It may be the rate of the flashes. The translator drops a held cue.
        is_quick = step_s < _SHORTEST_SOA_S and (rate_hz > 0 or self._sends_idle_values or step_s > SAME_MOMENT_S / 4)
        is_held = self._is_sampled or is_quick or abs(step_s * rate_hz - 1) < 0.05
        if is_held:
            self._holds += 1
        return is_held


def _text(value: object) -> str:
    return value[: LONGEST_MARKER + 1].decode("utf-8", "replace") if isinstance(value, bytes) else str(value)


def _is_measurement(text: str, time_s: float) -> bool:
    """Whether a value is a time or a level rather than a code. Emotiv sends time, value and time in each marker."""
    try:
        number = float(text)
    except ValueError:
        return False
    return not number.is_integer() or abs(number) > _LARGEST_CODE or (number > 100 and abs(number - time_s) < 0.05)
