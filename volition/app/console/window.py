"""The console's window: the steps down the side, and one page at a time."""

import sys
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

from PyQt5.QtCore import Qt, QTimer
from PyQt5.QtGui import QCloseEvent, QKeySequence
from PyQt5.QtWidgets import QListWidget, QShortcut, QStackedWidget, QWidget

from volition.app.console import theme
from volition.app.console.job import Job
from volition.app.console.page import Page
from volition.app.console.pages.calibrate import CalibratePage
from volition.app.console.pages.covers import BusyPage, ReplayPage
from volition.app.console.pages.files import FilesPage
from volition.app.console.pages.person import PersonPage
from volition.app.console.pages.run import RunPage
from volition.app.console.pages.signal import SignalPage
from volition.app.console.pages.source import SourcePage, describe_source
from volition.app.console.pages.use import UsePage
from volition.app.console.workspace import Workspace
from volition.app.interrupts import on_interrupt
from volition.app.stage.startup import application
from volition.basics.errors import VolitionError
from volition.calibration.runs import Progress, Request
from volition.drivers.intake.reading import Reading
from volition.live.player import Player
from volition.live.session import Session
from volition.paradigms.replaying import play_with_any
from volition.paradigms.running import Plan
from volition.store.shelf import models_of, open_model


class Console(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.setObjectName("window")
        self.setWindowTitle("Volition")
        self.setStyleSheet(theme.STYLE)
        use = UsePage(self)
        calibrate = CalibratePage(self, use.begin)
        self.pages: dict[str, Page] = {
            "Person": PersonPage(self),
            "Source": SourcePage(self),
            "Signal": SignalPage(self),
            "Calibrate": calibrate,
            "Use": use,
            "Files": FilesPage(self, lambda path: calibrate.fit(path, Request())),
        }
        self.running, self.busy, self.replaying = RunPage(self), BusyPage(self), ReplayPage(self)
        self.stack, self.steps = QStackedWidget(), QListWidget()
        for page in (*self.pages.values(), self.running, self.busy, self.replaying):
            self.stack.addWidget(page)
        self.steps.setObjectName("steps")
        self.steps.setAccessibleName("Steps")
        for number, name in enumerate(self.pages, 1):
            self.steps.addItem(f"{number}   {name}" if name != "Files" else "     Files")
            QShortcut(QKeySequence(f"Ctrl+{number}"), self).activated.connect(
                lambda row=number - 1: self._step_chosen(row)
            )
        for chosen in (self.steps.itemClicked, self.steps.itemActivated):
            chosen.connect(lambda item: self._step_chosen(self.steps.row(item)))
        self._context = theme.label("", "context")
        side = QWidget()
        side.setObjectName("side")
        side.setFixedWidth(12 * self.fontMetrics().height() + 20)
        side.setLayout(theme.column(theme.label("Volition", "brand"), self.steps, self._context))
        layout = theme.row(side, self.stack)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        self.setLayout(layout)
        self._step = "Person"
        self._closed = False
        # PyQt aborts on an exception in a slot, unless there is a hook.
        self._earlier_hook, sys.excepthook = sys.excepthook, lambda _, error, __: self.report(error)
        try:
            self.go("Person")
        except VolitionError as error:
            self.report(error)

    def go(self, step: str) -> None:
        """Show a step, or with an empty name, the one that is covered."""
        self._step = step or self._step
        if not self._available(self._step):
            self._step = "Source" if self.workspace.profile else "Person"
        self.replaying.clear()
        self._show(self.pages[self._step])

    def work(self, title: str, task: Callable[[Progress], Any], then: Callable[[Any], None]) -> None:
        def ended(follow: Callable[[Any], None], outcome: Any) -> None:
            self.busy.job = None
            if not self._closed:
                self.go("")
                follow(outcome)

        job = Job(task)
        job.done.connect(lambda result: ended(then, result))
        job.failed.connect(lambda error: ended(self.report, error))
        job.cancelled.connect(lambda: ended(lambda _: None, None))
        self.busy.start(title, job)
        self._show(self.busy)

    def run(self, plan: Plan, screen: int | None, then: Callable[[Session], None]) -> None:
        self.running.start(plan, screen, then)
        self._show(self.running)

    def replay(self, recording: Path, model: Path | None) -> None:
        models = [each.model for each in ([open_model(model)] if model else models_of(self.workspace.person))]
        rig = self.workspace.rig
        reading = Reading(rig.setup.channels if rig and recording == self.workspace.recording else None)

        def show(opened: tuple[Player, list[str]]) -> None:
            self.replaying.show_replay(*opened)
            self._show(self.replaying)

        self.work("Opening the recording", lambda _: play_with_any(recording, models, reading), show)

    def report(self, error: BaseException) -> None:
        if isinstance(error, VolitionError):
            theme.complain(self, str(error))
        else:
            traceback.print_exception(error)
            theme.complain(self, f"Something unexpected went wrong, and your recordings are safe.\n\n{error!r}")

    def closeEvent(self, event: QCloseEvent | None) -> None:
        if self._closed:
            return
        self._closed = True
        try:
            self.running.finish(go_on=False)
        finally:
            if job := self.busy.job:
                job.cancel()
                job.wait()
            self.replaying.clear()
            self.workspace.disconnect()
            sys.excepthook = self._earlier_hook

    def _available(self, step: str) -> bool:
        return step == "Person" or bool(self.workspace.profile if step in ("Source", "Files") else self.workspace.rig)

    def _step_chosen(self, row: int) -> None:
        step = list(self.pages)[row]
        if self.steps.isEnabled() and self._available(step):
            self.go(step)

    def _show(self, page: Page) -> None:
        self.stack.setCurrentWidget(page)
        self.steps.setEnabled(page not in (self.running, self.busy))
        for row, step in enumerate(self.pages):
            if item := self.steps.item(row):
                enabled = Qt.ItemFlags(Qt.ItemFlag.ItemIsEnabled)
                item.setFlags(item.flags() | enabled if self._available(step) else item.flags() & ~enabled)
        self.steps.setCurrentRow(list(self.pages).index(self._step))
        profile, rig = self.workspace.profile, self.workspace.rig
        self._context.setText(
            (profile.name if profile else "") + (f"\nwith {describe_source(rig.setup.source)}" if rig else "")
        )
        page.enter()


def open_console(workspace: Workspace) -> None:
    running = application()
    console = Console(workspace)
    if screen := running.primaryScreen():
        console.resize(console.sizeHint().expandedTo(screen.availableSize() * 0.9).boundedTo(screen.availableSize()))
    console.show()
    heartbeat = QTimer(console)  # Lets Python see Ctrl-C.
    heartbeat.timeout.connect(lambda: None if console.isVisible() else running.quit())
    heartbeat.start(200)
    with on_interrupt(running.quit):
        running.exec()
    console.close()
