"""What a carer should know before the person relies on this computer."""

from concurrent.futures import Future, ThreadPoolExecutor

from PyQt5.QtCore import Qt, QTimer
from PyQt5.QtWidgets import QLabel

from volition.app.awake import staying_awake
from volition.app.stage.alarm import Alarm
from volition.app.stage.voice import voice_problem
from volition.store.profiles import Profile


class Readiness(QLabel):
    """A label that warns of missing speech, sound or sleep prevention. It is hidden when there is no problem."""

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("alert")
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.hide()
        self.alarm, self._pool, self._timer = Alarm(), ThreadPoolExecutor(1), QTimer(self)
        self._answer: Future[list[str | None]] | None = None
        self._timer.timeout.connect(self._show_when_done)

    def check(self, language: str | None, profile: Profile | None = None) -> None:
        """Without a language, speech is not checked."""
        self._answer = self._pool.submit(_problems, language, profile)
        self._timer.start(100)

    def _show_when_done(self) -> None:
        if self._answer and self._answer.done():
            self._timer.stop()
            problems = [*self._answer.result(), self.alarm.prepare()]
            self.setText("\n".join(problem for problem in problems if problem))
            self.setVisible(bool(self.text()))


def _problems(language: str | None, profile: Profile | None) -> list[str | None]:
    with staying_awake() as problem:
        return [voice_problem(language, profile) if language else None, problem]
