"""Choosing how a model is fitted, and showing how that went."""

from pathlib import Path

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QComboBox, QFrame, QWidget

from volition.app.console import theme
from volition.app.console.dialogs import ask_for_folder, open_outside
from volition.app.console.flag_names import in_console_terms
from volition.paradigms.calibrating import Fitted
from volition.paradigms.table import AnyParadigm

_CHOOSE = "A folder with a subfolder per person…"


def list_methods(box: QComboBox, paradigm: AnyParadigm) -> None:
    box.clear()
    for number, (key, method) in enumerate(paradigm.fitter.table.items()):
        box.addItem(method.title if number else f"{method.title} (recommended)", key)
        box.setItemData(number, method.summary, Qt.ItemDataRole.ToolTipRole)


def folder_choice(parent: QWidget, otherwise: str = "None") -> QComboBox:
    """A box for choosing a folder of people's recordings. Its current data is a ``Path``, or ``None``."""
    box = theme.choices(((otherwise, None), (_CHOOSE, None)))

    def use(folder: str) -> None:
        box.addItem(Path(folder).name or folder, Path(folder))
        box.setCurrentIndex(box.count() - 1)

    def chosen() -> None:
        if box.currentText() == _CHOOSE:
            box.setCurrentIndex(0)
            ask_for_folder(parent, "Choose the folder of people", use)

    box.currentIndexChanged.connect(chosen)
    return box


class VerdictCard(QFrame):
    def __init__(self, *buttons: QWidget) -> None:
        super().__init__()
        self.setObjectName("card")
        self.fitted: Fitted | None = None
        self.headline, self.text = theme.label("", "heading"), theme.label()
        self.report = theme.button("Open the &report", self._open_report)
        self.setLayout(theme.column(self.headline, self.text, theme.row(None, self.report, *buttons)))

    def show_fitted(self, fitted: Fitted) -> None:
        self.fitted = fitted
        self.headline.setText(fitted.verdict.headline)
        self.text.setText(in_console_terms("\n".join([fitted.verdict.text, *fitted.warnings])))
        self.report.setEnabled(fitted.report is not None)
        self.show()

    def _open_report(self) -> None:
        if self.fitted and self.fitted.report:
            open_outside(self.fitted.report)
