"""Slow work, off the thread that draws."""

import threading
from collections.abc import Callable
from typing import Any

from PyQt5.QtCore import QObject, pyqtSignal

from volition.calibration.runs import Progress


class _Cancelled(Exception):
    pass


class Job(QObject):
    """Emits one of ``done``, ``failed`` and ``cancelled``. Cancelling takes effect at the next report of progress."""

    progressed = pyqtSignal(int)
    done = pyqtSignal(object)
    failed = pyqtSignal(object)
    cancelled = pyqtSignal()

    def __init__(self, work: Callable[[Progress], Any]) -> None:
        super().__init__()
        self._work = work
        self._cancelling = False
        self._thread = threading.Thread(target=self._run, name="job", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def cancel(self) -> None:
        self._cancelling = True

    def wait(self) -> None:
        self._thread.join()

    def _progress(self, fraction: float) -> None:
        if self._cancelling:
            raise _Cancelled
        self.progressed.emit(round(100 * fraction))

    def _run(self) -> None:
        try:
            self.done.emit(self._work(self._progress))
        except _Cancelled:
            self.cancelled.emit()
        except Exception as error:
            self.failed.emit(error)
