"""The plot and the table of a comparison."""

from PyQt5.QtCore import QRectF, Qt
from PyQt5.QtGui import QImage, QPainter
from PyQt5.QtWidgets import QDialog, QTabWidget, QWidget

from volition.app.console import theme
from volition.app.console.dialogs import open_outside
from volition.app.console.flag_names import in_console_terms
from volition.app.console.views.run_panel import Canvas
from volition.app.stage.surfaces import fit
from volition.paradigms.comparing import Compared


class _Picture(Canvas):
    def __init__(self, image: QImage) -> None:
        super().__init__("The methods' figures, against the calibration's length")
        self._image = image

    def draw(self, painter: QPainter, area: QRectF) -> None:
        place = QRectF(self._image.rect())
        place.setSize(place.size().scaled(area.size(), Qt.AspectRatioMode.KeepAspectRatio))
        place.moveCenter(area.center())
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.fillRect(area, Qt.GlobalColor.white)
        painter.drawImage(place, self._image)


class ComparisonView(QDialog):
    def __init__(self, parent: QWidget, compared: Compared) -> None:
        super().__init__(parent)
        self.setWindowTitle("The methods, on held-out data")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        # One person has no count of people to show, and no paired test.
        titles, *rows = ([first, size, *rest[:-1]] for first, size, _, *rest in compared.cells)
        self.table, tabs = theme.table("Figures", titles), QTabWidget()
        theme.fill(self.table, rows)
        tabs.addTab(_Picture(QImage(str(compared.written["plot"]))), "&Plot")
        tabs.addTab(self.table, "&Table")
        notes = ["With one person, a difference of a point or two is noise.", *compared.problems[:3]]
        folder = theme.button("Open the &folder", lambda: open_outside(compared.written["plot"].parent))
        note, close = (
            theme.label(in_console_terms(" ".join(notes)), "quiet"),
            theme.button("&Close", self.accept, main=True),
        )
        self.setLayout(theme.column(tabs, theme.row(note, folder, close, stretch=(1, 0, 0))))
        fit(self, 900, 600)
        self.open()
