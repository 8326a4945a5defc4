"""The stimulus window. It shows a task's steps, and timestamps their events at stimulus onset."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import chain

from PyQt5.QtCore import QEvent, QEventLoop, QObject, QPointF, QRectF, Qt, QTimer, pyqtSignal
from PyQt5.QtGui import (
    QKeyEvent,
    QKeySequence,
    QMouseEvent,
    QPainter,
    QScreen,
    QWindow,
)

from volition.app.stage.alarm import Alarm
from volition.app.stage.carer_keys import CarerKeys
from volition.app.stage.drawing import Notice
from volition.app.stage.effects import Effects
from volition.app.stage.manual_control import ManualControl
from volition.app.stage.pacing import FrameClock
from volition.app.stage.painting import Overlay, Painters
from volition.app.stage.startup import application, choose_screen, has_opengl
from volition.app.stage.surfaces import PlainWindow, SwapWindow, fit, refresh_hz, show_in_corner
from volition.basics.translation import translator
from volition.live.rig import Rig, Setup
from volition.live.session import PreparedRun, Session
from volition.signals.events import CodeFrame
from volition.signals.scenes import Effect, Scene, Sound, Step, Steps

_START_S, _READING_S = 2.0, 8.0  # With no key press: after any notice, and after the warning of flicker.
_ANSWERED_S = 6.0  # How long the window says that an alarm was answered.
_WATCH_MS = 50
_SPARE_TIME_S = 0.05
_OVERDUE_S = 0.1


class Stage(QObject):
    """Presents steps. With vsync a step lasts a whole number of frames; without it a timer ends the step.

    While that is being measured, every frame is drawn, and a step ends at the swap that is nearest to its time.

    A hidden window is not painted, so its steps wait until they can be seen, unless the run's scenes have a true
    ``runs_unseen``. A scene's ``alarm`` sounds either way.
    """

    _manual_control: ManualControl | None = None  # Here too, since Qt may send events while Python takes a stage apart.
    finished = pyqtSignal()
    has_spare_time = pyqtSignal()  # A picture has just appeared, and will stay long enough for other drawing.

    def __init__(
        self, session: Session, steps: Steps, setup: Setup, screen: QScreen | None, reword: Callable[[str], str] = str
    ) -> None:
        super().__init__()
        self._session, self._reword = session, reword
        self._painters = Painters(
            True, translator(session.language), setup.simulated, session.controlled_person is not None
        )
        self._effects = Effects(session.health.warn, setup.subject)
        self._manual_control = (
            ManualControl(session.controlled_person, self._key_at) if session.controlled_person else None
        )
        self._alarm = Alarm()
        self._alarm_problem: str | None = None
        self._answered_s = -math.inf
        self._spoke_s: float | None = None
        self._runs_unseen = False
        self.failure: Exception | None = None
        self.ended = False
        self.is_corner_window = False
        self.keys = CarerKeys(session, self.end)
        self.window = (SwapWindow if has_opengl() else PlainWindow)(self._guard(self._draw), self._guard(self._shown))
        self.window.setTitle("Volition")
        fit(self.window, 1000, 720)
        self.window.installEventFilter(self)
        if screen:
            self.window.setScreen(screen)
            self.window.setGeometry(screen.geometry())
        self._full_screen = screen is not None
        self.frame_clock = FrameClock(refresh_hz(self.window.screen()))
        self._measure_monitor()
        self.window.screenChanged.connect(self._measure_monitor)
        application().focusWindowChanged.connect(self._follow_focus)
        self._follow_focus()
        application().screenAdded.connect(self._follow_rate)
        for each in application().screens():
            self._follow_rate(each)
        self._steps = chain(self._opening(setup, steps), steps, self._until_answered())
        self.step: Step[Scene] = Step(Notice("", "", ""), 0)
        self._drawn: Step[Scene] | None = None
        self._on_screen: Step[Scene] | None = None
        self._due_s = math.inf
        self._asked_s = self._appeared_s = session.clock()
        self._timer = QTimer(self, singleShot=True, timerType=Qt.TimerType.PreciseTimer)  # type: ignore[call-arg]
        self._timer.timeout.connect(self._guard(self._advance))
        self._watch = QTimer(self)  # Runs while the window is hidden too, and lets Python see Ctrl-C.
        self._watch.timeout.connect(self._guard(self._poll))
        self._overlay = Overlay()

    def begin(self, embed: Callable[[QWindow], None] | None = None) -> None:
        """``embed`` makes the window a part of another. One that must stay beside other programs is not given to it."""
        self._watch.start(_WATCH_MS)
        self._advance()
        if self.is_corner_window:
            show_in_corner(self.window)
            return
        if embed:
            embed(self.window)
        if self._full_screen:
            self.window.setCursor(Qt.CursorShape.ArrowCursor if self._manual_control else Qt.CursorShape.BlankCursor)
            self.window.showFullScreen()
        else:
            self.window.show()
        self.window.requestActivate()

    def end(self) -> None:
        if not self.ended:
            self.ended = True
            self._timer.stop()
            self._watch.stop()
            self._alarm.follow(None, 0)
            self._effects.close()
            self.window.removeEventFilter(self)
            self.window.hide()
            self.finished.emit()

    @property
    def started(self) -> bool:
        return self.keys.started

    @property
    def needs_every_frame(self) -> bool:
        """Whether any other drawing now would cost the flicker a frame."""
        is_flickering = any(isinstance(event, CodeFrame) for event in self.step.events)
        return is_flickering and self.step.duration_s < _SPARE_TIME_S and self._in_sight()

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        if event is None:
            return False
        if self._manual_control:
            self._manual_control.take(event)
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and not event.isAutoRepeat():
            self._take_key(event)
        elif isinstance(event, QMouseEvent) and event.type() == QEvent.Type.MouseButtonRelease:
            self.keys.click(event)
        elif event.type() == QEvent.Type.Close:
            self.keys.close()
            event.ignore()
        else:
            return False
        self._guard(self._poll)()  # At once, in case the stimuli must stop.
        return True

    def _take_key(self, event: QKeyEvent) -> None:
        if self.keys.key(event):
            return
        if event.matches(QKeySequence.StandardKey.Copy):
            self._effects.carry_out(Effect("copy", self.step.scene.to_copy))
        elif event.key() != Qt.Key.Key_F11:
            self._session.keys.append(event.text())
        elif (outermost := self._outermost()).windowState() == Qt.WindowState.WindowFullScreen:
            outermost.showNormal()
        else:
            outermost.showFullScreen()

    def _outermost(self) -> QWindow:
        """The person's window, or the one that it is a part of."""
        window: QWindow = self.window
        while parent := window.parent():
            window = parent
        return window

    def _follow_focus(self) -> None:
        self._session.has_focus = application().focusWindow() is not None

    def _follow_rate(self, screen: QScreen) -> None:
        screen.refreshRateChanged.connect(self._measure_monitor)

    def _measure_monitor(self) -> None:
        if self.ended:
            return
        self.frame_clock.measure_again(refresh_hz(self.window.screen()))
        if isinstance(self.window, PlainWindow):
            self.frame_clock.vsync = False
        self.window.update()

    def _key_at(self, place: QPointF) -> int | None:
        return self._painters.key_at(QRectF(0, 0, self.window.width(), self.window.height()), self.step.scene, place)

    def _opening(self, setup: Setup, steps: Steps) -> Steps:
        first = next(steps, None)
        if first is None:
            return
        notice, tr = self._painters.opening(first.scene), translator(self._session.language)
        self._runs_unseen, self.is_corner_window = first.scene.runs_unseen, first.scene.stays_beside
        self._effects.prepare(first.scene)
        if self._session.decoder and (problem := self._alarm.prepare()) and not setup.simulated:
            self._alarm_problem = problem
            self._session.health.warn(problem)
        wait_s = setup.start_after_s
        if wait_s is None and (setup.simulated or setup.self_paced or setup.unattended or self.is_corner_window):
            wait_s = _READING_S if first.scene.flickers else _START_S
        start_s = self._session.clock() + (wait_s or math.inf)
        while not self.started and (left_s := start_s - self._session.clock()) > 0:
            counting = tr("Starting in {seconds}.").format(seconds=math.ceil(left_s)) if wait_s else notice.action
            yield Step(replace(notice, action=counting), 0.1)
        self.keys.started = True
        yield first

    def _until_answered(self) -> Steps:
        """Keep the last scene on screen while a call for help is unanswered, even though the task has ended."""
        while self._session.alarms.is_calling:
            yield Step(replace(self.step.scene, effect=None), 0.2)

    def _guard(self, slot: Callable[[], None]) -> Callable[[], None]:
        """Wrap a slot so that an exception ends the run. PyQt would otherwise abort before the recording was closed."""

        def guarded() -> None:
            try:
                if not self.ended:
                    slot()
            except Exception as error:
                self.failure = error
                self.end()

        return guarded

    def _poll(self) -> None:
        """Update the overlay and the alarm.

        This runs on a timer, since a step may be long and a hidden window is not painted.
        """
        if self._session.over:
            self.end()
            return
        self._effects.report_problems()
        if self._manual_control:
            self._manual_control.follow()
        overlay = self._next_overlay()
        if overlay.is_halted and not self._overlay.is_halted:
            self._effects.carry_out(Effect("stop", ""))
        if overlay != self._overlay:
            self._overlay = overlay
            self.window.update()
        if not self._in_sight():  # Frames that nobody could see were not dropped.
            self.frame_clock.interrupt()
            self._due_s = math.inf
        elif self._drawn is None:  # Its last painting did not count.
            self.window.update()
        now_s = self._session.clock()
        if self._runs_unseen and not self.step.events and now_s - self._asked_s > self.step.duration_s + _OVERDUE_S:
            self._advance()
        self._alarm.follow(self._to_sound(overlay.sound), now_s)

    def _next_overlay(self) -> Overlay:
        session, now_s, sounded = self._session, self._session.clock(), self._overlay.sound
        sound = session.alarms.due()
        # The console can answer too. The alarm for a lost signal also ends unanswered, when the signal is back.
        if sounded and not sound and (sounded is Sound.CALL or session.health.is_lost):
            self._answered_s = now_s
        return Overlay(
            self._reword(session.health.notice or self._effects.problem or self._alarm_problem or ""),
            self._reword(session.health.fault or ""),
            sound,
            session.is_taken_over,
            gaze=self._manual_control.gaze if self._manual_control else None,
            is_halted=session.is_halted,
            is_asking_to_end=self.keys.is_asking_to_end,
            is_answered=now_s - self._answered_s < _ANSWERED_S,
            can_call=session.can_call,
            minutes_since_speech=None if self._spoke_s is None else int((now_s - self._spoke_s) / 60),
            has_keyboard=not self.is_corner_window and self.window.isActive(),
        )

    def _to_sound(self, alarm: Sound | None) -> Sound | None:
        session = self._session
        is_carer_there = session.is_halted or (session.paused and not session.can_call)
        if alarm is Sound.CALL or (alarm and not is_carer_there):  # A carer who is there may be moving the cap.
            return alarm
        if self.step.scene.alarm:
            return Sound.WARNING
        cannot_call = session.can_call and self.started and (session.is_covered or not self._in_sight())
        return Sound.REMINDER if session.is_halted or cannot_call else None

    def _in_sight(self) -> bool:
        """A window still counts as exposed for a moment after it has been hidden or minimised."""
        out_of_sight = (QWindow.Visibility.Hidden, QWindow.Visibility.Minimized)
        return all(
            each.isExposed() and each.visibility() not in out_of_sight for each in (self.window, self._outermost())
        )

    def _advance(self) -> None:
        self._timer.stop()
        step = next(self._steps, None)
        if step is None:
            self.end()
            return
        area = QRectF(0, 0, self.window.width(), self.window.height())
        # Without a graphics card, copying the whole screen would take most of a flash's drawing time.
        keys = (
            self._painters.changed(area, self.step.scene, step.scene) if isinstance(self.window, PlainWindow) else None
        )
        self.step, self._asked_s = step, self._session.clock()
        if keys is None:
            self.window.update()
        else:
            self.window.update(keys)

    def _draw(self) -> None:
        painter = QPainter(self.window)
        try:
            if isinstance(self.window, PlainWindow) and self.window.stale is not None:
                painter.setClipRegion(self.window.stale)
            area = QRectF(0, 0, self.window.width(), self.window.height())
            self._painters.paint(painter, area, self.step.scene, self._overlay)
        finally:
            painter.end()
        # Qt still carries out a painting that was asked for just before the window was hidden.
        self._drawn = self.step if self._in_sight() else None

    def _shown(self) -> None:
        now_s = self._session.clock()
        self.frame_clock.swapped(now_s)
        if self._drawn is not self.step:
            return
        if self._on_screen is not self.step:
            self._appear(now_s)
        if self.frame_clock.vsync is False:
            # The next picture will take about as long to appear as this one did.
            lead_s = min(self._appeared_s - self._asked_s, self.step.duration_s / 3)
            left_s = self._appeared_s + self.step.duration_s - lead_s - self._session.clock()
            self._timer.start(max(0, round(1000 * left_s)))
        elif self.frame_clock.ends_at_next_swap(now_s - self._appeared_s, self.step.duration_s):
            self._advance()
        else:
            self._timer.stop()
            self.window.update()

    def _appear(self, now_s: float) -> None:
        self._on_screen = self.step
        self._session.post(self.step.events, now_s)
        if effect := self.step.scene.effect:
            self._effects.carry_out(effect)
            if effect.action == "speak":
                self._spoke_s = now_s
        if self.frame_clock.vsync is False:
            self.frame_clock.was_late(now_s - self._due_s)
        self._appeared_s, self._due_s = now_s, now_s + self.step.duration_s
        if self.step.duration_s >= _SPARE_TIME_S:
            self.has_spare_time.emit()


def show_until_done(rig: Rig, live: PreparedRun, on_poll: Callable[[], None]) -> None:
    stage = Stage(*live, rig.setup, choose_screen(rig.setup.screen))
    try:
        run_stage(stage, on_poll)
    finally:
        stage.window.destroy()


def run_stage(stage: Stage, on_poll: Callable[[], None]) -> None:
    reports = QTimer(stage)
    reports.timeout.connect(on_poll)
    reports.start(500)
    loop = QEventLoop()
    stage.finished.connect(loop.quit)
    stage.begin()
    if not stage.ended:
        loop.exec()
    reports.stop()
    if stage.failure:
        raise stage.failure
