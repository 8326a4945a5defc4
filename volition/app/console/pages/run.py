"""The operator's page during a run."""

import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace

from PyQt5.QtCore import Qt, QTimer
from PyQt5.QtGui import QKeyEvent, QWindow
from PyQt5.QtWidgets import QApplication, QDialog, QWidget

from volition.app.awake import staying_awake
from volition.app.console.dialogs import confirm, on_escape
from volition.app.console.flag_names import in_console_terms
from volition.app.console.page import BESIDE, Host, Page
from volition.app.console.theme import button, column, container, label, line, row
from volition.app.console.views.history import HistoryView
from volition.app.console.views.run_panel import RunPanel
from volition.app.console.views.warning_list import WarningList
from volition.app.stage.alarm import Alarm
from volition.app.stage.startup import choose_screen
from volition.app.stage.window import Stage
from volition.live.session import Session
from volition.paradigms.running import Plan, begin
from volition.signals.scenes import Sound
from volition.speller.keyboard.conversation import LONGEST_QUESTION

_REFRESH_S = 0.2
_HIDING_SHARE = 0.1  # Of the person's window.


class RunPage(Page):
    """Shows and controls a live run. ``stage`` is ``None`` when another program shows the stimuli."""

    def __init__(self, host: Host) -> None:
        super().__init__(host, "", "")
        self.hint.hide()
        self.alert, self.calling = label("", "alert"), label("The person is calling.", "urgent")
        self.history = HistoryView()
        tiles = ("Stream", "Lost samples", "Dropped frames", "Accuracy", "Bits a minute")
        self.panel = RunPanel(tiles, self.history.table)
        self.pause = button("&Begin", self._start_or_pause, main=True)
        self.stop, self.answer = button("&End the run", self._ask_to_end), button("&Answer", self._answer, main=True)
        self.halt = button("&Stop flashing (Esc)", self._halt)
        on_escape(self, self._halt)
        self.warnings = WarningList(3)
        self.warnings.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        urgent = row(column(self.calling, self.alert), self.answer, stretch=(1, 0))
        self._notices = container(column(urgent, self.warnings))
        self._top = column(self._notices)
        self.question = line("Type a question for the person, and press Enter")
        self.question.setAccessibleName("Question for the person")
        self.question.setMaxLength(LONGEST_QUESTION)
        self.question.returnPressed.connect(self._ask)
        footer = row(self.stop, container(row(self.question)), self.halt, self.pause, stretch=(0, 1, 0, 0))
        self.arrange(self._top, self.panel, stretch=(0, 1), footer=footer)
        self.holder: QWidget | None = None  # Of the person's window, while that is a part of this page.
        self._sleep_problem: str | None = None
        self.stage: Stage | None = None
        self.session: Session | None = None
        self._then: Callable[[Session], None] | None = None
        self._began_s = self._refreshed_s = 0.0
        self._awake = ExitStack()
        self._timer = QTimer(self)  # For when the stage shows nothing new, or is hidden.
        self._timer.timeout.connect(self._poll)
        self._alarm, self._failure_timer = Alarm(), QTimer(self)
        self._failure_timer.timeout.connect(self._sound_failure)

    def start(self, plan: Plan, screen: int | None, then: Callable[[Session], None]) -> None:
        rig, monitor = self.workspace.rig, self.workspace.monitor
        assert rig and monitor
        place = choose_screen(None if screen == BESIDE else screen)
        self.workspace.keep(screen=screen or 0)
        session, steps = begin(rig, plan)
        self.workspace.stop_watching()
        monitor.reset_lost_samples()
        session.observers.append(monitor)
        self._sleep_problem = self._awake.enter_context(staying_awake())
        session.start()
        self.session, self._then, self._began_s = session, then, time.monotonic()
        title = "Calibrating" if plan.is_calibration else plan.paradigm.doing
        title += ", with a simulated person" if rig.setup.simulated else ""
        self.title.setText(title + (f"; published as {plan.options.publish}" if plan.options.publish else ""))
        self.pause.setVisible(not rig.setup.markers)
        self.halt.setVisible(not rig.setup.markers)
        self.question.clear()
        self.question.setVisible(session.questions is not None)
        self._timer.start(200)
        if not rig.setup.markers:
            self.stage = Stage(session, steps, rig.setup, place, in_console_terms)
            self.stage.finished.connect(self.finish)
            # Drawing just after a picture has appeared leaves the most time before the next is due.
            self.stage.has_spare_time.connect(lambda: self._refresh(_REFRESH_S))
            self.stage.begin(self._embed if screen == BESIDE else None)
        self._refresh(0)

    def enter(self) -> None:
        (self.pause if self.stage else self.stop).setFocus()

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        """Pass keys on to the stage, because not every desktop gives the focus to a window inside a widget."""
        if not self._pass_to_stage(event):
            super().keyPressEvent(event)

    def keyReleaseEvent(self, event: QKeyEvent | None) -> None:
        self._pass_to_stage(event)

    def finish(self, go_on: bool = True) -> None:
        """End the run and close its recording."""
        session, stage, self.session, self.stage = self.session, self.stage, None, None
        if session is None:
            return
        self._timer.stop()
        self._awake.close()
        try:
            if stage:
                stage.end()
                self._discard_window(stage)
            session.close()
            if stage and stage.failure:
                raise stage.failure
        except Exception:
            if session.decoder and go_on:
                self._failure_timer.start(200)
            raise
        finally:
            self.workspace.unknown_markers = session.unknown_markers
            self.workspace.watch()
            if go_on:
                self.host.go("")
        if go_on and self._then and (stage is None or stage.started):
            self._then(session)

    def _pass_to_stage(self, event: QKeyEvent | None) -> bool:
        if self.focusWidget() is self.question:
            return False
        if (
            event and event.key() == Qt.Key.Key_Space and self.focusWidget() is self
        ):  # A second tap on a button, as in ``_halt``.
            return False
        return bool(self.stage and self.holder and self.stage.eventFilter(self, event))

    def _embed(self, window: QWindow) -> None:
        self.holder = QWidget.createWindowContainer(window)
        self.holder.setAccessibleName("What the person sees")
        self.holder.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.holder.setMinimumSize(320, 240)
        self._top.removeWidget(self._notices)
        self.panel.embed(self.holder, self._notices)

    def _discard_window(self, stage: Stage) -> None:
        holder, self.holder = self.holder, None
        if holder is None:
            stage.window.deleteLater()
            return
        self.panel.release()
        self._top.addWidget(self._notices)
        holder.hide()
        holder.deleteLater()  # It owns the window.

    def _sound_failure(self) -> None:
        """Sound the alarm until the error is closed, since after a failed run the person cannot call for help."""
        is_unread = QApplication.activeModalWidget() is not None
        self._alarm.follow(Sound.FAULT if is_unread else None, time.monotonic())
        if not is_unread:
            self._failure_timer.stop()

    def _start_or_pause(self) -> None:
        if self.stage and self.session:
            is_only_covered = self.session.is_covered and not (self.session.paused or self.session.is_halted)
            if not (is_only_covered and self.stage.started):
                self.stage.keys.start_or_pause()
            if self.session.can_call or not self.session.paused:
                self._raise_stage()
            self._refresh(0)

    def _halt(self) -> None:
        if self.stage and self.session and self.stage.started:
            self.session.is_halted = True
            if self.holder and self.focusWidget() is not self.halt:
                self.holder.setFocus()
            else:
                self.setFocus()  # Or it would pass to Resume, which a second tap of the key would press.
            self._refresh(0)
        elif self.holder:  # As in the person's own window, Esc during the warning ends the run.
            self.finish()

    def _ask(self) -> None:
        if self.session and self.session.questions is not None:
            self.session.questions.append(self.question.text())
            self.question.clear()
            if self.stage and self.stage.started:  # Later, or this Enter would go to the stage and answer a call.
                QTimer.singleShot(0, self._raise_stage)

    def _ask_to_end(self) -> None:
        if self.session and self.session.decoder and (self.stage is None or self.stage.started):
            loss = "The person can then neither type nor call." if self.session.can_call else "Its recording is kept."
            confirm(self, f"End the run? {loss}", ("&End the run", self.finish))
        else:
            self.finish()

    def _answer(self) -> None:
        if self.session:
            self.session.alarms.answer()
            self.setFocus()  # Not on a button, which a second tap of the key would press.
            self._raise_stage()
            self._refresh(0)

    def _raise_stage(self) -> None:
        """Raise the person's window again, and give it the keyboard.

        Pressing a button raises the console, which on one monitor hides that window.
        """
        if self.holder:
            self.holder.setFocus()
        elif self.stage and self._overlaps_stage():
            self.stage.window.raise_()
            self.stage.window.requestActivate()

    def _overlaps_stage(self) -> bool:
        console = self.window()
        if not (self.stage and console) or self.stage.is_corner_window or console.isMinimized():
            return False
        whole = self.stage.window.geometry()
        both = whole.intersected(console.frameGeometry())
        return both.width() * both.height() > _HIDING_SHARE * whole.width() * whole.height()

    def _poll(self) -> None:
        if session := self.session:
            if self.holder and (console := self.window()):  # A dialog lies over its middle, and so over the keys.
                session.is_covered = any(each.isVisible() for each in console.findChildren(QDialog))
            else:
                session.is_covered = self.isActiveWindow() and self._overlaps_stage()
            if not (self.stage and self.stage.needs_every_frame):
                self._refresh(4 * _REFRESH_S if self.stage else 0)
            if not self.stage and (session.over or (session.decoder and session.decoder.done)):
                self.finish()

    def _refresh(self, least_age_s: float) -> None:
        session, stage, rig, monitor = self.session, self.stage, self.workspace.rig, self.workspace.monitor
        if not (session and rig and monitor) or time.monotonic() - self._refreshed_s < least_age_s:
            return
        self._refreshed_s, has_begun = time.monotonic(), stage is None or stage.started
        if not has_begun:
            self._began_s = self._refreshed_s
        message = _alert(session, has_begun, self.holder is not None)
        self.alert.setText(self.explained(message))
        self.alert.setVisible(bool(message))
        warnings, shown = (
            [*reversed(session.health.summary()), self._sleep_problem],
            (message, *self.workspace.warnings),
        )
        self.warnings.show_text(self.explained(*(each for each in warnings if each and each not in shown)))
        sound, was_sounding = session.alarms.due(), not self.answer.isHidden()
        self.calling.setVisible(sound is Sound.CALL)
        self.answer.setVisible(sound is not None)
        if sound and not was_sounding and self.focusWidget() is not self.question:  # A typed space would answer.
            self.answer.setFocus()
        is_waiting = session.paused or session.is_covered or session.is_halted
        self.pause.setText("&Begin" if not has_begun else "&Resume" if is_waiting else "&Pause")
        self.halt.setEnabled(has_begun and not session.is_halted)
        self._notices.setVisible(bool(message or sound or self.warnings.toPlainText()))
        self.history.show(session.history)
        self.panel.tiles["Stream"].setText("✗ Fault" if session.health.fault else f"✓ {rig.info.rate_hz:g} Hz")
        self.panel.tiles["Dropped frames"].setText(str(stage.frame_clock.dropped) if stage else "–")
        if stage:  # The alert says why the run waits. The person's message would hide their keys and word offers.
            self.panel.show_scene(replace(stage.step.scene.unlit(), message=""), session.language)
        else:
            self.panel.show_text(session.decoder.result().describe(False) if session.decoder else "Recording")
        self.panel.refresh(monitor, rig.info, session.decoder, self._refreshed_s - self._began_s)


def _alert(session: Session, has_begun: bool, is_embedded: bool) -> str:
    if session.is_halted:
        return f"Everything is stopped{', so the person cannot call' if session.can_call else ''}. Press Resume."
    if fault := session.health.fault:
        return f"The run is paused. {fault}"
    if session.is_covered and has_begun and (session.can_call or not session.paused):
        if is_embedded:
            return "The run waits until the dialog is closed."
        return "The run waits, because this window hides the person's. Press Resume."
    if session.paused and not session.can_call:
        return "The run is paused. Press Resume."
    return session.health.notice
