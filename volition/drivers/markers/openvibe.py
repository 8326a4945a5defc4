"""The stimulation codes of OpenViBE's 6×6 speller."""

from volition.drivers.markers.dialect import SAME_MOMENT_S, Dialect, Marker
from volition.drivers.markers.stimulation_names import as_code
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
_PART_OF_FLASH = {_FLASH_ON: "on", _TARGET: "label", _NON_TARGET: "label"} | dict.fromkeys((*_ROWS, *_COLUMNS), "line")
_ONE_FLASH_S = 0.04  # A channel can carry a flash's codes only one after another.
_LONGEST_SOA_S = 0.9


class OpenVibe(Dialect):
    """Decodes the P300 speller's codes. Other scenarios use the row and column codes as general labels.

    Bare labels are therefore held until both a row and a column have come, at an SOA that a speller could have.
    """

    def __init__(self) -> None:
        self._moment_s = self._latest_s = 0.0
        self._codes: dict[int, str] = {}  # Of this moment, each as it was written.
        self._resting = self._in_trial = self._is_speller = False
        self._row: int | None = None
        self._column: int | None = None
        self._target: int | None = None
        self._held_start: list[Event] = []
        self._held_labels: list[tuple[Flash, int, str]] = []
        self._unrecognised: list[str] = []

    def push(self, marker: Marker) -> list[Event] | None:
        code = _CODES.get(as_code(marker.text))
        if code is None:
            return None
        events = [] if self._is_same_event(code, marker.time_s) else self.settle()
        if not self._codes:
            self._moment_s = marker.time_s
        self._codes[code], self._latest_s = marker.text, marker.time_s
        return events

    def settle(self) -> list[Event]:
        codes, self._codes = self._codes, {}
        events = self._events(set(codes))
        self._is_speller |= bool(codes.keys() & {_FLASH_ON, _TARGET, _NON_TARGET})
        if not self._is_speller:
            self._hold(events, codes)
            events = []
        if not self._is_speller:
            return []
        held = [*self._held_start, *(flash for flash, _, _ in self._held_labels)]
        self._held_start, self._held_labels = [], []
        return held + events

    def finish(self) -> list[Event]:
        events = self.settle()
        self._release_held_labels()
        return events

    def take_unrecognised(self) -> list[str]:
        unrecognised, self._unrecognised = self._unrecognised, []
        return unrecognised

    def _is_same_event(self, code: int, time_s: float) -> bool:
        if abs(time_s - self._moment_s) <= SAME_MOMENT_S:
            return True
        parts = [_PART_OF_FLASH.get(each) for each in (*self._codes, code)]
        return 0 <= time_s - self._latest_s < _ONE_FLASH_S and None not in parts and len(set(parts)) == len(parts)

    def _hold(self, events: list[Event], codes: dict[int, str]) -> None:
        for event in events:
            if not isinstance(event, Flash):
                self._release_held_labels()
                self._held_start = [event] if isinstance(event, SelectionStart) else []
                continue
            if self._held_labels and event.time_s - self._held_labels[-1][0].time_s > _LONGEST_SOA_S:
                self._release_held_labels()
            code = next(code for code in codes if _PART_OF_FLASH.get(code) == "line")
            self._held_labels.append((event, code, codes[code]))
        self._is_speller = {code in _ROWS for _, code, _ in self._held_labels} == {True, False}
        if len(self._held_labels) > 4 * _SIDE and not self._is_speller:
            self._release_held_labels()

    def _release_held_labels(self) -> None:
        self._unrecognised += [text for _, _, text in self._held_labels]
        self._held_labels = []

    def _events(self, codes: set[int]) -> list[Event]:
        row = next((code - _ROWS.start for code in codes if code in _ROWS), None)
        column = next((code - _COLUMNS.start for code in codes if code in _COLUMNS), None)
        flashed = bool(codes & {_FLASH_ON, _TARGET, _NON_TARGET})
        events: list[Event] = [SelectionEnd(self._moment_s)] if _TRIAL_STOP in codes else []
        if codes & {_TRIAL_STOP, _REST_START}:
            self._in_trial = False
        if _REST_START in codes:
            self._resting = True
        is_target_cue = self._resting and not flashed
        if is_target_cue:
            self._row = self._row if row is None else row
            self._column = self._column if column is None else column
        if codes & {_REST_STOP, _TRIAL_START}:
            self._resting = False
        keys = [] if row is None else [row * _SIDE + step for step in range(_SIDE)]
        keys += [] if column is None else [step * _SIDE + column for step in range(_SIDE)]
        is_flash = flashed or bool(keys and not is_target_cue)
        named = None if self._row is None or self._column is None else self._row * _SIDE + self._column
        # A target that has been named begins its trial with the first flash, if the start was lost.
        if _TRIAL_START in codes or (is_flash and keys and named is not None and not self._in_trial):
            self._target, self._row, self._column = named, None, None
            self._in_trial, self._resting = True, False
            events.append(SelectionStart(self._moment_s, _SIDE * _SIDE, self._target))
        if is_flash:
            is_target = None if self._target is None or not keys or not self._in_trial else self._target in keys
            if codes & {_TARGET, _NON_TARGET}:
                is_target = _TARGET in codes
            events.append(Flash(self._moment_s, tuple(sorted(set(keys))), is_target))
        return events
