"""A paradigm's controls, as a form."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from PyQt5.QtWidgets import QCheckBox, QComboBox, QWidget

from volition.app.console.page import ask_for_file, form, select
from volition.app.console.theme import choices
from volition.paradigms.controls import Choice, Control
from volition.paradigms.record import Options, RunOptions


class OptionsForm(QWidget):
    def __init__(self, controls: Sequence[Control]) -> None:
        super().__init__()
        self.fields: dict[str, QWidget] = {
            each.name: self._choice(each) if isinstance(each, Choice) else QCheckBox(each.label) for each in controls
        }
        layout = form(*((each.label, self.fields[each.name]) for each in controls))
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)

    def show_options(self, options: RunOptions) -> None:
        for name, field in self.fields.items():
            if isinstance(field, QComboBox):
                _use(field, getattr(options, name))
            elif isinstance(field, QCheckBox):
                field.setChecked(getattr(options, name))

    def applied_to(self, options: Options) -> Options:
        values = {name: field.currentData() for name, field in self.fields.items() if isinstance(field, QComboBox)}
        values |= {name: field.isChecked() for name, field in self.fields.items() if isinstance(field, QCheckBox)}
        return replace(options, **values)

    def _choice(self, control: Choice) -> QComboBox:
        box = choices(control.entries)
        if control.file:
            title, kinds = control.file
            box.addItem(title, title)

            def chosen() -> None:
                if box.currentData() == title:
                    box.setCurrentIndex(0)
                    ask_for_file(self, "Choose a file", kinds, lambda path: _use(box, path))

            box.activated.connect(chosen)
        return box


def _use(box: QComboBox, value: str | None) -> None:
    if value and box.findData(value) < 0:
        box.addItem(Path(value).name, value)
    select(box, value)
