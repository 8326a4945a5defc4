"""The base class of the console's pages, and helpers for their forms."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, Protocol

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLabel, QScrollArea, QWidget

from volition.app.console import theme
from volition.app.console.workspace import Workspace
from volition.app.stage.startup import application
from volition.calibration.runs import Progress
from volition.drivers.intake.reading import Reading
from volition.live.session import Session
from volition.paradigms.running import Plan

_CAPTION_WIDTH = 96  # So that the fields of several forms line up.
Task = Callable[[Progress], Any]


class Host(Protocol):
    """What a page may ask of the window."""

    workspace: Workspace

    def go(self, step: str) -> None: ...

    def work(self, title: str, task: Task, then: Callable[[Any], None]) -> None: ...

    def read(self, title: str, reading: Reading, task: Callable[[Reading], Task], then: Callable[[Any], None]) -> None:
        """Work on files. If they cannot be read as ``reading`` says, ask how, and try again."""

    def run(self, plan: Plan, screen: int | None, then: Callable[[Session], None]) -> None: ...

    def use(self, plan: Plan, screen: int | None) -> None: ...

    def replay(self, recording: Path, model: Path | None) -> None: ...

    def open_in_methods(self, recordings: Sequence[Path]) -> None: ...


class Page(QWidget):
    def __init__(self, host: Host, title: str, hint: str) -> None:
        super().__init__()
        self.host, self.workspace = host, host.workspace
        self.title, self.hint = theme.label(title, "title"), theme.label(hint, "quiet")
        self.scroll_area = QScrollArea()

    def arrange(self, *parts: theme.Part, stretch: Iterable[int] = (), footer: theme.Part = None) -> None:
        """On a small screen the parts scroll, and the footer stays in sight."""
        body = theme.container(theme.column(self.hint, *parts, stretch=(0, *stretch)))
        body.setObjectName("body")
        self.scroll_area.setWidget(body)
        self.scroll_area.setWidgetResizable(True)
        self.scroll_area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        layout = theme.column(self.title, self.scroll_area, *([footer] if footer else []), stretch=(0, 1))
        layout.setContentsMargins(16, 10, 16, 10)
        self.setLayout(layout)

    def enter(self) -> None:
        """Called each time the page is shown."""


def form(*rows: tuple[str, QWidget]) -> QFormLayout:
    layout = QFormLayout()
    layout.setSpacing(6)
    for name, field in rows:
        caption = QLabel("" if isinstance(field, QCheckBox) else name)
        caption.setBuddy(field)
        caption.setMinimumWidth(_CAPTION_WIDTH)
        layout.addRow(caption, field)
    return layout


def select(box: QComboBox, value: object) -> None:
    box.setCurrentIndex(max(0, box.findData(value)))


def list_screens(box: QComboBox, workspace: Workspace) -> None:
    """List the monitors, and select the one used last time. Failing that, select the highest-numbered one."""
    assert workspace.profile and workspace.rig
    count, before = len(application().screens()), workspace.profile.screen
    box.clear()
    box.addItem("In a window", None)
    for number in range(1, count + 1):
        box.addItem(f"Full screen, monitor {number}" if count > 1 else "Full screen", number)
    usual = 0 if workspace.rig.setup.simulated and count == 1 else count
    box.setCurrentIndex(usual if before is None or not 0 <= before <= count else before)


def show_field(layout: QFormLayout, field: QWidget, shown: bool) -> None:
    field.setVisible(shown)
    if (name := layout.labelForField(field)) is not None:
        name.setVisible(shown)
