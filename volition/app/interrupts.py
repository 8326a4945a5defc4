"""Ending in good order on Ctrl-C, a logout or a shutdown, with the recording closed and the result printed."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def on_interrupt(stop: Callable[[], object]) -> Iterator[None]:
    numbers = _signals() if threading.current_thread() is threading.main_thread() else []
    before = {number: signal.signal(number, lambda *_: stop()) for number in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


@contextmanager
def on_desktop_exit(close: Callable[[], None]) -> Iterator[None]:
    """Call ``close`` when the desktop logs out or shuts down. The process may be ended as soon as it returns."""
    from volition.app.stage.startup import application

    running = application()
    # Qt would first try to close each window, and one that asks a question would cancel the logout.
    running.setFallbackSessionManagementEnabled(False)
    connection = running.aboutToQuit.connect(close)
    try:
        yield
    finally:
        running.aboutToQuit.disconnect(connection)


def _signals() -> list[int]:
    """A hang-up is left alone if it is ignored, as it is under nohup."""
    hang_ups = [getattr(signal, name) for name in ("SIGHUP", "SIGBREAK") if hasattr(signal, name)]
    return [signal.SIGINT, signal.SIGTERM, *(each for each in hang_ups if signal.getsignal(each) != signal.SIG_IGN)]
