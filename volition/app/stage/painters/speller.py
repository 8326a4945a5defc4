"""Drawing the speller. Calibration and use both come through here, so that they evoke the same responses."""

import re
from dataclasses import replace

import numpy as np
from PyQt5.QtCore import QPointF, QRectF, Qt
from PyQt5.QtGui import QColor, QFont, QFontMetricsF, QImageReader, QPainter, QPixmap, QRegion

from volition.app.stage import drawing
from volition.app.stage.drawing import Notice, font, part, rounded, write
from volition.app.stage.face import picture_for
from volition.app.stage.flicker import FlickeringKeys
from volition.app.stage.painter import Painter
from volition.app.stage.palettes import PALETTES, Flicker, Palette
from volition.basics.translation import N_, Translate
from volition.speller.scene import SpellerScene, no_style
from volition.speller.stimulation.stimulus import CVEP, STYLES

_DRAWN_ON_TOP = ("lit", "dark", "cue", "chosen", "effect", "message")
_RESTING_KEY, _WITHDRAWN_PLATE = QColor("#949db1"), QColor("#3b404c")
_RESTING_FLICKER = Flicker(0.07)
_FLICKER_WARNING = Notice(
    N_("Warning: flickering light"),
    N_(
        "All the keys flicker fast. This can cause seizures in people with photosensitive epilepsy, more readily than "
        "slow flashes do, and it tires the eyes. Do not go on if that may apply, or if you have not agreed to it. "
        "Stop at once if you feel unwell.\n\n"
        "Look steadily at the key you want."
    ),
)
_GAZE = QColor("#3d8bff")  # Unlike any palette's cue and chosen key.
_SMALLEST_DRAFT = 2.6  # In hundredths of the window's height.
_SMALLEST_LABEL = 0.028  # Of the height of all the keys.


class SpellerPainter(Painter[SpellerScene]):
    """The board is drawn once dark and once lit, so that a flash is only a few copies between pictures."""

    opening = Notice(
        N_("Warning: flashing lights"),
        N_(
            "The keys flash several times a second, which can cause seizures in people with photosensitive epilepsy. "
            "Do not go on if that may apply. Stop at once if you feel unwell.\n\n"
            "Look at the key you want, and silently count its flashes."
        ),
    )

    covers_all = True
    simulated = N_("Simulated person. Move the mouse onto a key to look at it for them.")

    def __init__(self, hints: bool, tr: Translate) -> None:
        super().__init__(hints, tr)
        self._drawn_for: object = None
        self._boards, self._palette = (QPixmap(), QPixmap()), PALETTES["dark"]
        self._cells: list[tuple[QRectF, QRectF]] = []  # Each key on the screen, and in the boards' pixels.
        self._flickering: FlickeringKeys | None = None  # c-VEP's keys, which are on neither board.

    def opening_of(self, scene: SpellerScene) -> Notice:
        return _FLICKER_WARNING if scene.stimulation == CVEP else self.opening

    def paint(self, painter: QPainter, area: QRectF, scene: SpellerScene) -> None:
        device = painter.device()
        ratio = device.devicePixelRatioF() if device else 1.0
        wanted = (area.size(), ratio, *(value for name, value in vars(scene).items() if name not in _DRAWN_ON_TOP))
        if is_new := wanted != self._drawn_for:
            self._drawn_for, self._palette = wanted, _palette(scene)
            self._flickering = _flickering_keys(area, ratio, scene) if scene.stimulation == CVEP else None
            board = self._board(area, ratio, scene, lit=False)
            self._boards = (board, board if self._flickering else self._board(area, ratio, scene, lit=True))
            cells = (
                QRectF(key_box(area, scene, key).toRect()) for key in range(len(scene.labels) * len(scene.labels[0]))
            )
            self._cells = [(cell, QRectF(cell.topLeft() * ratio, cell.size() * ratio)) for cell in cells]
        palette = self._palette
        if self._flickering:
            is_next_frame = not is_new and painter.hasClipping() and painter.clipRegion() == _all_keys(area, scene)
            if not is_next_frame:
                painter.drawPixmap(QPointF(0, 0), self._boards[0])
            self._flickering.paint(painter, scene.lit, scene.dark, only_changes=is_next_frame)
        else:
            painter.drawPixmap(QPointF(0, 0), self._boards[0])
            for key in scene.lit:
                painter.drawPixmap(self._cells[key][0], self._boards[1], self._cells[key][1])
        for marked, colour in ((scene.cue, palette.cue), (scene.chosen, palette.chosen)):
            if marked is not None:
                painter.fillRect(box := key_box(area, scene, marked), palette.background)
                _paint_label(painter, box, scene, marked, palette.text, True)
                rounded(painter, box.adjusted(2, 2, -2, -2), None, colour, area.height() / 150)

    def paint_age(self, painter: QPainter, area: QRectF, scene: SpellerScene, age: str) -> None:
        box = part(_said_plate(area, scene), 0.84, 0.5, 0.15, 0.46)
        if (
            scene.said
            and not scene.question
            and (not painter.hasClipping() or painter.clipBoundingRect().intersects(box))
        ):
            write(painter, box, age, 0.034 * area.height(), drawing.BRIGHT, drawing.RIGHT)

    def paint_gaze(self, painter: QPainter, area: QRectF, scene: SpellerScene, key: int) -> None:
        if key < len(scene.labels) * len(scene.labels[0]) and key != scene.chosen:
            rounded(painter, key_box(area, scene, key).adjusted(2, 2, -2, -2), None, _GAZE, area.height() / 200)

    def key_at(self, area: QRectF, scene: SpellerScene, place: QPointF) -> int | None:
        keys = range(len(scene.labels) * len(scene.labels[0]))
        return next((key for key in keys if key_box(area, scene, key).contains(place)), None)

    def check(self, scene: SpellerScene) -> None:
        if scene.style not in STYLES and not QImageReader(scene.style).canRead():
            raise no_style(scene.style)

    def changed(self, area: QRectF, old: SpellerScene, new: SpellerScene) -> QRegion | None:
        if new.stimulation == CVEP:
            return _all_keys(area, new) if old.unlit() == new.unlit() and old != new else None
        if old.lit == new.lit or old.unlit() != new.unlit():
            return None
        region = QRegion()
        for key in (*old.lit, *new.lit):
            region = region.united(key_box(area, new, key).toAlignedRect())
        return region

    def _board(self, area: QRectF, ratio: float, scene: SpellerScene, lit: bool) -> QPixmap:
        board, palette = QPixmap((area.size() * ratio).toSize()), _palette(scene)
        board.setDevicePixelRatio(ratio)
        board.fill(palette.background)
        painter = QPainter(board)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        if not lit:
            _paint_text(painter, area, scene, self._hint(scene) if self.hints else "")
            if scene.question:
                _paint_question(painter, area, scene)
            elif scene.said:
                _paint_said(painter, area, scene, self._remark(scene))
        for key in range(0 if self._flickering else len(scene.labels) * len(scene.labels[0])):
            box = key_box(area, scene, key)
            if key in scene.offers:  # On a plate, so that no word looks like a letter key.
                rounded(painter, part(box, 0.04, 0.1, 0.92, 0.8), palette.panel)
            if scene.is_small:
                rounded(painter, box.adjusted(3, 3, -3, -3), None, palette.key, 2)
            if lit:
                _paint_lit(painter, box, scene, key)
            else:
                _paint_label(painter, box, scene, key, palette.key, False)
        painter.end()
        return board

    def _hint(self, scene: SpellerScene) -> str:
        if scene.stays_beside:
            return self.tr("Right click: stop flashing")
        stop = self.tr("Esc: stop flashing")
        if scene.is_paused_by_carer:
            return self.tr("Space: go on") + "    " + stop
        return stop if scene.is_small else self.tr("Space: pause") + "    " + stop

    def _remark(self, scene: SpellerScene) -> str:
        if scene.is_withdrawn:
            return self.tr("taken back")
        count = f" ×{scene.repeats}" if scene.repeats > 1 else ""
        return self.tr("said again") + count if scene.repeats else ""


def key_box(area: QRectF, scene: SpellerScene, key: int) -> QRectF:
    if scene.is_small:  # Far apart, so that a look at one is no look at the other.
        return part(area, 0.12 + 0.54 * key, 0.56, 0.22, 0.16)
    rows, columns = len(scene.labels), len(scene.labels[0])
    row, column = divmod(key, columns)
    board, pinned = part(area, 0.03, 0.25, 0.94, 0.71), scene.backspace
    if pinned is None:
        return part(board, column / columns, row / rows, 1 / columns, 1 / rows)
    height, width = (1 / count for count in pinned.first_shape)
    if row < rows - 1:
        return part(part(board, 0, 0, 1, 1 - height), column / columns, row / (rows - 1), 1 / columns, 1 / (rows - 1))
    # The other keys of the bottom row share the room on their side of the pinned one.
    left = pinned.first_column * width
    edges = np.interp([column, column + 1], [0, pinned.column, pinned.column + 1, columns], [0, left, left + width, 1])
    return part(board, edges[0], 1 - height, edges[1] - edges[0], height)


def _all_keys(area: QRectF, scene: SpellerScene) -> QRegion:
    last = len(scene.labels) * len(scene.labels[0]) - 1
    return QRegion(key_box(area, scene, 0).united(key_box(area, scene, last)).toAlignedRect())


def _flickering_keys(area: QRectF, ratio: float, scene: SpellerScene) -> FlickeringKeys:
    palette = _palette(scene)

    def paint_label(painter: QPainter, box: QRectF, key: int) -> None:
        _paint_label(painter, box, scene, key, palette.text, False)

    boxes = [key_box(area, scene, key) for key in range(len(scene.labels) * len(scene.labels[0]))]
    return FlickeringKeys(boxes, ratio, palette.flicker, paint_label)


def _palette(scene: SpellerScene) -> Palette:
    if scene.is_resting and scene.colours != "contrast":  # A rest may last all night, so it has no bright areas.
        return replace(PALETTES["dark"], key=_RESTING_KEY, flicker=_RESTING_FLICKER)
    palette, is_urgent = PALETTES[scene.colours], scene.is_small and scene.colours == "dark"
    return replace(palette, key=drawing.SOFT, plate=drawing.BRIGHT) if is_urgent else palette


def _paint_lit(painter: QPainter, box: QRectF, scene: SpellerScene, key: int) -> None:
    palette = _palette(scene)
    if plate := drawing.GREEN if scene.style == "colour" else palette.plate if scene.style == "brighten" else None:
        rounded(painter, box.adjusted(3, 3, -3, -3), plate)
        _paint_label(painter, box, scene, key, drawing.BACKGROUND if plate.lightness() > 100 else drawing.BRIGHT, True)
    elif scene.style == "brighten":
        _paint_label(painter, box, scene, key, palette.text, True)
    else:
        picture = picture_for(scene.style)
        size = picture.size().scaled(box.size().toSize() * 0.94, Qt.AspectRatioMode.KeepAspectRatio)
        place = QRectF(0, 0, size.width(), size.height())
        place.moveCenter(box.center())
        painter.drawImage(place, picture, QRectF(picture.rect()))


def _paint_text(painter: QPainter, area: QRectF, scene: SpellerScene, hint: str) -> None:
    """The hint, the prompt and the draft."""
    unit, palette, line = area.height() / 100, _palette(scene), part(area, 0, 0, 1, drawing.BANNER_HEIGHT)
    write(painter, part(line, 0.65, 0, 0.315, 1), hint, 2.2 * unit, palette.key, drawing.RIGHT)
    if scene.is_small:
        _paint_draft(painter, part(area, 0.045, 0.27, 0.91, 0.09), scene, unit)
        write(painter, part(area, 0.1, 0.38, 0.8, 0.14), scene.prompt, 4.6 * unit, palette.text, drawing.WRAPPED)
        return
    write(painter, part(line, 0.035, 0, 0.6, 1), scene.prompt, 3.4 * unit, palette.cue, drawing.LEFT)
    panel = part(area, 0.03, 0.07, 0.94, 0.176)
    if scene.said or scene.question:
        panel.setTop(_said_plate(area, scene).bottom() + 0.6 * unit)
    rounded(painter, panel, palette.panel)
    _paint_draft(painter, part(panel, 0.016, 0, 0.968, 1), scene, unit)


def _said_plate(area: QRectF, scene: SpellerScene) -> QRectF:
    """It lies between any banner and the keys, and gives up room to a draft."""
    height = 0.188 if scene.is_small else 0.106 if scene.text or scene.after_cursor else 0.138
    return part(area, 0.03, drawing.BANNER_HEIGHT + 0.004, 0.94, height)


def _paint_said(painter: QPainter, area: QRectF, scene: SpellerScene, remark: str) -> None:
    """The last utterance, for the partner to read. One that was taken back is struck out, on grey."""
    unit, plate = area.height() / 100, _said_plate(area, scene)
    rounded(painter, plate, _WITHDRAWN_PLATE if scene.is_withdrawn else _palette(scene).said)
    words = part(plate, 0.01, 0, 0.82, 1)
    write(painter, words, scene.said, 12 * unit, drawing.BRIGHT, drawing.WRAPPED, True, struck=scene.is_withdrawn)
    write(painter, part(plate, 0.84, 0.04, 0.15, 0.46), remark, 3.4 * unit, drawing.AMBER, drawing.RIGHT, True)


def _paint_question(painter: QPainter, area: QRectF, scene: SpellerScene) -> None:
    """Framed and not on blue, so that nobody takes it for the person's words."""
    unit, plate, palette = area.height() / 100, _said_plate(area, scene), _palette(scene)
    rounded(painter, plate, None, palette.cue, 2)
    write(painter, part(plate, 0.02, 0, 0.96, 1), scene.question, 6 * unit, palette.cue, drawing.WRAPPED)


def _paint_draft(painter: QPainter, box: QRectF, scene: SpellerScene, unit: float) -> None:
    """The letters shrink so that the whole draft shows, since it is all spoken. A very long one scrolls instead."""
    cursor = "" if scene.is_small else "|"
    before, pixels = scene.text[-600:] + cursor, min(4.6 * scene.text_size, 7) * unit
    while True:
        lines = _wrapped(before + scene.after_cursor[:600], font(pixels), box.width())
        count = max(1, int(box.height() / QFontMetricsF(font(pixels)).lineSpacing()))
        if len(lines) <= count or pixels < _SMALLEST_DRAFT * unit:
            break
        pixels *= 0.9
    first = max(0, len(_wrapped(before, font(pixels), box.width())) - count)
    shown = "\n".join(lines[first : first + count])
    write(painter, box, f"… {shown}" if first else shown, pixels, _palette(scene).text, drawing.LEFT)


def _wrapped(text: str, face: QFont, width: float) -> list[str]:
    metrics, lines = QFontMetricsF(face), [""]
    for word in re.findall(r"\S{1,20}\s*|\s+", text):
        if lines[-1] and metrics.horizontalAdvance(lines[-1] + word.rstrip()) > 0.97 * width:
            lines.append("")
        lines[-1] += word
    return [line.rstrip() for line in lines]


def _paint_label(painter: QPainter, box: QRectF, scene: SpellerScene, key: int, colour: QColor, lit: bool) -> None:
    label = scene.labels[key // len(scene.labels[0])][key % len(scene.labels[0])]
    is_word = len(label) > 1 and (key in scene.offers or any(map(str.isalpha, label)))
    word_pixels = min(0.38 * box.height(), box.width() / 6, 0.07 * (box.width() + box.height()) + 8)
    pixels = (word_pixels if is_word else 0.56 * min(box.height(), box.width())) * scene.text_size
    inside = part(box, 0.06, 0.11, 0.88, 0.78) if key in scene.offers else part(box, 0.05, 0, 0.9, 1)
    if is_word:
        label = _shortened(label, inside, box.height() * len(scene.labels) * _SMALLEST_LABEL)
    write(painter, inside, label, pixels * (1.2 if lit else 1), colour, drawing.WRAPPED, bold=lit)


def _shortened(label: str, box: QRectF, least_pixels: float) -> str:
    """A sentence that would be too small to read loses words from its middle."""
    words, metrics = label.split(" "), QFontMetricsF(font(least_pixels, bold=True))
    while len(words) > 2 and metrics.boundingRect(box, drawing.WRAPPED, label).height() > box.height():
        del words[len(words) // 2]
        label = " ".join([*words[: (len(words) + 1) // 2], "…", *words[(len(words) + 1) // 2 :]])
    return label


PAINTERS = {SpellerScene: SpellerPainter}
