"""Drawing the speller. Calibration and use both come through here, so that they evoke the same responses."""

from PyQt5.QtCore import QPointF, QRectF, Qt
from PyQt5.QtGui import QFontMetricsF, QPainter, QPixmap

from volition.app.qt import drawing
from volition.app.qt.drawing import Notice, font, part, rounded, write
from volition.speller.task import SpellerScene


class SpellerPainter:
    """The board is drawn once dark and once lit, so that a flash is only a few copies between pictures."""

    opening = Notice(
        "Warning: flashing lights",
        "The keys flash several times a second, which can cause seizures in people with photosensitive epilepsy. "
        "Do not go on if that may apply. Stop at once if you feel unwell.\n\n"
        "Look at the key you want, and silently count its flashes.",
    )

    def __init__(self) -> None:
        self._drawn_for: object = None
        self._boards = (QPixmap(), QPixmap())

    def paint(self, painter: QPainter, area: QRectF, scene: SpellerScene) -> None:
        device = painter.device()
        ratio = device.devicePixelRatioF() if device else 1.0
        wanted = (area.size(), ratio, scene.labels, scene.text, scene.prompt)
        if wanted != self._drawn_for:
            self._drawn_for = wanted
            self._boards = (self._board(area, ratio, scene, lit=False), self._board(area, ratio, scene, lit=True))
        painter.drawPixmap(QPointF(0, 0), self._boards[0])
        for key in (*scene.lit, *(key for key in (scene.cue, scene.chosen) if key is not None)):
            cell = QRectF(key_box(area, scene, key).toRect())
            source = QRectF(cell.topLeft() * ratio, cell.size() * ratio)
            painter.drawPixmap(cell, self._boards[1], source)
        for marked, colour in ((scene.cue, drawing.AMBER), (scene.chosen, drawing.GREEN)):
            if marked is not None:
                rounded(painter, key_box(area, scene, marked).adjusted(4, 4, -4, -4), None, colour, 5)

    def _board(self, area: QRectF, ratio: float, scene: SpellerScene, lit: bool) -> QPixmap:
        board = QPixmap((area.size() * ratio).toSize())
        board.setDevicePixelRatio(ratio)
        board.fill(drawing.BACKGROUND)
        painter = QPainter(board)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if not lit:
            _paint_text(painter, area, scene)
        for key, label in enumerate(label for row in scene.labels for label in row):
            box = key_box(area, scene, key)
            pixels = min(box.height(), box.width()) * (0.7 if lit else 0.56)
            colour = drawing.BRIGHT if lit else drawing.DIM
            write(painter, part(box, 0.05, 0.02, 0.9, 0.96), label, pixels, colour, drawing.WRAPPED, bold=lit)
        painter.end()
        return board


def key_box(area: QRectF, scene: SpellerScene, key: int) -> QRectF:
    rows, columns = len(scene.labels), len(scene.labels[0])
    row, column = divmod(key, columns)
    return part(part(area, 0.04, 0.2, 0.92, 0.765), column / columns, row / rows, 1 / columns, 1 / rows)


def _paint_text(painter: QPainter, area: QRectF, scene: SpellerScene) -> None:
    unit = area.height() / 100
    write(painter, part(area, 0.045, 0.012, 0.62, 0.055), scene.prompt, 3.4 * unit, drawing.AMBER, drawing.LEFT)
    write(
        painter,
        part(area, 0.68, 0.012, 0.275, 0.055),
        "Space: pause    Esc: quit",
        2.2 * unit,
        drawing.DIM,
        drawing.RIGHT,
    )
    bar = part(area, 0.04, 0.075, 0.92, 0.105)
    rounded(painter, bar, drawing.PANEL)
    inside = part(bar, 0.015, 0, 0.97, 1)
    shown = QFontMetricsF(font(6 * unit)).elidedText(
        scene.text[-200:] + "|", Qt.TextElideMode.ElideLeft, inside.width()
    )
    write(painter, inside, shown, 6 * unit, drawing.BRIGHT, drawing.LEFT)
