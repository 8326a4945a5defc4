"""Running live sessions and fitting models, with progress and warnings in the terminal."""

import shlex
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from volition.app.awake import staying_awake
from volition.app.commands.shared import output
from volition.app.commands.shared.groups import Start
from volition.app.interrupts import on_desktop_exit, on_interrupt
from volition.basics.errors import VolitionError
from volition.calibration.runs import Request
from volition.drivers.intake.reading import Reading
from volition.live.headless import POLL_S, run_in_real_time, simulate
from volition.live.observer import Observer
from volition.live.rig import Rig, Setup, VirtualClock, open_rig
from volition.live.session import PreparedRun, Session
from volition.paradigms.calibrating import Destination, Fitted, SelfTaughtSaver, fit_and_save, recover_self_taught
from volition.paradigms.catalogue import standing_of
from volition.paradigms.record import RunOptions
from volition.paradigms.running import Outcome, Plan, begin, outcome_of, plan_uncalibrated, plan_use, remember_run
from volition.paradigms.table import AnyParadigm
from volition.signals.decoding import Decision
from volition.store.home import Person, unsaved_warnings
from volition.store.model_folder import every_model

Show = Callable[[Rig, PreparedRun, Callable[[], None]], None]  # Shows a run, and polls the callback meanwhile.


def record(setup: Setup, start: Callable[[Rig], PreparedRun], show: Show | None = None) -> Session:
    """Run a live session to its end. The session is closed afterwards, whatever happens."""
    show = (show or _window(setup)) if not (setup.headless or setup.markers) else None
    with open_rig(setup) as rig:
        session, steps = start(rig)
        if not session.recorder.problem:
            output.tell(f"Recording to {session.recorder.path}")
        session.observers.append(reporter := _Reporter(session))
        reporter.report()
        with on_interrupt(session.stop), ExitStack() as stack:
            try:
                if isinstance(session.clock, VirtualClock):
                    simulate(session, steps, session.clock)
                    return session
                if problem := stack.enter_context(staying_awake()):
                    output.tell(f"Note: {problem}")
                session.start()
                if rig.setup.markers:
                    _listen(session, reporter)
                elif show:
                    show(rig, PreparedRun(session, steps), reporter.report)
                else:
                    run_in_real_time(session, steps, reporter.report)
            finally:
                session.close()
                output.warn(reporter.new_warnings())
    return session


def run(setup: Setup, plan: Plan, show: Show | None = None) -> Session:
    return record(plan.adjust_setup(setup), lambda rig: begin(rig, plan), show)


def use(setup: Setup, paradigm: AnyParadigm, start: Start, options: RunOptions, show: Show | None = None) -> Outcome:
    recovered = [] if start.no_calibration or start.model else recover_self_taught(setup.subject, setup.reading)
    output.warn(recovered)
    if start.no_calibration:
        plan = plan_uncalibrated(paradigm, options, saver(start, setup.subject, setup.overwrite, setup.reading), setup)
    else:
        plan = plan_use(paradigm, options, start.model, setup)
    session = run(setup, plan, show)
    with output.progress_bar("Saving") as progress:
        outcome = outcome_of(session, plan, setup, progress)
    reported = session.health.summary()
    output.warn(warning for warning in outcome.warnings if warning not in reported)
    if not (setup.headless or setup.markers or show):
        try:
            remember_run(setup, paradigm, options)
        except VolitionError as error:
            output.warn(warning for warning in unsaved_warnings(error) if warning not in reported)
    return replace(outcome, warnings=(*recovered, *outcome.warnings))


def saver(start: Start, person: Person, overwrite: bool, reading: Reading) -> SelfTaughtSaver:
    return SelfTaughtSaver(Request(None, start.method, reading), Destination(person, start.output, overwrite))


def fit(paths: Sequence[Path], request: Request, destination: Destination) -> Fitted:
    with output.progress_bar("Calibrating") as progress:
        fitted = fit_and_save(paths, request, destination, progress)
    output.warn(fitted.warnings)
    return fitted


def tell_standing(person: Person, path: Path | None) -> None:
    """Say whether a model that has just been saved among the person's is now their default, and how to change that."""
    if stored := next((each for each in every_model(person) if each.path == path), None):
        is_default, standing = standing_of(person, stored)
        purpose, flag = ("undo that", "--set-aside") if is_default else ("use this one instead", "--pin")
        command = shlex.join(["volition", "models", "--subject", person.name, flag, stored.path.name])
        output.tell(f"{standing} To {purpose}: {command}")


def print_outcome(outcome: Outcome, as_json: bool) -> None:
    if report := outcome.written.get("report"):
        output.tell(f"Model: {outcome.written['model']}\nReport: {report}")
    elif (model := outcome.written.get("model")) and model != outcome.written.get("started_from"):
        output.tell(f"What was learnt is saved as {model}")
    output.result(as_json, outcome.to_plain(), outcome.describe())


def _window(setup: Setup) -> Show:
    """The function that shows a run in a window.

    It checks for a display before any amplifier is started. The window is imported here, so that a headless run needs
    none of Qt's libraries.
    """
    from volition.app.stage.startup import choose_screen

    choose_screen(setup.screen)
    from volition.app.stage.window import show_until_done

    def show(rig: Rig, live: PreparedRun, on_poll: Callable[[], None]) -> None:
        def close() -> None:
            live.session.stop()
            live.session.close()

        with on_desktop_exit(close):
            show_until_done(rig, live, on_poll)

    return show


def _listen(session: Session, reporter: "_Reporter") -> None:
    output.tell("Listening. Press Ctrl-C to stop.")
    while not session.over and not (session.decoder and session.decoder.done):
        time.sleep(POLL_S)
        reporter.report()


class _Reporter(Observer):
    """Prints each decision, each new warning, and the start and end of each fault."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._reported_fault: str | None = None
        self._warned, self._was_calling = 0, False

    def decided(self, decision: Decision) -> None:
        output.tell(decision.describe())
        if self._session.alarms.is_calling and not self._was_calling:
            output.tell("The person is calling for help.")
        self._was_calling = self._session.alarms.is_calling

    def new_warnings(self) -> list[str]:
        new = self._session.health.warnings[self._warned :]
        self._warned += len(new)
        return new

    def report(self) -> None:
        output.warn(self.new_warnings())
        fault = self._session.health.fault or self._session.recorder.problem
        if fault != self._reported_fault:
            output.tell(f"Warning: {fault}" if fault else "All is well again.")
            self._reported_fault = fault
