"""Drawing the imagery cues, the feedback bars and the cursor task."""

from dataclasses import replace

from PyQt5.QtCore import QLineF, QPointF, QRectF, Qt
from PyQt5.QtGui import QPainter, QPen, QPolygonF

from volition.app.stage import drawing
from volition.app.stage.drawing import Notice, part, rounded, write
from volition.app.stage.painter import Painter
from volition.app.stage.palettes import PALETTES
from volition.basics.translation import N_, Translate
from volition.imagery.rest import SWITCH
from volition.imagery.task import ImageryScene
from volition.imagery.training import SWITCH_PLACE

_ARROW = ((0.12, 0.07), (0.55, 0.07), (0.55, 0.2), (0.9, 0), (0.55, -0.2), (0.55, -0.07), (0.12, -0.07))


class ImageryPainter(Painter[ImageryScene]):
    opening = Notice(
        N_("Imagined movement"),
        N_(
            "When you are asked to, imagine the feeling of the movement, such as squeezing a ball again and again, "
            "without moving. Keep it up until you are told to relax.\n\nSit still, and blink during the rests."
        ),
    )

    covers_all = True
    simulated = N_("Simulated person. Hold an arrow key to imagine for them.")

    def paint(self, painter: QPainter, area: QRectF, scene: ImageryScene) -> None:
        scene = _as_switch(scene) if scene.is_switch else scene
        scene = replace(scene, classes=tuple(map(self.tr, scene.classes)))
        unit, palette, size = area.height() / 100, PALETTES[scene.colours], scene.text_size
        painter.fillRect(area, palette.background)
        write(painter, part(area, 0.2, 0.02, 0.6, 0.1), scene.prompt, 5.5 * size * unit, palette.text)
        write(painter, part(area, 0.8, 0.02, 0.17, 0.1), scene.status, 3.4 * size * unit, palette.soft, drawing.RIGHT)
        centre = part(area, 0, 0.13, 1, 0.72 if scene.probabilities else 0.8).center()
        reach = min(
            area.width() * 0.36,
            area.width() / 2 - 21 * unit,
            25 * unit if any(y for _, y in scene.places) else 50 * unit,
        )
        if scene.is_switch:
            centre, reach = part(area, 0, 0.74, 1, 0).center(), 46 * unit

        def point(x: float, y: float) -> QPointF:
            return centre + QPointF(x, -y) * reach

        if scene.cross:
            painter.setPen(QPen(palette.soft, 0.5 * unit))
            painter.drawLines(
                *(QLineF(centre - arm, centre + arm) for arm in (QPointF(4 * unit, 0), QPointF(0, 4 * unit)))
            )
        painter.setPen(Qt.PenStyle.NoPen)
        if scene.cue is not None and not scene.probabilities:
            x, y = scene.places[scene.cue]
            painter.setBrush(palette.cue)
            painter.drawPolygon(QPolygonF([point(on * x - off * y, on * y + off * x) for on, off in _ARROW]))
        if scene.cursor is not None:
            for index, (x, y) in enumerate(scene.places):
                box = QRectF(0, 0, 20 * unit, 11 * unit)
                box.moveCenter(point(x, y) + QPointF(x * 10 * unit, -y * 5.5 * unit))
                _paint_target(painter, box, scene, index)
            painter.setPen(QPen(palette.background, 2))
            painter.setBrush(palette.text)
            painter.drawEllipse(point(*scene.cursor), 2.4 * unit, 2.4 * unit)
        if not scene.probabilities:
            return
        alone = scene.cursor is None
        bars = part(area, 0.1, 0.4 if alone else 0.87, 0.8, 0.2 if alone else 0.08)
        if scene.is_switch:
            paint_activity(painter, bars, scene, self.tr)
        else:
            _paint_bars(painter, bars, scene)
            box = part(area, 0.25, 0.7, 0.5, 0.12) if alone else part(area, 0.03, 0.76, 0.26, 0.07)
            paint_activity(painter, box, scene, self.tr)


def paint_activity(painter: QPainter, area: QRectF, scene: ImageryScene, tr: Translate) -> None:
    """A bar from rest to imagery, if the model has learnt rest. A command needs it to pass the mark in the middle."""
    if scene.activity is None:
        return
    palette, pixels = PALETTES[scene.colours], scene.text_size * area.height() / 2.8
    track, is_commanding = part(area, 0, 0, 1, 0.5), scene.decision is not None
    rounded(painter, track, palette.panel)
    rounded(painter, part(track, 0, 0, scene.activity, 1), palette.chosen if is_commanding else palette.key)
    painter.fillRect(QRectF(track.center().x() - 1, track.top(), 2, track.height()), palette.text)
    for left, text, is_now, flags in (
        (0.0, tr("rest"), not is_commanding, drawing.LEFT),
        (0.5, tr("imagining"), is_commanding, drawing.RIGHT),
    ):
        colour = palette.text if is_now else palette.key
        write(painter, part(area, left, 0.5, 0.5, 0.5), text, pixels, colour, flags, bold=is_now)


def _as_switch(scene: ImageryScene) -> ImageryScene:
    """Every class has the one target."""
    return replace(
        scene,
        classes=(SWITCH,),
        places=(SWITCH_PLACE,),
        cue=None if scene.cue is None else 0,
        reached=None if scene.reached is None else 0,
        cursor=scene.cursor if scene.reached is None else SWITCH_PLACE,
    )


def _paint_target(painter: QPainter, box: QRectF, scene: ImageryScene, index: int) -> None:
    cued, palette, pixels = index == scene.cue, PALETTES[scene.colours], scene.text_size * box.height() / 2.8
    fill = (palette.chosen if scene.reached == index else palette.cue) if cued else None
    rounded(painter, box, fill, None if cued else palette.key, 2)
    colour = palette.background if cued else palette.key
    write(painter, part(box, 0.12, 0.1, 0.76, 0.8), scene.classes[index], pixels, colour, bold=cued)


def _paint_bars(painter: QPainter, area: QRectF, scene: ImageryScene) -> None:
    """One bar per class, showing how far its probability is above chance. The leftmost grows leftwards."""
    count, palette, pixels = len(scene.classes), PALETTES[scene.colours], scene.text_size * area.height() / 2.8
    for slot, index in enumerate(sorted(range(count), key=lambda index: scene.places[index])):
        box = part(area, slot / count, 0, 1 / count, 1).adjusted(3, 0, -3, 0)
        track = part(box, 0, 0, 1, 0.5)
        filled = max(0.0, (scene.probabilities[index] * count - 1) / (count - 1))
        decided = index == scene.decision
        rounded(painter, track, palette.panel)
        bar = part(track, 1 - filled if slot == 0 else 0, 0, filled, 1)
        rounded(painter, bar, palette.chosen if decided else palette.key)
        colour = palette.text if decided else palette.key
        write(painter, part(box, 0, 0.5, 1, 0.5), scene.classes[index], pixels, colour, bold=decided)


PAINTERS = {ImageryScene: ImageryPainter}
