"""Pages that cover a step for a while: slow work, and replay."""

from PyQt5.QtWidgets import QProgressBar

from volition.app.console.flag_names import in_console_terms
from volition.app.console.job import Job
from volition.app.console.page import Host, Page
from volition.app.console.theme import button, card, column, row
from volition.app.console.views.replay import ReplayView
from volition.live.player import Player


class BusyPage(Page):
    def __init__(self, host: Host) -> None:
        super().__init__(host, "", "")
        self.job: Job | None = None
        self._bar = QProgressBar()
        self._bar.setTextVisible(False)
        self.cancel = button("&Cancel", self._cancel)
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


class ReplayPage(Page):
    def __init__(self, host: Host) -> None:
        super().__init__(host, "Replay", "")
        self.view: ReplayView | None = None
        self._place = column()
        self.back = button("&Back", lambda: host.go(""))
        self.arrange(row(self._place), stretch=(1,), footer=row(self.back, self.hint, stretch=(0, 1)))

    def show_replay(self, player: Player, notes: list[str]) -> None:
        self.clear()
        self.title.setText(f"Replay of {player.run.recording.info.name}")
        self.hint.setText(in_console_terms(" ".join(notes[:2])))
        self.view = ReplayView(player)
        self._place.addWidget(self.view)

    def enter(self) -> None:
        if self.view:
            self.view.play.setFocus()

    def clear(self) -> None:
        if self.view:
            self.view.pause()
            self.view.hide()
            self.view.deleteLater()
        self.view = None
