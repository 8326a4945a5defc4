"""The plot and the table of a comparison, and its methods' pictures."""

from pathlib import Path

from PyQt5.QtCore import Qt
from PyQt5.QtGui import QImage
from PyQt5.QtWidgets import QDialog, QTabWidget, QWidget

from volition.app.console import theme
from volition.app.console.dialogs import open_outside
from volition.app.console.flag_names import in_console_terms
from volition.app.console.views.model_pictures import ImageView, ModelPictures
from volition.app.console.views.warning_list import WarningList
from volition.app.stage.surfaces import fit
from volition.paradigms.comparing import FILES
from volition.paradigms.kept_comparisons import load_comparison


class ComparisonView(QDialog):
    def __init__(self, parent: QWidget, folder: Path) -> None:
        compared = load_comparison(folder)
        super().__init__(parent)
        self.setWindowTitle("The methods, on held-out data")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        cells, notes = compared.cells, list(compared.notes)
        if len(compared.people) == 1:  # There is no count of people to show, and no paired test.
            cells = [[first, size, *rest[:-1]] for first, size, _, *rest in cells]
        else:
            notes.append("p is of a paired test against the first method, over the people.")
        titles, *rows = cells
        self.table, self.pictures = theme.table("Figures", titles), ModelPictures(compared)
        theme.fill(self.table, rows)
        plot = ImageView("The methods' figures, against the calibration's length", QImage(str(folder / FILES["plot"])))
        self.tabs, self.problems = QTabWidget(), WarningList()
        for tab, title in ((plot, "&Plot"), (self.table, "&Table"), (self.pictures, "What each &method kept")):
            self.tabs.addTab(tab, title)
        self.tabs.currentChanged.connect(self._show_tab)
        self.finished.connect(self.pictures.cancel)
        self.note = theme.label(in_console_terms(" ".join(notes)), "quiet")
        files = theme.button("Open the &folder", lambda: open_outside(folder))
        close = theme.button("&Close", self.accept, main=True)
        self.setLayout(theme.column(self.tabs, self.note, self.problems, theme.row(None, files, close), stretch=(1,)))
        self.problems.show_text(in_console_terms("\n".join(compared.problems)))
        fit(self, 1000, 760)
        self.open()

    def _show_tab(self) -> None:
        shows_pictures = self.tabs.currentWidget() is self.pictures
        self.note.setVisible(not shows_pictures)
        if shows_pictures:
            self.pictures.fit()
