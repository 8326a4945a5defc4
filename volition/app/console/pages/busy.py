"""The page that covers a step during slow work."""

from PyQt5.QtWidgets import QProgressBar

from volition.app.console.dialogs import on_escape
from volition.app.console.job import Job
from volition.app.console.page import Host, Page
from volition.app.console.theme import button, card, row


class BusyPage(Page):
    def __init__(self, host: Host) -> None:
        super().__init__(host, "", "")
        self.job: Job | None = None
        self._bar = QProgressBar()
        self._bar.setTextVisible(False)
        self.cancel = button("&Cancel", self._cancel)
        on_escape(self, self._cancel)
        self.arrange(card(self._bar, row(None, self.cancel)), None)

    def start(self, title: str, job: Job) -> None:
        self.job = job
        self.title.setText(title + "…")
        self.hint.setText("This takes a moment. Cancelling loses no recording.")
        self._bar.setRange(0, 0)
        self.cancel.setEnabled(True)
        job.progressed.connect(self._show)
        job.start()

    def enter(self) -> None:
        self.cancel.setFocus()

    def _show(self, percent: int) -> None:
        self._bar.setRange(0, 100)
        self._bar.setValue(percent)

    def _cancel(self) -> None:
        if self.job:
            self.job.cancel()
            self.cancel.setEnabled(False)
