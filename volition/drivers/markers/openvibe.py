"""The stimulation codes of OpenViBE's 6×6 speller."""

from volition.drivers.markers.dialect import SAME_MOMENT_S, Dialect, Marker
from volition.signals.events import Event, Flash, SelectionEnd, SelectionStart

_SIDE = 6
_TRIAL_START, _TRIAL_STOP, _REST_START, _REST_STOP = 32773, 32774, 32777, 32778
_FLASH_ON, _FLASH_OFF, _TARGET, _NON_TARGET = 32779, 32780, 33285, 33286
_ROWS, _COLUMNS = range(33025, 33031), range(33031, 33037)
_FRAMING = (32769, 32770, 32771, 32772)  # Start and stop of the experiment, and of a repetition.
_CODES = {
    str(code): code
    for code in (*_FRAMING, *range(_TRIAL_START, _FLASH_OFF + 1), _TARGET, _NON_TARGET, *_ROWS, *_COLUMNS)
}


class OpenVibe(Dialect):
    def __init__(self) -> None:
        self._moment_s = 0.0
        self._codes: set[int] = set()
        self._resting = False
        self._row: int | None = None
        self._column: int | None = None
        self._target: int | None = None

    def push(self, marker: Marker) -> list[Event] | None:
        code = _CODES.get(marker.text)
        if code is None:
            return None
        events = self.settle() if abs(marker.time_s - self._moment_s) > SAME_MOMENT_S else []
        if not self._codes:
            self._moment_s = marker.time_s
        self._codes.add(code)
        return events

    def settle(self) -> list[Event]:
        codes, self._codes = self._codes, set()
        row = next((code - _ROWS.start for code in codes if code in _ROWS), None)
        column = next((code - _COLUMNS.start for code in codes if code in _COLUMNS), None)
        flashed = bool(codes & {_FLASH_ON, _TARGET, _NON_TARGET})
        events: list[Event] = [SelectionEnd(self._moment_s)] if _TRIAL_STOP in codes else []
        self._resting |= _REST_START in codes
        naming = self._resting and not flashed
        if naming:
            self._row = self._row if row is None else row
            self._column = self._column if column is None else column
        if codes & {_REST_STOP, _TRIAL_START}:
            self._resting = False
        if _TRIAL_START in codes:
            self._target = None if self._row is None or self._column is None else self._row * _SIDE + self._column
            self._row = self._column = None
            events.append(SelectionStart(self._moment_s, _SIDE * _SIDE, self._target))
        keys = [] if row is None else [row * _SIDE + step for step in range(_SIDE)]
        keys += [] if column is None else [step * _SIDE + column for step in range(_SIDE)]
        if flashed or (keys and not naming):
            is_target = None if self._target is None or not keys else self._target in keys
            if codes & {_TARGET, _NON_TARGET}:
                is_target = _TARGET in codes
            events.append(Flash(self._moment_s, tuple(sorted(set(keys))), is_target))
        return events
