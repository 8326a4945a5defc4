"""The plot and the table of a comparison."""

from pathlib import Path

from PyQt5.QtCore import QRectF, Qt
from PyQt5.QtGui import QImage, QPainter
from PyQt5.QtWidgets import QDialog, QTabWidget, QWidget

from volition.app.console import theme
from volition.app.console.dialogs import open_outside
from volition.app.console.flag_names import in_console_terms
from volition.app.console.views.run_panel import Canvas
from volition.app.stage.surfaces import fit
from volition.paradigms.comparing import FILES
from volition.paradigms.kept_comparisons import load_comparison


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
    def __init__(self, parent: QWidget, folder: Path) -> None:
        compared = load_comparison(folder)
        super().__init__(parent)
        self.setWindowTitle("The methods, on held-out data")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        cells, notes = compared.cells, [*compared.notes, *compared.problems]
        if len(compared.people) == 1:  # There is no count of people to show, and no paired test.
            cells = [[first, size, *rest[:-1]] for first, size, _, *rest in cells]
        else:
            notes.insert(len(compared.notes), "p is of a paired test against the first method, over the people.")
        titles, *rows = cells
        self.table, tabs = theme.table("Figures", titles), QTabWidget()
        theme.fill(self.table, rows)
        tabs.addTab(_Picture(QImage(str(folder / FILES["plot"]))), "&Plot")
        tabs.addTab(self.table, "&Table")
        self.note = theme.label(in_console_terms(" ".join(notes)), "quiet")
        files = theme.button("Open the &folder", lambda: open_outside(folder))
        close = theme.button("&Close", self.accept, main=True)
        self.setLayout(theme.column(tabs, self.note, theme.row(None, files, close), stretch=(1,)))
        fit(self, 900, 600)
        self.open()
