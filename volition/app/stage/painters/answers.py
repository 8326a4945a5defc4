"""Drawing yes and no."""

from PyQt5.QtCore import QRectF
from PyQt5.QtGui import QPainter

from volition.app.stage import drawing
from volition.app.stage.drawing import Notice, part, rounded, write
from volition.app.stage.painter import Painter
from volition.app.stage.painters.imagery import ImageryPainter, paint_activity
from volition.app.stage.palettes import PALETTES
from volition.basics.translation import N_
from volition.imagery.answer_task import AnswerScene


class AnswerPainter(Painter[AnswerScene]):
    opening = Notice(
        N_("Yes and no"),
        N_(
            "Imagine the movement that is written under your answer. Then relax, and choose the same answer again: "
            "its movement may have changed. Only then is it said aloud.\n\nTo say nothing, or to take an answer back, "
            "just rest."
        ),
    )
    covers_all = True
    simulated = ImageryPainter.simulated

    def paint(self, painter: QPainter, area: QRectF, scene: AnswerScene) -> None:
        palette, pixels = PALETTES[scene.colours], scene.text_size * area.height() / 100
        painter.fillRect(area, palette.background)
        if scene.said:
            rounded(painter, box := part(area, 0.15, 0.25, 0.7, 0.45), palette.said)
            write(painter, box, scene.said, 24 * pixels, drawing.BRIGHT, bold=True)
            return
        write(painter, part(area, 0.05, 0.04, 0.9, 0.1), scene.prompt, 5.5 * pixels, palette.text)
        is_turn = scene.time_left is not None
        rounded(painter, part(area, 0.3, 0.16, 0.4 * (scene.time_left or 0), 0.012), palette.key)
        for slot, offer in enumerate(scene.offers):
            box = part(area, 0.52 - 0.23 * len(scene.offers) + 0.46 * slot, 0.24, 0.42, 0.52)
            rounded(painter, box, palette.panel, palette.cue if offer.is_chosen else None, 4)
            word = offer.word + ("?" if offer.is_chosen else "")
            ink = palette.text if is_turn else palette.key
            write(painter, part(box, 0.05, 0.08, 0.9, 0.45), word, 16 * pixels, ink, bold=True)
            write(painter, part(box, 0.05, 0.55, 0.9, 0.24), offer.how, 3.6 * pixels, ink, drawing.WRAPPED)
            rounded(painter, part(box, 0.08, 0.84, 0.84, 0.08), palette.background)
            rounded(painter, part(box, 0.08, 0.84, 0.84 * offer.share, 0.08), palette.chosen)
        paint_activity(painter, part(area, 0.06, 0.85, 0.3, 0.08), scene, self.tr)
        write(painter, part(area, 0.5, 0.85, 0.44, 0.08), scene.status, 3.6 * pixels, palette.soft, drawing.RIGHT)


PAINTERS = {AnswerScene: AnswerPainter}
