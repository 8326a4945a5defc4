"""The stimulation codes of OpenViBE's speller, and of any other whose rows and columns ``--events`` names."""

import math
from collections import Counter
from enum import Enum, auto

from volition.drivers.markers.dialect import Dialect, Marker
from volition.drivers.markers.flash_codes import Code, FlashCodes, Part, onset_of
from volition.drivers.markers.mapped import FLASH_WORDS, spelling
from volition.drivers.markers.matrix import Matrix
from volition.drivers.markers.stimulation_names import as_code
from volition.drivers.markers.tally import Tally
from volition.signals.events import Event, Flash, SelectionEnd, SelectionStart

USUAL_MATRIX = Matrix(range(33025, 33031), range(33031, 33037))
_TRIAL_START, _TRIAL_STOP, _REST_START, _REST_STOP = 32773, 32774, 32777, 32778
_FLASH_ON, _TARGET, _NON_TARGET = 32779, 33285, 33286
_LINES = range(33024, 33280)  # OpenViBE's general labels.
_UNUSED = (32769, 32770, 32771, 32772, 32775, 32776, 32780)  # The experiment, repetitions, baseline and a flash's end.
_PARTS = dict.fromkeys((_TRIAL_START, _TRIAL_STOP, _REST_START, _REST_STOP), Part.FRAMING)
_PARTS |= {_FLASH_ON: Part.ONSET, _TARGET: Part.LABEL, _NON_TARGET: Part.LABEL} | dict.fromkeys(_LINES, Part.LINE)
_LONGEST_SOA_S = 0.9
_BETWEEN_SELECTIONS_S = 2.0
_MOST_HELD = 24


class SpellerCodes(Enum):
    """How much the codes tell."""

    KEYS = auto()
    FLASHES = auto()  # They fit no one matrix, so they tell only of flashes and their labels.
    NOTHING = auto()  # They are another scenario's.


class OpenVibe(Dialect):
    """Decodes the P300 speller's codes. Other scenarios use the row and column codes as general labels.

    Bare labels are therefore held until both a row and a column have come, at an SOA that a speller could have.
    """

    name = "those of OpenViBE's speller"

    def __init__(self, matrix: Matrix | None, mapping: dict[str, str], codes: SpellerCodes) -> None:
        """``matrix`` and ``mapping`` are what ``--events`` says. A code with a class is no speller's."""
        self.matrix, self.tally = matrix or USUAL_MATRIX, Tally()
        self.explained: set[str] = set()
        self.flashes: Counter[tuple[bool, bool]] = Counter()  # By whether they had a line, and an onset code.
        ours = {marker for marker in mapping if marker.isdecimal() and _PARTS.get(int(marker[:9]))}
        self._labels = {
            marker: _TARGET if FLASH_WORDS[meaning.lower()] else _NON_TARGET
            for marker, meaning in mapping.items()
            if meaning.lower() in FLASH_WORDS and (matrix or marker in ours)
        }
        self._left_to_user = mapping.keys() - self._labels.keys()
        self._codes = SpellerCodes.NOTHING if ours & self._left_to_user and not matrix else codes
        self._groups = FlashCodes()
        self._resting = self._in_trial = self._takes_cues = self._has_bare_lines = False
        self._is_speller = matrix is not None
        self._cue: list[int] = []  # The codes that have named the next target.
        self._attended: set[int] = set()  # Those that named this one.
        self._flashed_s = -math.inf
        self._held_start: list[Event] = []
        self._held_labels: list[tuple[Flash, Code]] = []
        self._unrecognised: list[str] = []

    def push(self, marker: Marker) -> list[Event] | None:
        text = spelling(marker.text) if self._labels or self._left_to_user else as_code(marker.text)
        number = self._labels.get(text) or (int(text) if text.isdecimal() and len(text) < 10 else None)
        if number is None or text in self._left_to_user:
            return None
        is_line = text not in self._labels and (number in self.matrix.rows or number in self.matrix.columns)
        part = Part.LINE if is_line else _PARTS.get(number)
        if part is None:
            return self._translate(self._groups.tick(marker.time_s)) if number in _UNUSED else None
        if self._codes is SpellerCodes.NOTHING:
            return [] if part is Part.FRAMING else None
        if text in self._labels:
            self.explained.add(text)
        if part is not Part.LINE:
            self._takes_cues = number == _REST_START or (self._takes_cues and number == _TRIAL_STOP)
        elif self._takes_cues:
            part = Part.FRAMING
        code = Code(number, part, marker.time_s, marker.text, marker.sample is not None)
        return self._translate(self._groups.push(code))

    def settle(self) -> list[Event]:
        return self._translate(self._groups.settle())

    def finish(self) -> list[Event]:
        events = self._translate(self._groups.finish())
        self._release_held_labels()
        self.tally.begin_selection()
        return events

    def take_unrecognised(self) -> list[str]:
        unrecognised, self._unrecognised = self._unrecognised, []
        return unrecognised

    def misfit(self) -> str | None:
        """A warning, if the codes so far contradict the matrix in use."""
        if self._codes is not SpellerCodes.KEYS or not self._is_speller:
            return None
        if reason := self.tally.objection(self.matrix):
            return (
                f"The speller is read as {self.matrix}, but {reason}, so its keys may be wrong. "
                'Give its codes, like --events "33025-33031=rows,33032-33038=columns".'
            )
        return None

    def _translate(self, groups: list[list[Code]]) -> list[Event]:
        found: list[Event] = []
        for codes in groups:
            lines = [code for code in codes if code.number in _LINES or code.number in self.matrix.codes]
            known = [code for code in lines if code.number in self.matrix.codes]
            is_marked = any(code.part in (Part.ONSET, Part.LABEL) for code in codes)
            self._unrecognised += [c.text for c in lines if c not in known or self._codes is SpellerCodes.FLASHES]
            numbers = [code.number for code in (known if known and is_marked else lines)]
            events = self._events(codes, numbers, is_marked)
            self._is_speller |= is_marked
            if not self._is_speller:
                self._hold(events, known)
                events = []
            if self._is_speller:
                found += [*self._held_start, *(flash for flash, _ in self._held_labels), *events]
                self._held_start, self._held_labels = [], []
        if self._codes is SpellerCodes.FLASHES:
            return [Flash(each.time_s, (), each.is_target) for each in found if isinstance(each, Flash)]
        return found

    def _hold(self, events: list[Event], lines: list[Code]) -> None:
        for event in events:
            if not isinstance(event, Flash):
                self._release_held_labels()
                self._held_start = [event] if isinstance(event, SelectionStart) else []
            elif lines:
                if self._held_labels and event.time_s - self._held_labels[-1][0].time_s > _LONGEST_SOA_S:
                    self._release_held_labels()
                self._held_labels.append((event, lines[0]))
        self._is_speller = {code.number in self.matrix.rows for _, code in self._held_labels} == {True, False}
        if len(self._held_labels) > _MOST_HELD and not self._is_speller:
            self._release_held_labels()

    def _release_held_labels(self) -> None:
        if self._codes is SpellerCodes.KEYS:
            self._unrecognised += [code.text for _, code in self._held_labels]
        self._held_labels = []

    def _events(self, codes: list[Code], lines: list[int], is_marked: bool) -> list[Event]:
        numbers, time_s = {code.number for code in codes}, codes[0].time_s
        events: list[Event] = [SelectionEnd(time_s)] if _TRIAL_STOP in numbers else []
        if numbers & {_TRIAL_STOP, _REST_START}:
            self._in_trial = False
            self.tally.begin_selection()
        self._resting |= _REST_START in numbers
        if self._resting and not is_marked:
            self._cue, lines = [*self._cue, *lines][-2 * _MOST_HELD :], []
        if numbers & {_REST_STOP, _TRIAL_START}:
            self._resting = False
        is_paused = abs(time_s - self._flashed_s) > _BETWEEN_SELECTIONS_S
        # If the start was lost, or the program sends none, the first flash after a cue or a pause begins the trial.
        lacks_start = self._named_key(self._cue) is not None or (is_paused and self.matrix != USUAL_MATRIX)
        if _TRIAL_START in numbers or (lines and lacks_start and not self._in_trial):
            self._in_trial, self._resting = _TRIAL_START in numbers or bool(self._cue), False
            self._attended, self._cue = self._naming(self._cue), []
            self.tally.begin_selection(self._attended)
            events.append(SelectionStart(time_s, self.matrix.key_count, self._named_key([*self._attended])))
        elif lines and is_paused and not self._in_trial:
            self.tally.begin_selection()
        if lines or is_marked:
            events += self._flash(codes, lines, is_marked)
        return events

    def _flash(self, codes: list[Code], lines: list[int], is_marked: bool) -> list[Flash]:
        numbers = {code.number for code in codes}
        label = _TARGET in numbers if numbers & {_TARGET, _NON_TARGET} else None
        keys = tuple(sorted({key for line in lines for key in self.matrix.keys(line)}))
        self._has_bare_lines = not is_marked and (self._has_bare_lines or not self.flashes)
        if not (keys or is_marked or self._has_bare_lines):
            return []  # It is a general label among the flashes.
        for line in lines:
            self.tally.add(line, label)
        self.flashes[bool(lines), _FLASH_ON in numbers] += 1
        self._flashed_s = codes[0].time_s
        if label is None and lines and self._in_trial and len(self._attended) == 1 + bool(self.matrix.columns):
            label = not self._attended.isdisjoint(lines)
        is_flash = keys or is_marked or self._codes is SpellerCodes.FLASHES
        return [Flash(onset_of(codes), keys, label)] if is_flash else []

    def _naming(self, cue: list[int]) -> set[int]:
        """The newest row and column in a cue. While the matrix is in doubt, those are the last two codes."""
        parts = [part for part in (self.matrix.rows, self.matrix.columns) if part]
        newest = {code for part in parts for code in [code for code in cue if code in part][-1:]}
        return newest if len(newest) == len(parts) and self._codes is SpellerCodes.KEYS else set(cue[-2:])

    def _named_key(self, cue: list[int]) -> int | None:
        lit = [set(self.matrix.keys(code)) for code in self._naming(cue)]
        common = set.intersection(*lit) if lit else set()
        return common.pop() if len(common) == 1 else None
