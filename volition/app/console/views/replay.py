"""Watching a recording, with pause and speed."""

import math
import time
from bisect import bisect_right
from collections.abc import Sequence

from PyQt5.QtCore import QEventLoop, Qt, QTimer, pyqtSignal
from PyQt5.QtGui import QMouseEvent
from PyQt5.QtWidgets import QSlider, QStyle, QWidget

from volition.app.console import theme
from volition.app.console.dialogs import on_escape
from volition.app.console.views.run_panel import RunPanel
from volition.app.console.views.warning_list import WarningList
from volition.app.interrupts import on_interrupt
from volition.app.stage.alarm import Alarm
from volition.app.stage.drawing import Notice
from volition.app.stage.surfaces import fit
from volition.live.player import Player
from volition.signals.scenes import Sound

_SPEEDS = (0.5, 1.0, 2.0, 4.0, 16.0, 64.0)
_WARNING = Notice(
    "Warning: flashing lights",
    "The keys will flash as they did in the run. Do not watch if you may have photosensitive epilepsy.",
    "",
)
_NOTICE_MS = 5000


class ReplayView(QWidget):
    ended = pyqtSignal()

    def __init__(self, player: Player, speed: float = 1.0) -> None:
        super().__init__()
        self.player = player
        self.decisions = theme.table("Decisions", ("Time", "Decision"))
        self.decisions.setMinimumHeight(80)
        theme.fill(
            self.decisions, [(_clock(each.position_s), each.decision.describe().strip()) for each in player.decisions]
        )
        self.panel = RunPanel(("Time", "Lost samples", "Accuracy", "Bits a minute"), self.decisions)
        self.play = theme.button("&Play", self.toggle, main=True)
        self.speed = theme.choices((f"Speed ×{each:g}", each) for each in sorted({*_SPEEDS, speed}))
        self.speed.setAccessibleName("Speed")
        self.speed.setCurrentIndex(self.speed.findData(speed))
        self.timeline = _Timeline(player.duration_s)
        controls = theme.row(self.play, self.speed, self.timeline, stretch=(0, 0, 1))
        self.setLayout(layout := theme.column(self.panel, controls, stretch=(1, 0)))
        layout.setContentsMargins(0, 0, 0, 0)
        self._timer, self._alarm = QTimer(self), Alarm()
        self._ticked_s, self._is_playing, self._has_played = 0.0, False, False
        self._timer.timeout.connect(self._tick)
        self.timeline.valueChanged.connect(lambda tenths: self.seek(tenths / 10))
        for chosen in (self.decisions.itemClicked, self.decisions.itemActivated):
            chosen.connect(lambda item: self.seek(player.decisions[item.row()].position_s))
        self._refresh()

    def toggle(self) -> None:
        if self._is_playing:
            self.pause()
            return
        if self.player.ended:
            self.player.seek(0)
        self._ticked_s, self._is_playing, self._has_played = time.monotonic(), True, True
        self._timer.start(40)
        self.play.setText("&Pause")

    def pause(self) -> None:
        self._is_playing = False
        self._alarm.follow(None, 0)
        self.play.setText("&Play")

    def seek(self, position_s: float) -> None:
        self.player.seek(position_s)
        self._timer.start(40)

    def _tick(self) -> None:
        before_s, self._ticked_s = self._ticked_s, time.monotonic()
        is_moving = self._is_playing and not self.player.is_seeking
        self.player.advance(min(self._ticked_s - before_s, 0.1) * self.speed.currentData() if is_moving else 0)
        self._refresh()
        if self.player.ended and self._is_playing:
            self.pause()
            self.ended.emit()
        if not (self._is_playing or self.player.is_seeking):
            self._timer.stop()

    def _refresh(self) -> None:
        player = self.player
        scene = player.scene()
        if scene and (self.speed.currentData() > 1 or player.is_seeking or not self._is_playing):
            scene = scene.unlit()  # Faster flicker would be more dangerous, and tells nothing.
        self.panel.show_scene(
            _WARNING if scene and scene.flickers and not (self._has_played or player.wanted_s) else scene
        )
        self._alarm.follow(Sound.WARNING if scene and scene.alarm and self._is_playing else None, time.monotonic())
        self.panel.refresh(player.monitor, player.run.recording.info, player.decoder, player.position_s)
        self.panel.tiles["Time"].setText(f"{_clock(player.position_s)} of {_clock(player.duration_s)}")
        if not self.timeline.isSliderDown():
            self.timeline.blockSignals(True)
            self.timeline.setValue(round(10 * player.wanted_s))
            self.timeline.blockSignals(False)
        passed = bisect_right(player.decisions, player.position_s + 1e-6, key=lambda each: each.position_s)
        if passed and self.decisions.currentRow() != passed - 1:
            self.decisions.selectRow(passed - 1)


class _Timeline(QSlider):
    """A slider in tenths of a second, on which a click jumps to the clicked position."""

    def __init__(self, duration_s: float) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.setAccessibleName("Timeline")
        self.setRange(0, math.ceil(10 * duration_s))
        self.setSingleStep(20)
        self.setPageStep(300)
        self.setTracking(False)

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event:
            self.setValue(QStyle.sliderValueFromPosition(0, self.maximum(), event.x(), self.width()))
        super().mousePressEvent(event)


def _clock(seconds: float) -> str:
    return f"{int(seconds) // 60}:{int(seconds) % 60:02}"


def show_replay(player: Player, speed: float, model: str, warnings: Sequence[str], stays_open: bool) -> None:
    """Play a recording in a window. Unless ``stays_open`` is true, the window closes at the end."""
    window, view, loop = QWidget(), ReplayView(player, speed), QEventLoop()
    window.setObjectName("window")
    window.setStyleSheet(theme.STYLE)
    window.setWindowTitle(f"Volition: {player.run.recording.info.name}")
    listed = WarningList(3)
    window.setLayout(theme.column(theme.label(model, "quiet"), listed, view, stretch=(0, 0, 1)))
    listed.show_text("\n".join(warnings))
    view.play.setFocus()
    on_escape(window, loop.quit)
    fit(window, 1200, 700)
    view.ended.connect(lambda: None if stays_open else loop.quit())
    watch = QTimer(window)  # It also lets Python see Ctrl-C.
    watch.timeout.connect(lambda: None if window.isVisible() else loop.quit())
    watch.start(100)
    notice = QTimer(window)  # It ends with the window, which may be closed during the warning.
    notice.setSingleShot(True)
    notice.timeout.connect(lambda: None if player.wanted_s else view.toggle())
    notice.start(_NOTICE_MS)
    window.show()
    with on_interrupt(loop.quit):
        loop.exec()
    notice.stop()
    view.pause()
    window.close()
