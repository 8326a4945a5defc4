"""The operator's page while the person sees the stimuli."""

import time
from collections.abc import Callable

from PyQt5.QtCore import QTimer

from volition.app.console.page import Host, Page
from volition.app.console.theme import button, label, row
from volition.app.console.views.run_panel import RunPanel
from volition.app.stage.startup import choose_screen
from volition.app.stage.window import Stage
from volition.live.session import Session
from volition.paradigms.running import Plan, begin

_REFRESH_S = 0.2


class RunPage(Page):
    def __init__(self, host: Host) -> None:
        super().__init__(host, "", "")
        self.hint.hide()
        self.alert = label("", "alert")
        self.panel = RunPanel(("Stream", "Lost samples", "Dropped frames", "Accuracy", "Bits a minute"))
        self.pause = button("&Begin", self._start_or_pause, main=True)
        self.stop = button("&Stop", self.finish)
        self.arrange(self.alert, self.panel, row(None, self.stop, self.pause), stretch=(0, 1, 0))
        self.stage: Stage | None = None
        self.session: Session | None = None
        self._then: Callable[[Session], None] | None = None
        self._began_s = self._refreshed_s = 0.0
        self._timer = QTimer(self)  # For when the stage shows nothing new, or is hidden.
        self._timer.timeout.connect(lambda: self._refresh(4 * _REFRESH_S))

    def start(self, plan: Plan, screen: int | None, then: Callable[[Session], None]) -> None:
        rig, monitor = self.workspace.rig, self.workspace.monitor
        assert rig and monitor
        place = choose_screen(screen)
        session, steps = begin(rig, plan)
        self.workspace.stop_watching()
        session.observers.append(monitor)
        session.start()
        self.session, self._then = session, then
        self.stage = Stage(session, steps, rig.setup, place)
        self.stage.finished.connect(self.finish)
        # Drawing just after a picture has appeared leaves the most time before the next is due.
        self.stage.at_ease.connect(lambda: self._refresh(_REFRESH_S))
        title = "Calibrating" if plan.is_calibration else plan.paradigm.doing
        self.title.setText(f"{title}, with a simulated person" if rig.setup.simulated else title)
        self.panel.evidence.entries = []
        self._timer.start(200)
        self._refresh(0)
        self.stage.begin()

    def enter(self) -> None:
        self.pause.setFocus()

    def finish(self, go_on: bool = True) -> None:
        """End the run and close its recording."""
        session, stage, self.session, self.stage = self.session, self.stage, None, None
        if session is None:
            return
        self._timer.stop()
        try:
            if stage:
                stage.end()
                stage.window.deleteLater()
            session.close()
        finally:
            self.workspace.watch()
            if go_on:
                self.host.go("")
        if stage and stage.failure:
            raise stage.failure
        if go_on and self._then and stage and stage.started:
            self._then(session)

    def _start_or_pause(self) -> None:
        if self.stage:
            self.stage.start_or_pause()
            self._refresh(0)

    def _refresh(self, least_age_s: float) -> None:
        session, stage, rig, monitor = self.session, self.stage, self.workspace.rig, self.workspace.monitor
        if not (session and stage and rig and monitor) or time.monotonic() - self._refreshed_s < least_age_s:
            return
        self._refreshed_s = time.monotonic()
        if not stage.started:
            self._began_s = self._refreshed_s
        fault = session.health.fault
        message = f"The run is paused. {fault}" if fault else session.health.notice
        self.alert.setText(message)
        self.alert.setVisible(bool(message))
        self.pause.setText("&Begin" if not stage.started else "&Resume" if session.paused else "&Pause")
        self.panel.tiles["Stream"].setText("✗ Fault" if fault else f"✓ {rig.info.rate_hz:g} Hz")
        self.panel.tiles["Dropped frames"].setText(str(stage.frame_clock.dropped))
        self.panel.show_scene(stage.step.scene.unlit())
        self.panel.refresh(monitor, rig.info, session.decoder, self._refreshed_s - self._began_s)
