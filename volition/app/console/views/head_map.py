"""The head from above, with each electrode's state as a shape, a mark and a colour."""

from PyQt5.QtCore import QPointF, QRectF, Qt
from PyQt5.QtGui import QColor, QPainter, QPen, QPolygonF

from volition.app.console import theme
from volition.app.console.views.run_panel import Canvas
from volition.app.stage.drawing import write
from volition.signals.electrodes import position
from volition.signals.quality import Contact

MARKS = {Contact.GOOD: "✓", Contact.NOISY: "≈", Contact.FLAT: "–", Contact.RAILED: "▲"}
COLOURS = {Contact.GOOD: "#17794a", Contact.NOISY: "#a35b00", Contact.FLAT: "#566078", Contact.RAILED: "#c02434"}


class HeadMap(Canvas):
    def __init__(self) -> None:
        super().__init__("Head map")
        self._states: dict[str, Contact] = {}

    def show_states(self, states: dict[str, Contact]) -> None:
        self._states = states
        self.update()

    def draw(self, painter: QPainter, area: QRectF) -> None:
        radius = min(area.width(), area.height()) / 2.25
        centre = area.center() + QPointF(0, 0.05 * radius)
        painter.setPen(QPen(QColor("#9aa3b8"), 1.5))
        painter.setBrush(QColor("#f7f8fc"))
        painter.drawPolygon(
            QPolygonF([centre + QPointF(x, y) * radius for x, y in ((-0.13, -0.97), (0, -1.14), (0.13, -0.97))])
        )
        for side in (-1, 1):
            painter.drawEllipse(centre + QPointF(side * radius, 0), 0.08 * radius, 0.18 * radius)
        painter.drawEllipse(centre, radius, radius)
        placed = {name: place for name in self._states if (place := position(name))}
        if self._states and not placed:
            box = QRectF(centre - QPointF(0.7, 0.7) * radius, centre + QPointF(0.7, 0.7) * radius)
            text = "Name the channels below, such as Cz or Pz, to see them here."
            write(
                painter,
                box,
                text,
                14,
                QColor(theme.QUIET),
                int(Qt.AlignmentFlag.AlignCenter) | int(Qt.TextFlag.TextWordWrap),
            )
        size = radius * (0.11 if len(placed) <= 20 else 0.07)
        for name, (x, y) in placed.items():
            state, spot = self._states[name], centre + QPointF(x, -y) * radius
            box = QRectF(spot - QPointF(size, size), spot + QPointF(size, size))
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(COLOURS[state]))
            if state is Contact.GOOD:
                painter.drawEllipse(box)
            else:
                painter.drawRect(box)
            write(painter, box, MARKS[state], 1.3 * size, QColor("white"), bold=True)
            if len(placed) <= 20:
                write(painter, box.adjusted(-size, -1.4 * size, size, -2 * size), name, size, QColor(theme.INK))
