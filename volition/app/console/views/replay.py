"""Watching a recording, with pause and speed."""

import time

from PyQt5.QtCore import QEventLoop, QTimer, pyqtSignal
from PyQt5.QtWidgets import QProgressBar, QWidget

from volition.app.console import theme
from volition.app.console.views.run_panel import RunPanel
from volition.app.interrupts import on_interrupt
from volition.app.stage.alarm import Alarm
from volition.app.stage.drawing import Notice
from volition.live.player import Player
from volition.signals.scenes import Sound

_SPEEDS = (0.5, 1.0, 2.0, 4.0, 16.0, 64.0)
_WARNING = Notice(
    "Warning: flashing lights",
    "The keys will flash as they did in the run. Do not watch if you may have photosensitive epilepsy.",
    "",
)
_NOTICE_MS = 3000


class ReplayView(QWidget):
    ended = pyqtSignal()

    def __init__(self, player: Player, speed: float = 1.0) -> None:
        super().__init__()
        self.player = player
        self.panel = RunPanel(("Time", "Lost samples", "Accuracy", "Bits a minute"))
        self.play = theme.button("&Play", self.toggle, main=True)
        self.speed = theme.choices((f"Speed ×{each:g}", each) for each in sorted({*_SPEEDS, speed}))
        self.speed.setAccessibleName("Speed")
        self.speed.setCurrentIndex(self.speed.findData(speed))
        self._bar = QProgressBar()
        self._bar.setTextVisible(False)
        layout = theme.column(
            self.panel, theme.row(self.play, self.speed, self._bar, stretch=(0, 0, 1)), stretch=(1, 0)
        )
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._tick)
        self._ticked_s = 0.0
        self._alarm = Alarm()
        self._refresh()
        if (first := player.scene()) and first.flickers:
            self.panel.show_scene(_WARNING)

    def toggle(self) -> None:
        if self._timer.isActive():
            self.pause()
        elif not self.player.ended:
            self._ticked_s = time.monotonic()
            self._timer.start(40)
            self.play.setText("&Pause")

    def pause(self) -> None:
        self._timer.stop()
        self.play.setText("&Play")

    def _tick(self) -> None:
        before_s, self._ticked_s = self._ticked_s, time.monotonic()
        self.player.advance(min(self._ticked_s - before_s, 0.1) * self.speed.currentData())
        self._refresh()
        if self.player.ended:
            self.pause()
            self.play.setEnabled(False)
            self.ended.emit()

    def _refresh(self) -> None:
        player = self.player
        scene = player.scene()
        if scene and self.speed.currentData() > 1:
            scene = scene.unlit()  # Faster flicker would be more dangerous, and tells nothing.
        self.panel.show_scene(scene)
        self._alarm.follow(Sound.WARNING if scene and scene.alarm else None, time.monotonic())
        self.panel.refresh(player.monitor, player.run.recording.info, player.decoder, player.position_s)
        self.panel.tiles["Time"].setText(f"{player.position_s:.0f} of {player.duration_s:.0f} s")
        self._bar.setValue(round(100 * player.position_s / player.duration_s))


def show_replay(player: Player, speed: float) -> None:
    """Play to the end, or until the window is closed."""
    window, view, loop = QWidget(), ReplayView(player, speed), QEventLoop()
    window.setObjectName("window")
    window.setStyleSheet(theme.STYLE)
    window.setWindowTitle(f"Volition: {player.run.recording.info.name}")
    window.setLayout(theme.column(view))
    window.resize(1200, 700)
    view.ended.connect(loop.quit)
    watch = QTimer(window)  # It also lets Python see Ctrl-C.
    watch.timeout.connect(lambda: None if window.isVisible() else loop.quit())
    watch.start(100)
    QTimer.singleShot(_NOTICE_MS, lambda: None if player.position_s else view.toggle())
    window.show()
    with on_interrupt(loop.quit):
        loop.exec()
    view.pause()
    window.close()
