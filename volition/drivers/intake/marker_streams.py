"""Markers from a stream of their own, which may be sampled, and have several channels."""

from collections.abc import Iterable, Sequence

from volition.drivers.headers import Header
from volition.drivers.intake.labels import role_of
from volition.drivers.markers.dialect import LONGEST_MARKER, SAME_MOMENT_S, Marker, plain
from volition.signals.channels import Role, numbered

_QUICKEST_STIMULI_S = 0.04
_HOLDS_OF_A_SAMPLED_STREAM = 10
_LARGEST_CODE = 2**24


class MarkerStream:
    """A value that is held counts once. Some streams declare a rate and yet send each marker once, when it happens."""

    def __init__(self, header: Header) -> None:
        self._header = header
        labels = [*header.labels, *[""] * header.channel_count][: header.channel_count]
        self._names = [label or numbered(row) for row, label in enumerate(labels)]
        triggers = [row for row, label in enumerate(labels) if role_of(label) is Role.TRIGGER]
        self._rows = [row for row, label in enumerate(labels) if row in triggers or "time" not in label.lower()]
        if header.channel_count == 1 or (triggers and header.eeg_likelihood):
            self._rows = triggers or [0]
        self._last: dict[int, tuple[float, object]] = {}
        self._holds = 0

    @property
    def note(self) -> str | None:
        count, name = self._header.channel_count, self._header.name
        if count == 1:
            return None
        if not self._rows:
            return f"None of the {count} channels of {name} holds whole numbers or words, so it gives no markers."
        used = ", ".join(self._names[row] for row in self._rows[:12])
        return f"Of the {count} channels of the marker stream {name}, these are read as markers: {used}."

    def push(self, stamps_s: Iterable[float], samples: Iterable[Sequence[object]]) -> list[Marker]:
        markers, is_wide = [], self._header.channel_count > 1
        for time_s, values in zip(stamps_s, samples, strict=True):
            for row in self._rows.copy():
                if row >= len(values) or self._is_held(row, time_s, values[row]):
                    continue
                text = _text(values[row])
                if is_wide and _is_measurement(text, time_s):
                    self._rows.remove(row)
                else:
                    markers.append(Marker(float(time_s), text, channel=self._names[row] if is_wide else ""))
        return markers

    def _is_held(self, row: int, time_s: float, value: object) -> bool:
        before_s, before = self._last.get(row, (0.0, None))
        self._last[row] = (time_s, value)
        is_nan = value != value
        if not (value == before or is_nan):
            return False
        if is_nan:
            return True
        step_s, rate_hz = time_s - before_s, self._header.rate_hz
        if isinstance(value, str | bytes) and any(mark in plain(_text(value)) for mark in "{,"):
            return False  # Such a marker describes one event in full.
        if not rate_hz:
            return SAME_MOMENT_S / 4 < step_s < _QUICKEST_STIMULI_S
        is_sampled = self._holds >= _HOLDS_OF_A_SAMPLED_STREAM
        is_held = is_sampled or step_s < _QUICKEST_STIMULI_S or abs(step_s * rate_hz - 1) < 0.05
        self._holds += is_held
        return is_held


def _text(value: object) -> str:
    return value[: LONGEST_MARKER + 1].decode("utf-8", "replace") if isinstance(value, bytes) else str(value)


def _is_measurement(text: str, time_s: float) -> bool:
    """A time or a level beside the code, as in Emotiv's time, value, time."""
    try:
        number = float(text)
    except ValueError:
        return False
    return not number.is_integer() or abs(number) > _LARGEST_CODE or (number > 100 and abs(number - time_s) < 0.05)
