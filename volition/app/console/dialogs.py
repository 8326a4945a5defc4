"""Small dialogs. None stops the event loop, so a run goes on behind them."""

from collections.abc import Callable
from pathlib import Path

from PyQt5.QtCore import Qt, QUrl
from PyQt5.QtGui import QDesktopServices, QKeySequence
from PyQt5.QtWidgets import QDialog, QFileDialog, QLineEdit, QMessageBox, QShortcut, QWidget

from volition.app.console import theme
from volition.app.console.flag_names import in_console_terms
from volition.app.stage.surfaces import fit
from volition.basics.errors import VolitionError
from volition.drivers.files.readers import READERS

RECORDINGS = f"Recordings ({' '.join('*' + suffix for suffix in READERS)})"
Action = tuple[str, Callable[[], object]]  # A button's text, and what it does.


def on_escape(widget: QWidget, action: Callable[[], None]) -> None:
    """Let Esc leave a page or a window while it is shown, as it does a dialog."""
    QShortcut(QKeySequence(Qt.Key.Key_Escape), widget).activated.connect(action)


def show_warning(parent: QWidget, message: str, remedy: Action | None = None) -> None:
    _box(parent, QMessageBox.Icon.Warning, message, QMessageBox.StandardButton.Ok, remedy)


def confirm(parent: QWidget, question: str, action: Action) -> None:
    """Ask before carrying out ``action``. Cancel is the default button."""
    _box(parent, QMessageBox.Icon.Question, question, QMessageBox.StandardButton.Cancel, action)


def _box(
    parent: QWidget, icon: QMessageBox.Icon, text: str, standard: QMessageBox.StandardButton, action: Action | None
) -> None:
    if any(shown.isVisible() and shown.text() == text for shown in parent.findChildren(QMessageBox)):
        return
    dialog = QMessageBox(icon, "Volition", "", standard, parent)
    dialog.setTextFormat(Qt.TextFormat.PlainText)
    dialog.setText(text)
    dialog.setDefaultButton(standard)
    dialog.setEscapeButton(standard)  # Qt finds none by itself where OK has another button beside it.
    if action:
        chosen = dialog.addButton(action[0], QMessageBox.ButtonRole.AcceptRole)

        def finished() -> None:
            if dialog.clickedButton() is chosen:
                action[1]()

        dialog.finished.connect(finished)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.open()


class Form(QDialog):
    """A dialog of fields. If its action raises ``VolitionError``, it stays open and shows the message."""

    def __init__(
        self, parent: QWidget, title: str, parts: list[theme.Part], action: Action, size: tuple[int, int] = (460, 0)
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._action, self.problem = action[1], theme.label("", "alert")
        self.ok, cancel = theme.button(action[0], self._try, main=True), theme.button("Cancel", self.reject)
        self.ok.setDefault(True)
        self.setLayout(theme.column(*parts, self.problem, theme.row(None, cancel, self.ok)))
        self.problem.hide()
        fit(self, size[0], max(size[1], self.sizeHint().height()))
        self.open()

    def _try(self) -> None:
        try:
            self._action()
        except VolitionError as error:
            self.problem.setText(in_console_terms(str(error)))
            self.problem.show()
            self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))
        else:
            self.accept()


def ask_for_name(parent: QWidget, title: str, name: str, then: Callable[[str], None], note: str = "") -> None:
    field = QLineEdit(name)
    field.setAccessibleName("Name")
    field.setMaxLength(100)
    field.selectAll()
    Form(
        parent, title, [field, *([theme.label(note, "quiet")] if note else [])], ("&Rename", lambda: then(field.text()))
    )


def ask_for_file(parent: QWidget, title: str, kinds: str, then: Callable[[str], None]) -> None:
    _file_dialog(parent, title, kinds, QFileDialog.FileMode.ExistingFile).fileSelected.connect(then)


def ask_for_files(parent: QWidget, title: str, kinds: str, then: Callable[[list[str]], None]) -> None:
    _file_dialog(parent, title, kinds, QFileDialog.FileMode.ExistingFiles).filesSelected.connect(then)


def ask_for_folder(parent: QWidget, title: str, then: Callable[[str], None]) -> None:
    _file_dialog(parent, title, "", QFileDialog.FileMode.Directory).fileSelected.connect(then)


def ask_where_to_save(parent: QWidget, name: Path, then: Callable[[str], None]) -> None:
    dialog = QFileDialog(parent, "Save as", str(name), f"*{name.suffix}")
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(name.suffix[1:])
    dialog.fileSelected.connect(then)
    _open(dialog)


def open_outside(path: Path) -> None:
    if not QDesktopServices.openUrl(QUrl.fromLocalFile(str(path))):
        raise VolitionError(f"No program could open {path}. Open it from your file manager.")


def _file_dialog(parent: QWidget, title: str, kinds: str, mode: QFileDialog.FileMode) -> QFileDialog:
    dialog = QFileDialog(parent, title, "", kinds)
    dialog.setFileMode(mode)
    _open(dialog)
    return dialog


def _open(dialog: QFileDialog) -> None:
    fit(dialog, 760, 480)
    dialog.finished.connect(dialog.deleteLater)
    dialog.open()
