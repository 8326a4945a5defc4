"""What the carer's keys and clicks do in the person's window. No slip of the hand may leave the person unheard.

Each key has one job, which an alarm does not change. So a second tap of an answer needs no guard, and no key that
stops the stimuli or brings them back is ever ignored.
"""

import math
from collections.abc import Callable

from PyQt5.QtCore import Qt
from PyQt5.QtGui import QKeyEvent, QMouseEvent

from volition.live.session import Session

_DOUBLE_CLICK_S = 0.7  # A little over the systems' usual limits, since a hurried hand is less steady.
_QUESTION_S = 10.0


class CarerKeys:
    """Return answers. Esc stops every stimulus. Space starts, pauses and goes on. Shift+Esc ends the run if offered."""

    def __init__(self, session: Session, end: Callable[[], None]) -> None:
        self._session, self._end = session, end
        self.started = False
        self._asked_s = self._right_clicked_s = -math.inf

    @property
    def is_asking_to_end(self) -> bool:
        return self._session.clock() - self._asked_s < _QUESTION_S

    def key(self, event: QKeyEvent) -> bool:
        """Take a key press, and return whether it has been used."""
        key, session = event.key(), self._session
        if key == Qt.Key.Key_Escape:
            has_shift = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
            if not self.started or (has_shift and (session.is_halted or self.is_asking_to_end)):
                self._end_unless_alarmed()
            else:
                session.is_halted = True
        elif key == Qt.Key.Key_Q:
            self._ask_to_end()
        elif key in (Qt.Key.Key_Space, Qt.Key.Key_P):
            self.start_or_pause()
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._answer_or_start()
        else:
            return False
        return True

    def click(self, event: QMouseEvent) -> None:
        """The left button does what Return does, and the right one stops and goes on: a corner window gets no keys."""
        if event.button() == Qt.MouseButton.LeftButton:
            self._answer_or_start()
        elif event.button() == Qt.MouseButton.RightButton:
            self._stop_or_go_on()

    def close(self) -> None:
        """The window's close button asks first, and ends the run when it is used again."""
        if self.is_asking_to_end:
            self._end_unless_alarmed()
        else:
            self._ask_to_end()

    def start_or_pause(self) -> None:
        """After a stop, this goes back to what was there before, which may be a pause."""
        session = self._session
        if session.is_halted:
            session.is_halted = False
        elif self.started:
            session.paused = not session.paused
        self.started, self._asked_s = True, -math.inf

    def _answer_or_start(self) -> None:
        if not self._session.alarms.answer():
            self.started = True

    def _stop_or_go_on(self) -> None:
        """A double click counts once. However long a carer goes on clicking quickly, the stimuli end up stopped."""
        session, now_s = self._session, self._session.clock()
        is_repeat = now_s - self._right_clicked_s < _DOUBLE_CLICK_S
        if not is_repeat:
            session.is_halted = not session.is_halted
        if session.is_halted or not is_repeat:
            self._right_clicked_s = now_s

    def _ask_to_end(self) -> None:
        """The person goes on typing meanwhile."""
        if self.started:
            self._asked_s = self._session.clock()
        else:
            self._end()

    def _end_unless_alarmed(self) -> None:
        """Ending the run would silence an alarm, so the carer is asked to answer it first."""
        if self._session.alarms.due():
            self._ask_to_end()
        else:
            self._end()
