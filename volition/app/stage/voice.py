"""Speaking, where the system has a voice."""

import subprocess
import sys
from functools import cache
from typing import Any

from PyQt5.QtCore import QLocale

NO_VOICE = "No voice is installed, so nothing is spoken. On Linux: sudo apt install speech-dispatcher libspeechd2"


class Voice:
    """``problem`` is a warning to show; typing goes on without speech."""

    def __init__(self, language: str = "none") -> None:
        self._speech: Any = None
        self.problem: str | None = NO_VOICE
        try:
            from PyQt5.QtTextToSpeech import QTextToSpeech
        except ImportError:
            return
        if not QTextToSpeech.availableEngines():
            return
        speech = QTextToSpeech()
        if speech.state() == QTextToSpeech.State.BackendError or not speech.availableVoices():
            return
        self._speech, self.problem = speech, None
        wanted = QLocale(language).language()
        if language != "none" and speech.locale().language() != wanted:
            if fitting := [locale for locale in speech.availableLocales() if locale.language() == wanted]:
                speech.setLocale(fitting[0])
            else:
                self.problem = f"No voice is installed for the language {language!r}, so the default voice speaks."

    def say(self, text: str) -> None:
        if self._speech:
            self._speech.say(text.replace("<", " ").replace(">", " "))  # Some voices would take them for markup.


@cache
def voice_problem(language: str = "none") -> str | None:
    """Asked in a child process, since that needs no display and a broken speech server may hang."""
    code = (
        "import sys; from PyQt5.QtCore import QCoreApplication; from volition.app.stage.voice import Voice; "
        "application = QCoreApplication([]); print(Voice(sys.argv[1]).problem or 'ready')"
    )
    try:
        command = [sys.executable, "-c", code, language]
        answer = subprocess.run(command, capture_output=True, text=True, timeout=20).stdout.strip()
    except subprocess.TimeoutExpired:
        answer = ""
    if answer == "ready":
        return None
    return answer or "The speech engine does not answer. Restart it, or install another voice."
