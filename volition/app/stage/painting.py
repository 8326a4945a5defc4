"""Drawing any scene, by its own painter."""

from importlib import import_module
from pkgutil import iter_modules
from typing import Any

from PyQt5.QtCore import QRectF
from PyQt5.QtGui import QPainter, QRegion

from volition.app.stage import painters
from volition.app.stage.drawing import AMBER, BACKGROUND, Notice, paint_message, paint_notice, part, write
from volition.app.stage.painter import Painter
from volition.signals.scenes import Scene


class Painters:
    def __init__(self, hints: bool = True) -> None:
        modules = (import_module(f"{painters.__name__}.{each.name}") for each in iter_modules(painters.__path__))
        self._by_scene: dict[type, Painter[Any]] = {
            kind: painter(hints) for module in modules for kind, painter in module.PAINTERS.items()
        }

    def opening(self, scene: Scene) -> Notice:
        self._by_scene[type(scene)].check(scene)
        return self._by_scene[type(scene)].opening

    def changed(self, area: QRectF, old: Scene, new: Scene) -> QRegion | None:
        own = self._by_scene.get(type(new))
        return own.changed(area, old, new) if own and type(old) is type(new) else None

    def paint(
        self, painter: QPainter, area: QRectF, scene: Scene, warning: str | None = None, fault: str | None = None
    ) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if isinstance(scene, Notice):
            painter.fillRect(area, BACKGROUND)
            paint_notice(painter, area, scene)
            return
        own = self._by_scene[type(scene)]
        if not own.covers_all:
            painter.fillRect(area, BACKGROUND)
        own.paint(painter, area, scene)
        if fault or scene.message:
            paint_message(painter, area, fault or scene.message)
        if warning:
            write(painter, part(area, 0.02, 0.965, 0.96, 0.035), warning, area.height() / 45, AMBER)
