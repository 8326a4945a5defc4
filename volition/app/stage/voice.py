"""Speaking, through another process: a speech server can hang, and must never stop the typing or a call."""

import json
import subprocess
import sys
import time
from functools import cache

from PyQt5.QtCore import QProcess

from volition.app.stage import speaker

_SILENT = "The speech engine does not answer, so nothing is spoken. Restart it, or install another voice."
_PATIENCE_S = 20


class Voice:
    def __init__(self, language: str = "none") -> None:
        self._process, self._state = QProcess(), speaker.READY
        self._unanswered, self._asked_s = 1, time.monotonic()
        self._process.setStandardErrorFile(QProcess.nullDevice())
        self._process.start(sys.executable, ["-m", speaker.__name__, language])

    @property
    def problem(self) -> str | None:
        """The speech problem known so far, without waiting. It is only a warning: typing goes on without speech."""
        while self._process.canReadLine():
            self._state = bytes(self._process.readLine()).decode(errors="replace").strip()
            self._unanswered -= 1
        if self._unanswered > 0 and time.monotonic() - self._asked_s > _PATIENCE_S:
            return _SILENT
        return None if self._state == speaker.READY else self._state

    def say(self, text: str) -> None:
        self._asked_s = self._asked_s if self._unanswered > 0 else time.monotonic()
        self._unanswered += 1
        self._process.write(f"{json.dumps(text)}\n".encode())

    def close(self) -> None:
        self._process.close()


@cache
def voice_problem(language: str = "none") -> str | None:
    """Start the speech process, wait for its answer, and return its problem if it has one."""
    try:
        command = [sys.executable, "-m", speaker.__name__, language]
        answer = subprocess.run(command, input="", capture_output=True, text=True, timeout=_PATIENCE_S).stdout.strip()
    except subprocess.TimeoutExpired:
        return _SILENT
    return None if answer == speaker.READY else answer or _SILENT
