"""Colours, text and notices that every scene shares."""

from dataclasses import dataclass

from PyQt5.QtCore import QRectF, Qt
from PyQt5.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPen

from volition.basics.translation import N_
from volition.signals.scenes import Scene

BACKGROUND = QColor("#0b0d12")
PANEL = QColor("#1a1e28")
DIM = QColor("#6b7385")
SOFT = QColor("#aab2c4")
BRIGHT = QColor("#ffffff")
AMBER = QColor("#ffc14d")
RED = QColor("#c02434")
GREEN = QColor("#4fd69c")

BANNER_HEIGHT = 0.054  # Of the window. A scene keeps only hints there, which a banner may hide.

CENTRE = int(Qt.AlignmentFlag.AlignCenter)
LEFT = int(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
RIGHT = int(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
WRAPPED = CENTRE | int(Qt.TextFlag.TextWordWrap)


@dataclass(frozen=True)
class Notice(Scene):
    title: str
    body: str
    action: str = N_("Space starts and pauses. Esc stops everything at once.")


def font(pixels: float, bold: bool = False) -> QFont:
    result = QFont()
    result.setPixelSize(max(1, round(pixels)))
    result.setBold(bold)
    return result


def write(
    painter: QPainter,
    box: QRectF,
    text: str,
    pixels: float,
    colour: QColor,
    flags: int = CENTRE,
    bold: bool = False,
    struck: bool = False,
) -> None:
    """Draw plain text, smaller if that is what it takes to fit the box."""
    while pixels > 7:
        needed = QFontMetricsF(font(pixels, bold)).boundingRect(box, flags, text)
        if needed.width() <= box.width() and needed.height() <= box.height():
            break
        pixels *= 0.9
    face = font(pixels, bold)
    face.setStrikeOut(struck)
    painter.setFont(face)
    painter.setPen(colour)
    painter.drawText(box, flags, text)


def part(area: QRectF, left: float, top: float, width: float, height: float) -> QRectF:
    """A box given in fractions of ``area``."""
    w, h = area.width(), area.height()
    return QRectF(area.x() + left * w, area.y() + top * h, width * w, height * h)


def rounded(painter: QPainter, box: QRectF, fill: QColor | None, edge: QColor | None = None, width: float = 3) -> None:
    painter.setPen(QPen(edge, width) if edge else QPen(Qt.PenStyle.NoPen))
    painter.setBrush(fill or Qt.BrushStyle.NoBrush)
    radius = min(12.0, box.height() / 6)
    painter.drawRoundedRect(box, radius, radius)


def paint_notice(painter: QPainter, area: QRectF, notice: Notice) -> None:
    unit = area.height() / 100
    write(painter, part(area, 0.1, 0.16, 0.8, 0.14), notice.title, 6.5 * unit, AMBER, bold=True)
    write(painter, part(area, 0.14, 0.31, 0.72, 0.42), notice.body, 3.5 * unit, BRIGHT, WRAPPED)
    write(painter, part(area, 0.1, 0.76, 0.8, 0.1), notice.action, 3 * unit, SOFT)


def paint_message(painter: QPainter, area: QRectF, message: str) -> None:
    box = part(area, 0.12, 0.4, 0.76, 0.28)
    rounded(painter, box, PANEL, AMBER)
    write(painter, part(box, 0.04, 0.08, 0.92, 0.84), message, area.height() / 26, BRIGHT, WRAPPED)


def paint_stop(painter: QPainter, area: QRectF, facts: str, keys: str) -> None:
    """This hides the stimuli, and the scene's hints, which do not hold now. The ``facts`` show across a room."""
    painter.fillRect(part(area, 0, 0, 1, BANNER_HEIGHT), BACKGROUND)
    painter.fillRect(part(area, 0, 0.25, 1, 0.75), BACKGROUND)
    rounded(painter, box := part(area, 0.03, 0.27, 0.94, 0.67), PANEL, AMBER)
    write(painter, part(box, 0.03, 0.05, 0.94, 0.5), facts, area.height() / 11, AMBER, WRAPPED, bold=True)
    write(painter, part(box, 0.03, 0.58, 0.94, 0.36), keys, area.height() / 17, BRIGHT, WRAPPED)


def paint_banner(painter: QPainter, area: QRectF, text: str, colour: QColor) -> None:
    box = part(area, 0, 0, 1, BANNER_HEIGHT)
    painter.fillRect(box, colour)
    ink = BACKGROUND if colour.lightness() > 128 else BRIGHT
    write(painter, part(box, 0.02, 0, 0.96, 1), text, area.height() / 26, ink, bold=True)
