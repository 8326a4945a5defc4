"""The base class of the console's pages, and helpers for their forms."""

from collections.abc import Callable, Collection, Iterable, Sequence
from pathlib import Path
from typing import Any, Protocol

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import (
    QAbstractButton,
    QCheckBox,
    QComboBox,
    QFormLayout,
    QLabel,
    QScrollArea,
    QTableWidget,
    QWidget,
)

from volition.app.console import theme
from volition.app.console.flag_names import CONTROLS, READING, flags_in, in_console_terms
from volition.app.console.workspace import Workspace
from volition.app.stage.startup import application
from volition.calibration.runs import Progress
from volition.drivers.intake.reading import Reading
from volition.live.session import Session
from volition.paradigms.running import Plan

_CAPTION_WIDTH = 96  # So that the fields of several forms line up.
BESIDE = -1  # In place of a monitor's number: the person's window is a part of the console.
Task = Callable[[Progress], Any]


class Host(Protocol):
    """What a page may ask of the window."""

    workspace: Workspace

    def go(self, step: str) -> None: ...

    def cover(self, page: "Page") -> None:
        """Show a page in place of the current step's."""

    def work(self, title: str, task: Task, then: Callable[[Any], None]) -> None: ...

    def read(self, title: str, reading: Reading, task: Callable[[Reading], Task], then: Callable[[Any], None]) -> None:
        """Work on files. If they cannot be read as ``reading`` says, ask how, and try again."""

    def run(self, plan: Plan, screen: int | None, then: Callable[[Session], None]) -> None: ...

    def use(self, plan: Plan, screen: int | None) -> None: ...

    def replay(self, recording: Path, model: Path | None) -> None: ...

    def open_in_methods(self, recordings: Sequence[Path]) -> None: ...

    def open_in_use(self, model: Path) -> None: ...


class Page(QWidget):
    flags: Collection[str] = CONTROLS  # Those whose controls change what this page does.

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

    def explained(self, *messages: str) -> str:
        """The messages in the console's terms, one to a line, and where to find any control that is not in sight."""
        places: dict[str, list[str]] = {}
        for flag in dict.fromkeys(flags_in(" ".join(messages))):
            if flag in self.flags and (place := self._place_of(flag)):
                places.setdefault(place, []).append(f"“{CONTROLS[flag][0]}”")
        directions = [
            f"{' and '.join(names)} {'are' if len(names) > 1 else 'is'} {place}." for place, names in places.items()
        ]
        return " ".join([in_console_terms("\n".join(messages), self.flags), *directions])

    def controls(self) -> list[str]:
        """The names of the controls that the page shows."""
        found = [each for each in self.findChildren(QWidget) if each.isVisibleTo(self)]
        names = [each.text() for each in found if isinstance(each, QAbstractButton)]
        names += [each.text() for each in found if isinstance(each, QLabel) and each.buddy()]
        names += [each.accessibleName() for each in found if isinstance(each, QTableWidget)]
        return [name.replace("&", "").rstrip("…") for name in names]

    def _place_of(self, flag: str) -> str | None:
        (control, step), shown = CONTROLS[flag], self.controls()
        if control == step or any(name.startswith(control) for name in shown):
            return None
        if flag in READING and (asking := [name for name in shown if name.startswith("How ")]):
            return f"under “{asking[0]}”"
        if flag in READING and self.workspace.recording:
            return "on the Signal page, under “How it was read”"
        if flag in READING and step == "Source":
            return "on the Source page, under “Rate, unit and marker meanings”"
        return f"on the {step} page"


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
    """List the places for the person's window, and select the one used last time.

    Failing that, it is the highest-numbered monitor, or the console for a simulated person on the only monitor.
    """
    assert workspace.profile and workspace.rig
    count, before = len(application().screens()), workspace.profile.screen
    box.clear()
    box.addItem("In a window", None)
    for number in range(1, count + 1):
        box.addItem(f"Full screen, monitor {number}" if count > 1 else "Full screen", number)
    box.addItem("In the console, beside the evidence", BESIDE)
    usual = BESIDE if workspace.rig.setup.simulated and count == 1 else count
    select(box, usual if before is None or not BESIDE <= before <= count else before)


def show_field(layout: QFormLayout, field: QWidget, shown: bool) -> None:
    field.setVisible(shown)
    if (name := layout.labelForField(field)) is not None:
        name.setVisible(shown)
