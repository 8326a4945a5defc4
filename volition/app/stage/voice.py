"""Speaking, through another process: a speech server can hang, and must never stop the typing or a call."""

import json
import subprocess
import sys
import time
from dataclasses import asdict
from functools import cache

from PyQt5.QtCore import QProcess

from volition.app.stage import speaker
from volition.app.stage.speaker import Answer, VoiceSettings
from volition.store.profiles import Profile

_SILENT = "The speech engine does not answer, so nothing is spoken. Restart it, or install another voice."
_PATIENCE_S = 20
_FINISH_S = 3


def voice_settings(language: str, profile: Profile | None = None) -> VoiceSettings:
    """How this person speaks this language. The language ``none`` is English."""
    code, profile = "en" if language == "none" else language, profile or Profile()
    return VoiceSettings(code, profile.voices.get(code, ""), profile.speech_rate / 100, profile.speech_volume / 100)


class Voice:
    """Only ``finish`` waits for the speech process."""

    def __init__(self, language: str = "none", profile: Profile | None = None) -> None:
        self._process, self._answer = QProcess(), Answer()
        self._settings = voice_settings(language, profile)
        self._unanswered, self._asked_s = 0, time.monotonic()
        self._process.setStandardErrorFile(QProcess.nullDevice())
        self._start()

    @property
    def problem(self) -> str | None:
        """The speech problem known so far. It is only a warning: typing goes on without speech."""
        if self.is_waiting and time.monotonic() - self._asked_s > _PATIENCE_S:
            return _SILENT
        return self._answer.problem

    @property
    def names(self) -> list[str]:
        """The voices of the language, best first. They are up to date once ``is_waiting`` is false."""
        return self._answer.names

    @property
    def is_waiting(self) -> bool:
        """Whether the speech process has yet to answer a request."""
        while self._process.canReadLine():
            try:
                self._answer = _read_answer(bytes(self._process.readLine())) or self._answer
            except ValueError:  # A speech library printed this line.
                continue
            self._unanswered -= 1
        return self._unanswered > 0

    def choose(self, language: str, profile: Profile | None) -> None:
        self._settings = voice_settings(language, profile)
        self._ask("choose", asdict(self._settings))

    def say(self, text: str) -> None:
        if self._process.state() == QProcess.ProcessState.NotRunning:  # The speech library has crashed.
            self._start()
        self._ask("say", text)

    def stop(self) -> None:
        self._ask("stop", None)

    def finish(self) -> None:
        """Close, after a short wait for the last request to reach the speech engine."""
        if self.is_waiting and self.problem != _SILENT:
            self._process.closeWriteChannel()
            self._process.waitForFinished(_FINISH_S * 1000)
        self.close()

    def close(self) -> None:
        self._process.close()

    def _start(self) -> None:
        self._unanswered = 0
        self._process.start(sys.executable, ["-m", speaker.__name__])
        self._ask("choose", asdict(self._settings))

    def _ask(self, action: str, argument: object) -> None:
        if not self.is_waiting:
            self._asked_s = time.monotonic()
        self._unanswered += 1
        self._process.write(_request(action, argument))


def _request(action: str, argument: object) -> bytes:
    return f"{json.dumps([action, argument])}\n".encode()


def _read_answer(line: bytes) -> Answer | None:
    answer = json.loads(line)
    return Answer(**answer) if isinstance(answer, dict) else None


def voice_problem(language: str = "none", profile: Profile | None = None) -> str | None:
    """Start the speech process, wait for its answer, and return its problem if it has one."""
    settings = voice_settings(language, profile)
    return _problem_with(VoiceSettings(settings.language, settings.name))


@cache
def _problem_with(settings: VoiceSettings) -> str | None:
    command, request = [sys.executable, "-m", speaker.__name__], _request("choose", asdict(settings))
    try:
        output = subprocess.run(command, input=request, capture_output=True, timeout=_PATIENCE_S).stdout
        answer = _read_answer(output.strip().rpartition(b"\n")[2])
    except (subprocess.TimeoutExpired, ValueError):
        return _SILENT
    return answer.problem if answer else _SILENT
