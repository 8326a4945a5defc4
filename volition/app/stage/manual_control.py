"""The mouse and the arrow keys, standing in for a simulated person's gaze and imagery."""

from collections.abc import Callable

from PyQt5.QtCore import QEvent, QPointF, Qt
from PyQt5.QtGui import QKeyEvent, QMouseEvent

from volition.drivers.simulator.person import ControlledPerson

_MOVEMENTS: dict[int, str] = {
    Qt.Key.Key_Left: "left",
    Qt.Key.Key_Right: "right",
    Qt.Key.Key_Up: "hands",
    Qt.Key.Key_Down: "feet",
}
_LEAST_MOVEMENT_PIXELS = 4  # A pointer that has not moved this far does not take control.


class ManualControl:
    def __init__(self, controlled_person: ControlledPerson, key_at: Callable[[QPointF], int | None]) -> None:
        self._person, self._key_at = controlled_person, key_at
        self._first: QPointF | None = None
        self._pointer: QPointF | None = None

    @property
    def gaze(self) -> int | None:
        """The key under the mouse, once the mouse has taken over."""
        return self._person.gaze if self._person.is_controlled else None

    def take(self, event: QEvent) -> None:
        if isinstance(event, QMouseEvent):
            self._pointer = event.localPos()
            self._first = self._pointer if self._first is None else self._first
            has_moved = (self._pointer - self._first).manhattanLength() > _LEAST_MOVEMENT_PIXELS
            self._person.is_controlled |= has_moved and self._key_at(self._pointer) is not None
        elif event.type() == QEvent.Type.Leave:
            self._pointer = None
        elif isinstance(event, QKeyEvent) and event.key() in _MOVEMENTS and not event.isAutoRepeat():
            self._person.is_controlled = True
            if event.type() == QEvent.Type.KeyPress:
                self._person.movement = _MOVEMENTS[event.key()]
            elif self._person.movement == _MOVEMENTS[event.key()]:
                self._person.movement = None

    def follow(self) -> None:
        """Update the gaze from the pointer. The key under it can change even when the pointer has not moved."""
        self._person.gaze = None if self._pointer is None else self._key_at(self._pointer)
