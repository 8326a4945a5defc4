"""The console's window: the steps down the side, and one page at a time."""

import sys
import traceback
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PyQt5.QtCore import Qt
from PyQt5.QtGui import QCloseEvent, QKeySequence
from PyQt5.QtWidgets import QListWidget, QShortcut, QStackedWidget, QWidget

from volition.app.console import theme
from volition.app.console.dialogs import confirm, show_warning
from volition.app.console.flag_names import CONTROLS, READING, flags_in, in_console_terms
from volition.app.console.job import Job
from volition.app.console.page import Page, Task
from volition.app.console.pages.busy import BusyPage
from volition.app.console.pages.calibrate import CalibratePage
from volition.app.console.pages.files import FilesPage
from volition.app.console.pages.methods import MethodsPage
from volition.app.console.pages.person import PersonPage
from volition.app.console.pages.personal import PersonalPage
from volition.app.console.pages.replay import ReplayPage
from volition.app.console.pages.run import RunPage
from volition.app.console.pages.signal import SignalPage
from volition.app.console.pages.source import SourcePage, describe_source
from volition.app.console.pages.training import TrainingPage
from volition.app.console.pages.use import UsePage
from volition.app.console.resuming import Resumer
from volition.app.console.views.reading_form import ReadingForm
from volition.app.console.views.warnings_bar import WarningsBar
from volition.app.console.workspace import Workspace
from volition.basics.errors import VolitionError
from volition.drivers.intake.reading import Reading
from volition.live.session import Session
from volition.paradigms.running import Plan
from volition.paradigms.watching import Choice
from volition.store.model_folder import open_model

_STEPS = 5  # The other pages are in no order.
_NEEDING_A_SOURCE = ("Signal", "Calibrate", "Use")


class Console(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.setObjectName("window")
        self.setWindowTitle("Volition")
        self.setStyleSheet(theme.STYLE)
        self._use, self._methods, signal = UsePage(self), MethodsPage(self), SignalPage(self)
        self.pages: dict[str, Page] = {
            "Person": PersonPage(self),
            "Source": SourcePage(self),
            "Signal": signal,
            "Calibrate": CalibratePage(self),
            "Use": self._use,
            "Files": FilesPage(self),
            "Personal": PersonalPage(self),
            "Methods": self._methods,
            "Training": TrainingPage(self),
        }
        self._resumer = Resumer(self, signal)
        self._resumer.problem.connect(lambda problem: self.busy.hint.setText(self.busy.explained(problem)))
        self._resumer.started.connect(self._resumed)
        self.running, self.busy, self.replaying = RunPage(self), BusyPage(self), ReplayPage(self)
        self.stack, self.steps = QStackedWidget(), QListWidget()
        for page in (*self.pages.values(), self.running, self.busy, self.replaying):
            self.stack.addWidget(page)
        self.steps.setObjectName("steps")
        self.steps.setAccessibleName("Steps")
        for number, name in enumerate(self.pages, 1):
            self.steps.addItem(f"{number}   {name}" if number <= _STEPS else f"     {name}")
            QShortcut(QKeySequence(f"Ctrl+{number}"), self).activated.connect(
                lambda row=number - 1: self._step_chosen(row)
            )
        for chosen in (self.steps.itemClicked, self.steps.itemActivated):
            chosen.connect(lambda item: self._step_chosen(self.steps.row(item)))
        self._context = theme.label("", "context")
        side = QWidget()
        side.setObjectName("side")
        side.setFixedWidth(8 * self.fontMetrics().height() + 30)
        side.setLayout(theme.column(theme.label("Volition", "brand"), self.steps, self._context))
        self.warnings = WarningsBar(workspace, self._notice_of_run, lambda *said: self._page().explained(*said))
        pages = theme.column(self.warnings, self.stack, stretch=(0, 1))
        pages.setSpacing(0)
        layout = theme.row(side, pages)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        self.setLayout(layout)
        self._step = "Person"
        self._closed = False
        # PyQt aborts on an exception in a slot, unless there is a hook.
        self._earlier_hook, sys.excepthook = sys.excepthook, lambda _, error, __: self.report(error)
        self._earlier_show, warnings.showwarning = warnings.showwarning, self._show_library_warning
        try:
            self.go("Person")
        except VolitionError as error:
            self.report(error)

    def go(self, step: str) -> None:
        """Show a step's page. An empty name returns to the current step from a page that covers it."""
        self._step = step or self._step
        if not self._available(self._step):
            self._step = "Source" if self.workspace.profile else "Person"
        self.replaying.clear()
        self.cover(self.pages[self._step])

    def work(
        self, title: str, task: Task, then: Callable[[Any], None], failed: Callable[[Exception], None] | None = None
    ) -> None:
        def ended(follow: Callable[[Any], None], outcome: Any) -> None:
            self.busy.job = None
            if not self._closed:
                self.go("")
                follow(outcome)

        job = Job(task)
        job.done.connect(lambda result: ended(then, result))
        job.failed.connect(lambda error: ended(failed or self.report, error))
        job.cancelled.connect(lambda: ended(lambda _: None, None))
        self.busy.start(title, job)
        self.cover(self.busy)

    def read(self, title: str, reading: Reading, task: Callable[[Reading], Task], then: Callable[[Any], None]) -> None:
        def failed(error: Exception) -> None:
            flags = set(flags_in(str(error))) & set(READING)
            if not (flags and isinstance(error, VolitionError)):
                self.report(error)
                return
            markers, streams = (error.choices if flag in flags else () for flag in ("--events", "--stream"))
            again = partial(self.read, title, task=task, then=then)
            ReadingForm(self, reading, again, markers, streams, in_console_terms(str(error)))

        self.work(title, task(reading), then, failed)

    def run(self, plan: Plan, screen: int | None, then: Callable[[Session], None]) -> None:
        self.running.start(plan, screen, then)
        if self.running.session:
            self.cover(self.running)

    def use(self, plan: Plan, screen: int | None) -> None:
        self._use.begin(plan, screen)

    def resume(self, name: str) -> None:
        self._resumer.resume(name)

    def open_in_methods(self, recordings: Sequence[Path]) -> None:
        self.go("Methods")
        self._methods.tick(recordings)

    def open_in_use(self, model: Path) -> None:
        self.go("Use")
        self._use.choose(model)

    def replay(self, recording: Path, model: Path | None) -> None:
        reading = self.workspace.reading if recording == self.workspace.recording else Reading()
        self.replaying.open(recording, open_model(model) if model else Choice.LIKELIEST, reading)

    def report(self, error: BaseException) -> None:
        if not isinstance(error, VolitionError):
            traceback.print_exception(error)
            show_warning(self, f"Something unexpected went wrong, and your recordings are safe.\n\n{error!r}")
            return
        steps = (CONTROLS[flag][1] for flag in flags_in(str(error)))
        step = next((each for each in steps if self._available(each) and self.steps.isEnabled()), self._step)
        show_warning(
            self,
            self._page().explained(str(error)),
            None if step == self._step else (f"&Go to {step}", partial(self.go, step)),
        )

    def closeEvent(self, event: QCloseEvent | None) -> None:
        if event and self.running.session:
            event.ignore()
            question = "A run is going on. If Volition is closed, the person can neither type nor call. Close it?"
            confirm(self, question, ("&Stop and close", self.shut))
        else:
            self.shut()

    def shut(self) -> None:
        """Close without asking."""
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
            sys.excepthook, warnings.showwarning = self._earlier_hook, self._earlier_show
            self.hide()

    def _resumed(self, notes: list[str]) -> None:
        """Nobody may have been there, so the warnings of the start stay in view even when the run is over."""
        if session := self.running.session:
            self.workspace.warn(*notes, *session.health.warnings)
            self.warnings.refresh()

    def _notice_of_run(self) -> str:
        return self.running.session.health.notice if self.running.session else ""

    def _page(self) -> Page:
        page = self.stack.currentWidget()
        assert isinstance(page, Page)
        return page

    def _show_library_warning(self, message: Warning | str, *where: object, **more: object) -> None:
        """Python would print an estimator's or a library's warning in the terminal alone. Any thread may call this."""
        self.workspace.warn(" ".join(str(message).split()))

    def _available(self, step: str) -> bool:
        return step == "Person" or bool(self.workspace.rig if step in _NEEDING_A_SOURCE else self.workspace.profile)

    def _step_chosen(self, row: int) -> None:
        step = list(self.pages)[row]
        if self.steps.isEnabled() and self._available(step):
            self.go(step)

    def cover(self, page: Page) -> None:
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
