"""What every page of the console is."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, Protocol

from PyQt5.QtWidgets import QCheckBox, QComboBox, QFileDialog, QFormLayout, QWidget

from volition.app.console import theme
from volition.app.console.workspace import Workspace
from volition.app.stage.startup import application
from volition.calibration.runs import Progress
from volition.drivers.files.readers import READERS
from volition.live.session import Session
from volition.paradigms.running import Plan

RECORDINGS = f"Recordings ({' '.join('*' + suffix for suffix in READERS)})"


class Host(Protocol):
    """What a page may ask of the window."""

    workspace: Workspace

    def go(self, step: str) -> None: ...

    def work(self, title: str, task: Callable[[Progress], Any], then: Callable[[Any], None]) -> None: ...

    def run(self, plan: Plan, screen: int | None, then: Callable[[Session], None]) -> None: ...

    def replay(self, recording: Path, model: Path | None) -> None: ...


class Page(QWidget):
    def __init__(self, host: Host, title: str, hint: str) -> None:
        super().__init__()
        self.host, self.workspace = host, host.workspace
        self.title, self.hint = theme.label(title, "title"), theme.label(hint, "quiet")

    def arrange(self, *parts: theme.Part, stretch: Iterable[int] = ()) -> None:
        layout = theme.column(self.title, self.hint, *parts, stretch=(0, 0, *stretch))
        layout.setContentsMargins(28, 20, 28, 20)
        self.setLayout(layout)

    def enter(self) -> None:
        """Called each time the page is shown."""


def ask_for_file(parent: QWidget, title: str, kinds: str, then: Callable[[str], None]) -> None:
    dialog = QFileDialog(parent, title, "", kinds)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    dialog.fileSelected.connect(then)
    dialog.open()


def form(*rows: tuple[str, QWidget]) -> QFormLayout:
    layout = QFormLayout()
    layout.setSpacing(10)
    for name, field in rows:
        layout.addRow("" if isinstance(field, QCheckBox) else name, field)
    return layout


def select(box: QComboBox, value: object) -> None:
    box.setCurrentIndex(max(0, box.findData(value)))


def list_screens(box: QComboBox, simulated: bool) -> None:
    """Offer each monitor, and suggest the last, which is the second if there are two."""
    count = len(application().screens())
    if box.count() != count + 1:
        box.clear()
        box.addItem("In a window", None)
        for number in range(1, count + 1):
            box.addItem("Full screen" + f", monitor {number}" * (count > 1), number)
        box.setCurrentIndex(0 if simulated and count == 1 else count)


def show_field(layout: QFormLayout, field: QWidget, shown: bool) -> None:
    field.setVisible(shown)
    if (name := layout.labelForField(field)) is not None:
        name.setVisible(shown)
