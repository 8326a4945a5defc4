"""The process that speaks. It answers its start, and each line of JSON text, with ``ready`` or with its problem."""

import json
import sys
import threading
from queue import SimpleQueue
from typing import Any

from PyQt5.QtCore import QCoreApplication, QLocale, QTimer

READY = "ready"
_NO_VOICE = "No voice is installed, so nothing is spoken. On Linux: sudo apt install speech-dispatcher libspeechd2"


def _open(language: str) -> tuple[Any, str]:
    try:
        from PyQt5.QtTextToSpeech import QTextToSpeech
    except ImportError:
        return None, _NO_VOICE
    speech = QTextToSpeech() if QTextToSpeech.availableEngines() else None
    if speech is None or speech.state() == QTextToSpeech.State.BackendError or not speech.availableVoices():
        return None, _NO_VOICE
    wanted = QLocale(language).language()
    if language != "none" and speech.locale().language() != wanted:
        if not (fitting := [locale for locale in speech.availableLocales() if locale.language() == wanted]):
            return speech, f"No voice is installed for the language {language!a}, so the default voice speaks."
        speech.setLocale(fitting[0])
    return speech, READY


def main(language: str) -> None:
    application, timer, lines = QCoreApplication([]), QTimer(), SimpleQueue[str]()
    speech, state = _open(language)

    def listen() -> None:
        while line := sys.stdin.readline():
            lines.put(line)
        lines.put("")

    def speak() -> None:
        if lines.empty():
            return
        if not (line := lines.get()):
            application.quit()
            return
        if speech:  # Some voices would take angle brackets for markup.
            speech.say(json.loads(line).replace("<", " ").replace(">", " "))
        print(state, flush=True)

    print(state, flush=True)
    threading.Thread(target=listen, daemon=True).start()
    timer.timeout.connect(speak)
    timer.start(30)
    application.exec()


if __name__ == "__main__":
    main(sys.argv[1])
