"""Going on as last time, with nobody at the keyboard."""

import time
from collections.abc import Iterator
from dataclasses import replace

from PyQt5.QtCore import QTimer, pyqtSignal

from volition.app.console.page import BESIDE, Host
from volition.app.console.pages.signal import SignalPage
from volition.app.console.workspace import Workspace
from volition.app.stage.startup import application
from volition.basics.errors import VolitionError, abridge
from volition.calibration.runs import Progress, Request
from volition.paradigms.calibrating import Destination, SelfTaughtSaver
from volition.paradigms.running import Plan, plan_uncalibrated, plan_use
from volition.paradigms.table import AnyParadigm, every_paradigm, named
from volition.signals.electrodes import identity
from volition.signals.quality import Contact
from volition.store.model_folder import damaged_models, models_of
from volition.store.profiles import Profile

_RETRY_S, _GOOD_S = 2.0, 3.0
_LONGEST_WAIT_S = 8.0  # For a good signal, once EEG is arriving.


class Resumer(QTimer):
    """Connects, waits briefly for a good signal, and starts the last run again.

    It stops if somebody cancels, or leaves the Signal page.
    """

    problem = pyqtSignal(str)
    started = pyqtSignal(list)  # With warnings of what the run does without.

    def __init__(self, host: Host, signal: SignalPage) -> None:
        super().__init__(signal)
        self._host, self._signal, self._last_bad_s = host, signal, 0.0
        self._last_silent_s = 0.0
        self._needed: set[str] = set()  # The electrodes of the model.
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
        workspace = self._host.workspace
        assert workspace.profile and workspace.rig
        models = models_of(workspace.person, _paradigm_of(workspace).name, workspace.rig.setup.simulated)
        self._needed = set(map(identity, models[0].model.preprocessing.channels)) if models else set()
        if damaged := [path.name for path in damaged_models(workspace.person)]:
            workspace.warn(f"These models cannot be read, and are passed over: {abridge(damaged, 3)}.")
        self._last_bad_s = self._last_silent_s = time.monotonic()
        self._signal.title.setText("Starting in a few seconds")
        self.start(200)

    def _poll(self) -> None:
        workspace, now_s = self._host.workspace, time.monotonic()
        if not (self._signal.isVisible() and workspace.rig and workspace.profile):
            self.stop()
            return
        states = self._signal.states
        used = [name for name in states if identity(name) in self._needed] or list(states)
        poor = [name for name in used if states[name] is not Contact.GOOD]
        if not states:
            self._last_silent_s = now_s
        if poor or not states:
            self._last_bad_s = now_s
        if now_s - self._last_bad_s > _GOOD_S or now_s - self._last_silent_s > _LONGEST_WAIT_S:
            self.stop()
            self._begin([f"The run began with a poor signal on {abridge(poor, 5)}."] if poor else [])

    def _begin(self, warnings: list[str]) -> None:
        """Start the run, leaving out any of the profile's choices that prevent it."""
        workspace = self._host.workspace
        assert workspace.rig and workspace.profile
        workspace.rig.setup = replace(workspace.rig.setup, unattended=True)
        screen = min(max(workspace.profile.screen or 0, BESIDE), len(application().screens()))
        paradigm, errors = _paradigm_of(workspace), []
        for profile, left_out in _with_fewer_choices(workspace.profile):
            try:
                self._host.use(_usual_plan(workspace, paradigm, profile), screen or None)
            except VolitionError as error:
                if not workspace.is_watching:  # The run has taken the source, so no second one may start.
                    raise
                errors.append(error)
                continue
            if errors:
                warnings.append(f"This run does without the profile's {left_out}. {errors[0]}")
            self.started.emit(warnings)
            return
        raise errors[0]


def _with_fewer_choices(profile: Profile) -> Iterator[tuple[Profile, str]]:
    """The profile as it is, then without each choice in turn, then without any. Each comes with what it lacks."""
    yield profile, ""
    for name in dict.fromkeys(name for own in profile.choices.values() for name in own):
        choices = {
            paradigm: {key: value for key, value in own.items() if key != name}
            for paradigm, own in profile.choices.items()
        }
        yield replace(profile, choices=choices), f"choice of {name}"
    if profile.layout:
        yield replace(profile, layout=""), "layout"
    if profile.language != Profile.language:
        yield replace(profile, language=Profile.language), "language"
    yield replace(profile, choices={}, layout=""), "choices"
    yield replace(profile, choices={}, layout="", language=Profile.language), "choices and language"


def _paradigm_of(workspace: Workspace) -> AnyParadigm:
    assert workspace.profile
    name, default = workspace.profile.paradigm, every_paradigm()[0]
    try:
        return named(name) if name else default
    except VolitionError:
        workspace.warn(f"The profile names the unknown paradigm {name!r}, so the {default.name} is used.")
        return default


def _usual_plan(workspace: Workspace, paradigm: AnyParadigm, profile: Profile) -> Plan:
    """The plan for the person's default model, or for no calibration if they have no model."""
    assert workspace.rig
    options, setup = paradigm.chosen_in(profile, paradigm.own(workspace.options.values())), workspace.rig.setup
    if paradigm.uncalibrated and not models_of(workspace.person, paradigm.name, setup.simulated):
        saver = SelfTaughtSaver(Request(reading=workspace.reading), Destination(workspace.person))
        return plan_uncalibrated(paradigm, options, saver, setup)
    return plan_use(paradigm, options, None, setup)
