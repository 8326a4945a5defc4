"""Drawing the speller. Calibration and use both come through here, so that they evoke the same responses."""

from functools import lru_cache

from PyQt5.QtCore import QPointF, QRectF, Qt
from PyQt5.QtGui import QColor, QFontMetricsF, QImage, QImageReader, QPainter, QPen, QPixmap, QRegion

from volition.app.stage import drawing
from volition.app.stage.drawing import Notice, font, part, rounded, write
from volition.app.stage.painter import Painter
from volition.speller.task import STYLES, SpellerScene, no_style


class SpellerPainter(Painter[SpellerScene]):
    """The board is drawn once dark and once lit, so that a flash is only a few copies between pictures."""

    opening = Notice(
        "Warning: flashing lights",
        "The keys flash several times a second, which can cause seizures in people with photosensitive epilepsy. "
        "Do not go on if that may apply. Stop at once if you feel unwell.\n\n"
        "Look at the key you want, and silently count its flashes.",
    )

    covers_all = True

    def __init__(self, hints: bool) -> None:
        super().__init__(hints)
        self._hint = "Space: pause    Esc: quit" if hints else ""
        self._drawn_for: object = None
        self._boards = (QPixmap(), QPixmap())

    def paint(self, painter: QPainter, area: QRectF, scene: SpellerScene) -> None:
        device = painter.device()
        ratio = device.devicePixelRatioF() if device else 1.0
        wanted = (area.size(), ratio, scene.labels, scene.text, scene.prompt, scene.style)
        if wanted != self._drawn_for:
            self._drawn_for = wanted
            self._boards = (self._board(area, ratio, scene, lit=False), self._board(area, ratio, scene, lit=True))
        painter.drawPixmap(QPointF(0, 0), self._boards[0])
        for key in scene.lit:
            cell = QRectF(key_box(area, scene, key).toRect())
            source = QRectF(cell.topLeft() * ratio, cell.size() * ratio)
            painter.drawPixmap(cell, self._boards[1], source)
        for marked, colour in ((scene.cue, drawing.AMBER), (scene.chosen, drawing.GREEN)):
            if marked is not None:
                painter.fillRect(key_box(area, scene, marked), drawing.BACKGROUND)
                _paint_label(
                    painter,
                    key_box(area, scene, marked),
                    [x for row in scene.labels for x in row][marked],
                    drawing.BRIGHT,
                    True,
                )
                rounded(painter, key_box(area, scene, marked).adjusted(2, 2, -2, -2), None, colour, area.height() / 150)

    def check(self, scene: SpellerScene) -> None:
        if scene.style not in STYLES and not QImageReader(scene.style).canRead():
            raise no_style(scene.style)

    def changed(self, area: QRectF, old: SpellerScene, new: SpellerScene) -> QRegion | None:
        if old.lit == new.lit or old.unlit() != new.unlit():
            return None
        region = QRegion()
        for key in (*old.lit, *new.lit):
            region = region.united(key_box(area, new, key).toAlignedRect())
        return region

    def _board(self, area: QRectF, ratio: float, scene: SpellerScene, lit: bool) -> QPixmap:
        board = QPixmap((area.size() * ratio).toSize())
        board.setDevicePixelRatio(ratio)
        board.fill(drawing.BACKGROUND)
        painter = QPainter(board)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        picture = _picture(scene.style)
        if not lit:
            _paint_text(painter, area, scene, self._hint)
        for key, label in enumerate(label for row in scene.labels for label in row):
            box = key_box(area, scene, key)
            if key in scene.offers and label:  # On a plate, so that no word looks like a letter key.
                rounded(painter, part(box, 0.04, 0.14, 0.92, 0.72), drawing.PANEL)
            if not lit or scene.style == "brighten":
                _paint_label(painter, box, label, drawing.BRIGHT if lit else drawing.DIM, lit)
            elif scene.style == "colour":
                rounded(painter, box.adjusted(4, 4, -4, -4), drawing.GREEN)
                _paint_label(painter, box, label, drawing.BACKGROUND, lit)
            else:
                size = picture.size().scaled(box.size().toSize() * 0.94, Qt.AspectRatioMode.KeepAspectRatio)
                place = QRectF(0, 0, size.width(), size.height())
                place.moveCenter(box.center())
                painter.drawImage(place, picture, QRectF(picture.rect()))
        painter.end()
        return board


def key_box(area: QRectF, scene: SpellerScene, key: int) -> QRectF:
    rows, columns = len(scene.labels), len(scene.labels[0])
    row, column = divmod(key, columns)
    return part(part(area, 0.04, 0.2, 0.92, 0.765), column / columns, row / rows, 1 / columns, 1 / rows)


def _paint_text(painter: QPainter, area: QRectF, scene: SpellerScene, hint: str) -> None:
    unit = area.height() / 100
    write(painter, part(area, 0.045, 0.012, 0.62, 0.055), scene.prompt, 3.4 * unit, drawing.AMBER, drawing.LEFT)
    write(
        painter,
        part(area, 0.68, 0.012, 0.275, 0.055),
        hint,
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


def _paint_label(painter: QPainter, box: QRectF, label: str, colour: QColor, lit: bool) -> None:
    word = len(label) > 1 and any(map(str.isalpha, label))
    pixels = (
        min(0.36 * box.height(), box.width() / 6, 0.07 * (box.width() + box.height()) + 8)
        if word
        else 0.56 * min(box.height(), box.width())
    )
    write(
        painter,
        part(box, 0.05, 0.02, 0.9, 0.96),
        label,
        pixels * (1.2 if lit else 1),
        colour,
        drawing.WRAPPED,
        bold=lit,
    )


@lru_cache(maxsize=2)
def _picture(style: str) -> QImage:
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


PAINTERS = {SpellerScene: SpellerPainter}
