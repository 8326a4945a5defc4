"""A paradigm's controls, as a form."""

from collections.abc import Sequence
from pathlib import Path

from PyQt5.QtCore import pyqtSignal
from PyQt5.QtWidgets import QCheckBox, QComboBox, QLineEdit, QWidget

from volition.app.console import theme
from volition.app.console.dialogs import ask_for_file
from volition.app.console.page import form, select
from volition.app.console.workspace import Workspace
from volition.paradigms.record import Choice, Control, Switch
from volition.paradigms.table import AnyParadigm


class OptionsForm(QWidget):
    """A form of a paradigm's options, which saves each change in the profile at once."""

    changed = pyqtSignal()

    def __init__(self, workspace: Workspace, paradigm: AnyParadigm, controls: Sequence[Control]) -> None:
        super().__init__()
        self._workspace, self._paradigm, self._is_showing = workspace, paradigm, False
        self.fields = {each.name: self._field(each) for each in controls}
        layout = form(*((each.label, self.fields[each.name]) for each in controls))
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)

    def refresh(self) -> None:
        options, self._is_showing = self._workspace.options_for(self._paradigm), True
        for name, field in self.fields.items():
            if isinstance(field, QComboBox):
                _use(field, getattr(options, name))
            elif isinstance(field, QCheckBox):
                field.setChecked(getattr(options, name))
            elif isinstance(field, QLineEdit):
                field.setText(getattr(options, name) or "")
        self._is_showing = False

    def _keep(self, name: str, value: object) -> None:
        if not self._is_showing:
            self._workspace.remember(self._paradigm, name, value)
            self.changed.emit()

    def _field(self, control: Control) -> QWidget:
        if isinstance(control, Choice):
            return self._choice(control)
        if isinstance(control, Switch):
            switch = QCheckBox(control.label)
            switch.toggled.connect(lambda is_on: self._keep(control.name, is_on))
            return switch
        text = theme.line(control.hint)
        text.textChanged.connect(lambda typed: self._keep(control.name, typed.strip() or None))
        return text

    def _choice(self, control: Choice) -> QComboBox:
        box, asking = theme.choices(control.entries), control.file[0] if control.file else ""
        if asking:
            box.addItem(asking, asking)

        def chosen() -> None:
            if control.file and box.currentData() == asking:
                self.refresh()
                ask_for_file(self, "Choose a file", control.file[1], lambda path: _use(box, path))
            else:
                self._keep(control.name, box.currentData())

        box.currentIndexChanged.connect(chosen)
        return box


def _use(box: QComboBox, value: str | float | None) -> None:
    if value and box.findData(value) < 0:
        box.addItem(Path(str(value)).name, value)
    select(box, value)
