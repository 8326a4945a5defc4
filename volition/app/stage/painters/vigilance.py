"""Drawing the colour task and the drowsiness trace."""

from PyQt5.QtCore import QLineF, QPointF, QRectF, Qt
from PyQt5.QtGui import QColor, QPainter, QPen, QPolygonF

from volition.app.stage import drawing
from volition.app.stage.drawing import Notice, part, rounded, write
from volition.app.stage.painter import Painter
from volition.basics.translation import N_
from volition.vigilance.task import COLOURS, SHOWN_S, SignScene, TraceScene

_PAINTS = ("#e5484d", "#f5d90a", "#30a46c", "#3e7bfa")
_SYMBOLS = ("■", "▲", "●", "◆")  # For people who do not tell the colours apart.


class SignPainter(Painter[SignScene]):
    opening = Notice(
        N_("Name the colour"),
        N_(
            "A sign appears for a moment every few seconds. "
            "Press 1 for red, 2 for yellow, 3 for green or 4 for blue.\n\n"
            "The task is meant to be dull. Growing sleepy, and missing signs, is part of it."
        ),
    )

    def paint(self, painter: QPainter, area: QRectF, scene: SignScene) -> None:
        if scene.colour is not None:
            write(
                painter,
                part(area, 0.3, 0.2, 0.4, 0.5),
                _SYMBOLS[scene.colour],
                area.height() / 3,
                QColor(_PAINTS[scene.colour]),
            )
        if scene.minutes_left:
            left = self.tr("{minutes} min left").format(minutes=scene.minutes_left)
            write(painter, part(area, 0.6, 0.02, 0.37, 0.06), left, area.height() / 34, drawing.DIM, drawing.RIGHT)
        for index, name in enumerate(COLOURS):
            box = part(area, 0.1 + 0.2 * index, 0.88, 0.2, 0.07)
            write(painter, box, f"{index + 1}  {_SYMBOLS[index]} {self.tr(name)}", area.height() / 34, drawing.DIM)


class TracePainter(Painter[TraceScene]):
    opening = Notice(
        N_("Vigilance"),
        N_(
            "The trace estimates drowsiness from the EEG, and an alarm sounds when it is high.\n\n"
            "It has never been tested on real drowsiness. Do not rely on it for driving, machines or anybody's safety."
        ),
    )

    def paint(self, painter: QPainter, area: QRectF, scene: TraceScene) -> None:
        unit, plot = area.height() / 100, part(area, 0.11, 0.22, 0.84, 0.62)
        now_s, level = scene.trace[-1] if scene.trace else (0.0, None)
        banner = part(area, 0.11, 0.05, 0.84, 0.12)
        rounded(painter, banner, drawing.RED if scene.alarm else drawing.PANEL)
        tr, measure = self.tr, self.tr("drowsiness")
        state = tr("ALARM: drowsy") if scene.alarm else tr("Awake")
        state = tr("Listening…") if level is None else f"{state}  ({measure} {level:.2f})"
        write(painter, banner, state, 6 * unit, drawing.BRIGHT, bold=True)

        def point(time_s: float, value: float) -> QPointF:
            return plot.bottomRight() - QPointF(
                min(1, (now_s - time_s) / SHOWN_S) * plot.width(), value * plot.height()
            )

        rounded(painter, plot.adjusted(-6, -6, 6, 6), drawing.PANEL)
        for value, name in ((0, tr("awake")), (scene.threshold, tr("alarm")), (1, tr("drowsy"))):
            box = QRectF(area.left(), point(0, value).y() - 2 * unit, plot.left() - area.left() - 14, 4 * unit)
            write(painter, box, name, 2.6 * unit, drawing.SOFT, drawing.RIGHT)
        for text, flags in ((f"−{SHOWN_S // 60}:00", drawing.LEFT), (tr("now"), drawing.RIGHT)):
            write(painter, part(area, 0.11, 0.855, 0.84, 0.05), text, 2.6 * unit, drawing.SOFT, flags)
        write(painter, part(area, 0.11, 0.91, 0.84, 0.05), tr("Not for safety use"), 2.4 * unit, drawing.DIM)
        painter.setPen(QPen(drawing.AMBER, 1.5, Qt.PenStyle.DashLine))
        painter.drawLine(QLineF(point(now_s - SHOWN_S, scene.threshold), point(now_s, scene.threshold)))
        painter.setPen(QPen(drawing.GREEN, 3))
        painter.drawPolyline(QPolygonF([point(*each) for each in scene.trace]))


PAINTERS = {SignScene: SignPainter, TraceScene: TracePainter}
