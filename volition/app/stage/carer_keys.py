"""What the carer's keys and clicks do in the person's window. No slip of the hand may leave the person unheard."""

import math
from collections.abc import Callable

from PyQt5.QtCore import Qt
from PyQt5.QtGui import QKeyEvent, QMouseEvent

from volition.live.session import Session

_REPEATED_TAP_S = 1.5  # A key so soon after an answer is taken as a second tap of that answer.
_QUESTION_S = 10.0


class CarerKeys:
    """Esc stops every stimulus. Space starts, pauses and goes on. Shift+Esc ends the run, when it is offered."""

    def __init__(self, session: Session, end: Callable[[], None]) -> None:
        self._session, self._end = session, end
        self.started = False
        self._answered_s = self._asked_s = -math.inf

    @property
    def is_asking_to_end(self) -> bool:
        return self._session.clock() - self._asked_s < _QUESTION_S

    def key(self, event: QKeyEvent) -> bool:
        """Take a key press, and return whether it has been used."""
        key, session = event.key(), self._session
        has_answered = self._answer()
        if key == Qt.Key.Key_Escape:
            is_confirmation = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
            if not self.started or (is_confirmation and (session.is_halted or self.is_asking_to_end)):
                self._end()
            else:
                session.is_halted = True
        elif has_answered:
            pass
        elif key == Qt.Key.Key_Q:
            self.ask_to_end()
        elif key in (Qt.Key.Key_Space, Qt.Key.Key_P):
            self.start_or_pause()
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.started = True
        else:
            return False
        return True

    def click(self, event: QMouseEvent) -> None:
        """The right button does what Esc and Space do, since a window beside another program gets no keys."""
        has_answered = self._answer()
        if event.button() == Qt.MouseButton.RightButton and self.started and not has_answered:
            self._session.is_halted = not self._session.is_halted
        elif not has_answered:
            self.started = True

    def close(self) -> None:
        """The window's close button asks first, and ends the run when it is used again."""
        if self.is_asking_to_end:
            self._end()
        else:
            self.ask_to_end()

    def ask_to_end(self) -> None:
        """The person goes on typing meanwhile."""
        if self.started:
            self._asked_s = self._session.clock()
        else:
            self._end()

    def start_or_pause(self) -> None:
        session = self._session
        if session.is_halted:
            session.is_halted = session.paused = False
        elif self.started:
            session.paused = not session.paused
        self.started, self._asked_s = True, -math.inf

    def _answer(self) -> bool:
        now_s = self._session.clock()
        if self._session.alarms.answer():
            self._answered_s = now_s
        return now_s - self._answered_s < _REPEATED_TAP_S
