"""The interface for drawing one type of scene."""

from typing import Generic, TypeVar

from PyQt5.QtCore import QPointF, QRectF
from PyQt5.QtGui import QPainter, QRegion

from volition.app.stage.drawing import Notice
from volition.basics.translation import N_, Translate
from volition.signals.scenes import Scene

Drawn = TypeVar("Drawn", bound=Scene)


class Painter(Generic[Drawn]):
    opening: Notice
    covers_all = False  # If true, the background is not drawn first, which saves time at stimulus onset.

    simulated = N_("Simulated person")  # A subclass adds how the user can take control.

    def __init__(self, hints: bool, tr: Translate) -> None:
        """``hints`` says whether to mention the keys of the person's window."""
        self.hints, self.tr = hints, tr

    def opening_of(self, scene: Drawn) -> Notice:
        """The notice before a run that begins with this scene."""
        return self.opening

    def check(self, scene: Drawn) -> None:
        """Raise ``VolitionError`` before the run, if such a scene cannot be drawn."""

    def paint(self, painter: QPainter, area: QRectF, scene: Drawn) -> None:
        raise NotImplementedError

    def paint_age(self, painter: QPainter, area: QRectF, scene: Drawn, age: str) -> None:
        """Say how long ago the last utterance was spoken, if the scene shows it. Scenes know no time themselves."""

    def paint_gaze(self, painter: QPainter, area: QRectF, scene: Drawn, key: int) -> None:
        """Mark the key that the mouse makes the simulated person look at."""

    def key_at(self, area: QRectF, scene: Drawn, place: QPointF) -> int | None:
        return None

    def changed(self, area: QRectF, old: Drawn, new: Drawn) -> QRegion | None:
        """The region in which two scenes differ, or ``None`` to redraw the whole window."""
        return None
