"""Carrying a live run through to its end: in a window, headless, or behind another program's stimuli."""

import time
from collections.abc import Iterator
from typing import Any

from volition.app.commands.shared import output
from volition.app.interrupts import on_interrupt
from volition.live.rig import Setup, VirtualClock
from volition.live.session import Session
from volition.signals.events import Step

_POLL_S = 0.02


def conduct(session: Session, steps: Iterator[Step[Any]], setup: Setup) -> None:
    """Show ``steps``, unless another program shows the stimuli. The session is closed afterwards, whatever happens."""
    output.tell(f"Recording to {session.recorder.path}")
    watch = _Watch(session)
    watch.report()
    with on_interrupt(session.stop):
        try:
            if isinstance(session.clock, VirtualClock):
                simulate(session, steps, session.clock)
                return
            session.start()
            if setup.markers:
                _listen(session, watch)
            elif setup.headless:
                _keep_time(session, steps, watch)
            else:
                from volition.app.stage.window import show_until_done

                show_until_done(session, steps, setup)
        finally:
            session.close()
            output.warn(watch.new_warnings())


def simulate(session: Session, steps: Iterator[Step[Any]], clock: VirtualClock) -> None:
    stepped_s = clock.time_s
    for step in steps:
        session.post(step.events, clock.time_s)
        clock.time_s += step.duration_s
        if clock.time_s - stepped_s >= 0.12:
            stepped_s = clock.time_s
            session.step()
        if session.over:
            break


def _keep_time(session: Session, steps: Iterator[Step[Any]], watch: "_Watch") -> None:
    for step in steps:
        session.post(step.events, session.clock())
        until_s = session.clock() + step.duration_s
        while not session.over and (left_s := until_s - session.clock()) > 0:
            time.sleep(min(left_s, _POLL_S))
            watch.report()
        if session.over:
            break


def _listen(session: Session, watch: "_Watch") -> None:
    output.tell("Listening. Press Ctrl-C to stop.")
    while not session.over and not (session.decoder and session.decoder.done):
        time.sleep(_POLL_S)
        watch.report()


class _Watch:
    """Tells the terminal of each fault once, and of its end."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._told: str | None = None
        self._warned = 0

    def new_warnings(self) -> list[str]:
        new = self._session.warnings[self._warned :]
        self._warned += len(new)
        return new

    def report(self) -> None:
        output.warn(self.new_warnings())
        fault = self._session.fault or self._session.recorder.problem
        if fault != self._told:
            output.tell(f"Warning: {fault}" if fault else "All is well again.")
            self._told = fault
