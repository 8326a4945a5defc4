"""Going on as last time, with nobody at the keyboard."""

import time
from dataclasses import replace

from PyQt5.QtCore import QTimer, pyqtSignal

from volition.app.console.page import Host
from volition.app.console.pages.signal import SignalPage
from volition.app.console.workspace import Workspace
from volition.app.stage.startup import application
from volition.basics.errors import VolitionError
from volition.calibration.runs import Progress, Request
from volition.paradigms.calibrating import Destination, SelfTaughtSaver
from volition.paradigms.running import Plan, plan_uncalibrated, plan_use
from volition.paradigms.table import every_paradigm, named
from volition.signals.electrodes import identity
from volition.signals.quality import Contact
from volition.store.model_folder import models_of

_RETRY_S, _GOOD_S = 2.0, 3.0


class Resumer(QTimer):
    """Connects, waits for a good signal, and starts the last run again.

    It stops if somebody cancels, or leaves the Signal page.
    """

    problem = pyqtSignal(str)

    def __init__(self, host: Host, signal: SignalPage) -> None:
        super().__init__(signal)
        self._host, self._signal, self._last_bad_s = host, signal, 0.0
        self._plan: Plan | None = None
        self.timeout.connect(self._poll)

    def resume(self, name: str) -> None:
        self._host.workspace.choose_person(name)
        self._host.work("Waiting for the amplifier", self._connect, lambda _: self._connected())

    def _connect(self, progress: Progress) -> None:
        workspace = self._host.workspace
        assert workspace.profile
        while True:
            try:
                return workspace.connect(workspace.profile)
            except VolitionError as error:
                self.problem.emit(f"{error} Volition keeps trying.")
            time.sleep(_RETRY_S)
            progress(0)

    def _connected(self) -> None:
        self._host.go("Signal")
        self._plan, self._last_bad_s = _usual_plan(self._host.workspace), time.monotonic()
        self._signal.title.setText("Starting as soon as the signal is good")
        self.start(200)

    def _poll(self) -> None:
        workspace, plan = self._host.workspace, self._plan
        if not (self._signal.isVisible() and workspace.rig and workspace.profile and plan):
            self.stop()
            return
        needed = set(map(identity, plan.stored.model.preprocessing.channels)) if plan.stored else set()
        states = self._signal.states
        scored_trials = [state for name, state in states.items() if identity(name) in needed] or list(states.values())
        if set(scored_trials) != {Contact.GOOD}:
            self._last_bad_s = time.monotonic()
        elif time.monotonic() - self._last_bad_s > _GOOD_S:
            self.stop()
            workspace.rig.setup = replace(workspace.rig.setup, unattended=True)
            screen = min(workspace.profile.screen or 0, len(application().screens()))
            self._host.use(plan, screen or None)


def _usual_plan(workspace: Workspace) -> Plan:
    """The plan for the person's default model, or for no calibration if they have no model."""
    assert workspace.profile and workspace.rig
    paradigm = named(workspace.profile.paradigm) if workspace.profile.paradigm else every_paradigm()[0]
    options, setup = workspace.options_for(paradigm), workspace.rig.setup
    if paradigm.uncalibrated and not models_of(workspace.person, paradigm.name, setup.simulated):
        saver = SelfTaughtSaver(Request(reading=workspace.reading), Destination(workspace.person))
        return plan_uncalibrated(paradigm, options, saver, setup)
    return plan_use(paradigm, options, None, setup)
