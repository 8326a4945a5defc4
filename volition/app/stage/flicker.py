"""Drawing c-VEP's keys, most of which change in every frame."""

from collections.abc import Callable, Sequence

import numpy as np
from PyQt5.QtCore import QPointF, QRect, QRectF
from PyQt5.QtGui import QImage, QPainter, QPixmap

from volition.app.stage.palettes import Flicker

_GAP = 0.1  # Of a key's shorter side. It keeps a neighbour's flicker further from the centre of the gaze.


class FlickeringKeys:
    """Filling a plate and adding a small picture of its label is twice as quick as copying a picture of the key.

    ``paint_label`` draws a key's label in a box. Only the plates flicker, so the labels stay easy to read.
    """

    def __init__(
        self,
        boxes: Sequence[QRectF],
        ratio: float,
        flicker: Flicker,
        paint_label: Callable[[QPainter, QRectF, int], None],
    ) -> None:
        self._greys = {phase: flicker.grey(phase) for phase in (-1, 0, 1)}
        self._plates = [_plate(box) for box in boxes]
        self._labels = [
            _cropped_label(box, plate, ratio, key, paint_label)
            for key, (box, plate) in enumerate(zip(boxes, self._plates, strict=True))
        ]
        self._painted: dict[int, int] = {}  # The phase of each key that was not steady.

    def paint(self, painter: QPainter, lit: Sequence[int], dark: Sequence[int], only_changes: bool) -> None:
        """With ``only_changes``, the surface must still hold what was painted last."""
        phases = dict.fromkeys(dark, -1) | dict.fromkeys(lit, 1)
        for key, (plate, (place, label)) in enumerate(zip(self._plates, self._labels, strict=True)):
            if not only_changes or phases.get(key) != self._painted.get(key):
                painter.fillRect(plate, self._greys[phases.get(key, 0)])
                painter.drawPixmap(place, label)
        self._painted = phases


def _plate(box: QRectF) -> QRect:
    gap = _GAP * min(box.width(), box.height())
    return box.adjusted(gap, gap, -gap, -gap).toRect()


def _cropped_label(
    box: QRectF, plate: QRect, ratio: float, key: int, paint_label: Callable[[QPainter, QRectF, int], None]
) -> tuple[QPointF, QPixmap]:
    """The label on a clear ground, cut to its ink, and where it belongs."""
    width, height = (max(1, int(each * ratio)) for each in (plate.width(), plate.height()))
    image = QImage(width, height, QImage.Format.Format_ARGB32_Premultiplied)
    image.setDevicePixelRatio(ratio)
    image.fill(0)
    painter = QPainter(image)
    paint_label(painter, QRectF(0, box.top() - plate.top(), plate.width(), box.height()), key)
    painter.end()
    bits = image.constBits()
    assert bits is not None
    ink = np.frombuffer(bits.asstring(4 * width * height), np.uint32).reshape(height, width) != 0
    columns, rows = (np.flatnonzero(ink.any(axis=axis)).tolist() or [0] for axis in (0, 1))
    inked = QRect(columns[0], rows[0], columns[-1] - columns[0] + 1, rows[-1] - rows[0] + 1)
    return QPointF(plate.topLeft()) + QPointF(inked.topLeft()) / ratio, QPixmap.fromImage(image.copy(inked))
