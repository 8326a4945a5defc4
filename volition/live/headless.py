"""Stepping through a task with no window."""

import time
from collections.abc import Callable

from volition.live.rig import VirtualClock
from volition.live.session import Session
from volition.signals.scenes import Steps

POLL_S = 0.02


def simulate(session: Session, steps: Steps, clock: VirtualClock) -> None:
    """Run the task's steps in simulated time, as fast as they can be decoded."""
    stepped_s = clock.time_s
    for step in steps:
        session.post(step.events, clock.time_s)
        clock.time_s += step.duration_s
        if clock.time_s - stepped_s >= 0.12:
            stepped_s = clock.time_s
            session.step()
        if session.over:
            break


def run_in_real_time(session: Session, steps: Steps, on_poll: Callable[[], None]) -> None:
    """Run the task's steps at their real durations, calling ``on_poll`` while waiting."""
    for step in steps:
        session.post(step.events, session.clock())
        until_s = session.clock() + step.duration_s
        while not session.over and (left_s := until_s - session.clock()) > 0:
            time.sleep(min(left_s, POLL_S))
            on_poll()
        if session.over:
            break
