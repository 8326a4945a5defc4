"""Drawing the patch that a light sensor watches."""

from PyQt5.QtCore import QRectF
from PyQt5.QtGui import QPainter

from volition.app.stage import drawing
from volition.app.stage.drawing import Notice, part, rounded, write
from volition.app.stage.painter import Painter
from volition.live.light_patch import PatchScene


class PatchPainter(Painter[PatchScene]):
    opening = Notice(
        "Warning: flashing light",
        "A patch in the middle of the screen will flash about once a second. Do not watch it if you may have "
        "photosensitive epilepsy.\n\nHold the light sensor against the middle of the screen.",
    )

    def paint(self, painter: QPainter, area: QRectF, scene: PatchScene) -> None:
        # In the middle, because a monitor draws from top to bottom and that is where the average key is.
        rounded(painter, part(area, 0.38, 0.33, 0.24, 0.34), drawing.BRIGHT if scene.lit else None, drawing.DIM, 1)
        write(painter, part(area, 0.1, 0.8, 0.8, 0.1), scene.status, area.height() / 30, drawing.DIM)


PAINTERS = {PatchScene: PatchPainter}
