"""Choosing the painter for a scene."""

from typing import Any

from PyQt5.QtCore import QRectF
from PyQt5.QtGui import QPainter

from volition.app.stage.drawing import AMBER, BACKGROUND, Notice, paint_message, paint_notice, part, write
from volition.app.stage.painters.imagery import ImageryPainter
from volition.app.stage.painters.light_patch import PatchPainter
from volition.app.stage.painters.speller import SpellerPainter
from volition.app.stage.painters.vigilance import SignPainter, TracePainter
from volition.imagery.task import ImageryScene
from volition.live.light_patch import PatchScene
from volition.speller.task import SpellerScene
from volition.vigilance.task import SignScene, TraceScene


class Painters:
    def __init__(self, hints: bool = True) -> None:
        self._by_scene: dict[type, Any] = {
            SpellerScene: SpellerPainter(hints),
            ImageryScene: ImageryPainter(),
            PatchScene: PatchPainter(),
            SignScene: SignPainter(),
            TraceScene: TracePainter(),
        }

    def opening(self, scene: object) -> Notice:
        return self._by_scene[type(scene)].opening

    def paint(
        self, painter: QPainter, area: QRectF, scene: Any, warning: str | None = None, fault: str | None = None
    ) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if not isinstance(scene, SpellerScene):  # Its board covers everything, and a flash has no time to spare.
            painter.fillRect(area, BACKGROUND)
        if isinstance(scene, Notice):
            paint_notice(painter, area, scene)
            return
        self._by_scene[type(scene)].paint(painter, area, scene)
        if fault or scene.message:
            paint_message(painter, area, fault or scene.message)
        if warning:
            write(painter, part(area, 0.02, 0.965, 0.96, 0.035), warning, area.height() / 45, AMBER)
