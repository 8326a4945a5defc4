"""The picture that a flashing key may show."""

from functools import lru_cache

from PyQt5.QtCore import QPointF, QRectF, Qt
from PyQt5.QtGui import QColor, QImage, QPainter, QPen

from volition.speller.stimulation.stimulus import STYLES


@lru_cache(maxsize=2)
def picture_for(style: str) -> QImage:
    """The user's picture, or else a face of our own."""
    picture = QImage() if style in STYLES else QImage(style)
    if not picture.isNull():
        return picture.scaled(400, 400, Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation)
    picture = QImage(200, 200, QImage.Format.Format_ARGB32_Premultiplied)
    picture.fill(0)
    painter = QPainter(picture)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(Qt.PenStyle.NoPen)
    ovals = [("#7a4a26", 100, 84, 84, 82), ("#f4c9a0", 100, 110, 72, 86)]
    ovals += [(colour, x, 96, *size) for x in (70, 130) for colour, size in (("white", (17, 11)), ("#20242c", (8, 9)))]
    for colour, x, y, width, height in ovals:
        painter.setBrush(QColor(colour))
        painter.drawEllipse(QPointF(x, y), width, height)
    for colour, box, start, span in (
        ("#7a4a26", QRectF(48, 70, 44, 24), 35, 110),
        ("#7a4a26", QRectF(108, 70, 44, 24), 35, 110),
        ("#c08a5e", QRectF(88, 112, 24, 22), 200, 140),
        ("#b23a48", QRectF(64, 118, 72, 48), 205, 130),
    ):
        painter.setPen(QPen(QColor(colour), 6, cap=Qt.PenCapStyle.RoundCap))
        painter.drawArc(box, start * 16, span * 16)
    painter.end()
    return picture
