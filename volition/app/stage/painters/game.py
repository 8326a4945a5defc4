"""Drawing the game Fireflies."""

import math

from PyQt5.QtCore import QPointF, QRectF, Qt
from PyQt5.QtGui import QColor, QPainter, QPen, QRadialGradient

from volition.app.stage import drawing
from volition.app.stage.drawing import Notice, part, rounded, write
from volition.app.stage.painter import Painter
from volition.app.stage.painters.imagery import ImageryPainter, paint_activity
from volition.app.stage.palettes import PALETTES
from volition.basics.translation import N_
from volition.imagery.game import FIREFLY_POINTS
from volition.imagery.game_task import GameScene

_WASP, _STRIPE = QColor("#ffd21f"), QColor("#20160a")
_MOST_IN_JAR = 150


class GamePainter(Painter[GameScene]):
    opening = Notice(
        N_("Fireflies"),
        N_(
            "When fireflies come, imagine the movement that is asked for, and keep it up to draw them into your jar. "
            "The third is golden.\n\nWhen a wasp comes, relax, or you will draw it in too. "
            "Good rounds in a row multiply your points."
        ),
    )
    covers_all = True
    simulated = ImageryPainter.simulated

    def paint(self, painter: QPainter, area: QRectF, scene: GameScene) -> None:
        palette, unit, tr = PALETTES[scene.colours], min(area.height(), area.width() * 0.8) / 100, self.tr
        pixels = scene.text_size * unit
        painter.fillRect(area, palette.background)
        write(painter, part(area, 0.05, 0.02, 0.9, 0.09), scene.prompt, 5.5 * pixels, palette.text)
        score = f"{scene.score}" + (f"  ×{scene.multiplier}" if scene.multiplier > 1 else "")
        write(painter, part(area, 0.03, 0.14, 0.3, 0.09), score, 7 * pixels, palette.cue, drawing.LEFT, bold=True)
        lines = (
            (0.03, 0.23, tr("Record: {score}").format(score=scene.best) if scene.best else "", drawing.LEFT),
            (0.67, 0.15, tr("Level {level}").format(level=scene.level), drawing.RIGHT),
            (0.67, 0.21, scene.status, drawing.RIGHT),
        )
        for left, top, text, flags in lines:
            write(painter, part(area, left, top, 0.3, 0.06), text, 3.4 * pixels, palette.soft, flags)
        paint_activity(painter, part(area, 0.03, 0.87, 0.26, 0.07), scene, tr)
        jar = QRectF(0, 0, 17 * unit, 21 * unit)
        jar.moveCenter(part(area, 0, 0.55, 1, 0).center())
        _paint_jar(painter, jar, scene, unit)
        if scene.points is not None:
            colour = palette.chosen if scene.points > 0 else palette.soft
            write(painter, part(area, 0.3, 0.27, 0.4, 0.12), f"{scene.points:+}", 9 * pixels, colour, bold=True)
        if scene.origin is not None:
            rounded(painter, part(area, 0.3, 0.115, 0.4 * scene.time_left, 0.012), palette.key)
            way = QPointF(scene.origin[0] * 0.38 * area.width(), -scene.origin[1] * 0.34 * area.height())
            _paint_insects(painter, jar.center(), way, scene, unit)


def _paint_jar(painter: QPainter, jar: QRectF, scene: GameScene, unit: float) -> None:
    """It holds every firefly so far, each drifting on a path of its own."""
    palette = PALETTES[scene.colours]
    rounded(painter, jar, palette.panel, palette.soft, 0.4 * unit)
    rounded(painter, part(jar, 0.15, -0.11, 0.7, 0.1), palette.key)
    painter.setBrush(palette.chosen)
    for index in range(min(scene.caught + (0 if scene.is_wasp else int(scene.drawn_in)), _MOST_IN_JAR)):
        x, y = math.sin(2.4 * index + 0.3 * scene.time_s), math.sin(3.7 * index * index + 0.23 * scene.time_s)
        painter.drawEllipse(jar.center() + QPointF(7 * x, 9 * y) * unit, 0.55 * unit, 0.55 * unit)


def _paint_insects(painter: QPainter, jar: QPointF, way: QPointF, scene: GameScene, unit: float) -> None:
    palette = PALETTES[scene.colours]
    painter.setPen(QPen(palette.key, 0.3 * unit, Qt.PenStyle.DotLine))
    length = math.hypot(way.x(), way.y())
    mouth, across = jar + way * (12 * unit / length), QPointF(way.y(), -way.x()) / length
    painter.drawLine(mouth, jar + way)
    for index in range(0 if scene.is_wasp else int(scene.drawn_in), 1 if scene.is_wasp else len(FIREFLY_POINTS)):
        start = jar + way + across * (0, 8, -8)[index] * unit
        place = start + (mouth - start) * max(scene.drawn_in - index, 0)
        place += QPointF(math.sin(1.7 * scene.time_s + 2 * index), math.cos(2.3 * scene.time_s + index)) * 0.7 * unit
        if scene.is_wasp:
            _paint_wasp(painter, place, unit)
        else:
            _paint_firefly(painter, place, palette.cue if index == len(FIREFLY_POINTS) - 1 else palette.chosen, unit)


def _paint_firefly(painter: QPainter, place: QPointF, colour: QColor, unit: float) -> None:
    glow, clear = QRadialGradient(place, 5 * unit), QColor(colour)
    clear.setAlpha(0)
    glow.setColorAt(0, colour)
    glow.setColorAt(1, clear)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(glow)
    painter.drawEllipse(place, 5 * unit, 5 * unit)
    _paint_wings(painter, place, 0.45 * unit)
    painter.setBrush(colour)
    painter.drawEllipse(place, 1.7 * unit, 1.7 * unit)


def _paint_wasp(painter: QPainter, place: QPointF, unit: float) -> None:
    _paint_wings(painter, place, unit)
    painter.setPen(QPen(_STRIPE, 0.3 * unit))
    painter.setBrush(_WASP)
    painter.drawEllipse(place, 5.5 * unit, 3 * unit)
    painter.drawEllipse(place - QPointF(6.5 * unit, 0), 2 * unit, 2 * unit)
    painter.setPen(QPen(_STRIPE, 1.1 * unit))
    for x in (-2.5, 0, 2.5):
        painter.drawLine(place + QPointF(x, -2.3) * unit, place + QPointF(x, 2.3) * unit)
    painter.drawPoint(place + QPointF(-7, -0.4) * unit)
    painter.setPen(QPen(drawing.RED, 0.7 * unit))
    painter.drawLine(place + QPointF(5.7 * unit, 0), place + QPointF(8.5 * unit, 0))


def _paint_wings(painter: QPainter, place: QPointF, size: float) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(170, 200, 235, 190))
    for x in (-1.8, 1.8):
        painter.drawEllipse(place + QPointF(x, -4.5) * size, 1.9 * size, 3 * size)


PAINTERS = {GameScene: GamePainter}
