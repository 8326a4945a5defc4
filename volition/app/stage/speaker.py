"""The process that speaks.

Each line of its input is a JSON request: ``["choose", settings]``, ``["say", text]`` or ``["stop", null]``.
It answers each with one line of JSON: an ``Answer`` to ``choose``, and ``null`` to the others.
"""

import json
import re
import sys
import threading
from dataclasses import asdict, dataclass, field
from queue import SimpleQueue
from typing import Any

from babel.core import get_global
from PyQt5.QtCore import QCoreApplication, QLocale, QTimer

_NO_VOICE = "No voice is installed, so nothing is spoken. On Linux: sudo apt install speech-dispatcher libspeechd2"
# A voice of any language in a group can read the others.
_RELATED_LANGUAGES = (("sh", "hr", "sr", "bs"), ("no", "nb", "nn"))
# Qt lists these eSpeak and macOS voices among dialects or novelties, and does not say which is the standard one.
_STANDARD_VOICES = ("English (America)", "English (Great Britain)", "Vietnamese (Northern)", "Samantha", "Daniel")
# eSpeak gives this voice no country, so Qt lists it under Brazil.
_TRUE_LOCALES = {"Portuguese (Portugal)": "pt_PT"}


@dataclass(frozen=True)
class VoiceSettings:
    language: str = "en"
    name: str = ""  # Empty for the best voice of the language.
    rate: float = 0.0  # From -1 to 1, as in Qt.
    volume: float = 1.0  # From 0 to 1.


@dataclass(frozen=True)
class Answer:
    problem: str | None = None
    names: list[str] = field(default_factory=list)  # The voices of the language, best first.


@dataclass(frozen=True)
class InstalledVoice:
    name: str
    locale: QLocale
    handle: Any = None  # The QVoice.


def needs_mbrola(name: str) -> bool:
    """Whether this is an MBROLA voice, such as ``de4``. A server may list those although they are not installed."""
    return bool(re.search(r"mbrola|^(mb-)?[a-z]{2}\d(\+|$)", name, re.IGNORECASE))


def ranked(voices: list[InstalledVoice], code: str, system: QLocale, default: str = "") -> list[InstalledVoice]:
    """The voices that can read the language ``code``, best first. ``default`` names the system's own voice."""
    codes = next((group for group in _RELATED_LANGUAGES if code in group), (code,))
    languages = {QLocale(each).language() for each in codes} - {QLocale.Language.C}
    country = system.name().partition("_")[2]
    region = get_global("parent_exceptions").get(f"{code}_{country}")  # For example, es_419 for es_MX.

    def rank(voice: InstalledVoice) -> tuple[bool, ...]:
        locale = _TRUE_LOCALES.get(voice.name, voice.locale.name())
        return (
            not needs_mbrola(voice.name),
            "+" not in voice.name,
            locale.partition("_")[0] == code,
            locale.partition("_")[2] == country,
            locale == region,
            locale == QLocale(code).name(),
            voice.name == default,
            voice.name in _STANDARD_VOICES,
            "(" not in voice.name,
        )

    return sorted((each for each in voices if each.locale.language() in languages), key=rank, reverse=True)


class Speaker:
    """Qt's speech engine. Where there is none, every request is still answered."""

    def __init__(self) -> None:
        self._speech = _open_engine()
        self._default = self._speech.voice().name() if self._speech else ""
        self._may_be_speaking = False
        self.voices: list[InstalledVoice] = []
        for locale in self._speech.availableLocales() if self._speech else []:
            self._speech.setLocale(locale)  # Qt lists only the voices of the current locale.
            self.voices += [InstalledVoice(each.name(), locale, each) for each in self._speech.availableVoices()]

    def choose(self, settings: VoiceSettings) -> Answer:
        if not self.voices:
            return Answer(_NO_VOICE)
        fitting, problem = self._ranked(settings.language), None
        voice = next((each for each in fitting if each.name == settings.name), None)
        if voice is None:
            usable = [each for each in (*fitting, *self._ranked("en"), *self.voices) if not needs_mbrola(each.name)]
            voice = (usable or fitting or self.voices)[0]
            if voice not in fitting:
                problem = f"No voice is installed for {_name_of(settings.language)}, so {voice.name} speaks instead."
            elif settings.name:
                problem = f"The chosen voice, {settings.name}, is no longer installed, so {voice.name} speaks instead."
        self._speech.setLocale(voice.locale)
        self._speech.setVoice(voice.handle)
        self._speech.setRate(settings.rate)
        self._speech.setVolume(settings.volume)
        return Answer(problem, list(dict.fromkeys(each.name for each in fitting)))

    def say(self, text: str) -> None:
        if self.voices:
            self._may_be_speaking = True
            self._speech.say(text.replace("<", " ").replace(">", " "))  # Some voices would take these for markup.

    def stop(self) -> None:
        # Qt's state cannot be used here, because it is still Ready while an utterance waits in the server.
        if self._may_be_speaking:
            self._speech.stop()
        self._may_be_speaking = False

    def _ranked(self, code: str) -> list[InstalledVoice]:
        return ranked(self.voices, code, QLocale.system(), self._default)


def _name_of(code: str) -> str:
    language = QLocale(code).language()
    return f"the language {code!r}" if language == QLocale.Language.C else QLocale.languageToString(language)


def _open_engine() -> Any:
    try:
        from PyQt5.QtTextToSpeech import QTextToSpeech
    except ImportError:
        return None
    speech = QTextToSpeech() if QTextToSpeech.availableEngines() else None
    return None if speech is None or speech.state() == QTextToSpeech.State.BackendError else speech


def main() -> None:
    application, timer, lines = QCoreApplication([]), QTimer(), SimpleQueue[str]()
    speaker = Speaker()

    def listen() -> None:
        while line := sys.stdin.readline():
            lines.put(line)
        lines.put("")

    def answer() -> None:
        if lines.empty():
            return
        if not (line := lines.get()):
            application.quit()
            return
        action, argument = json.loads(line)
        result = None
        if action == "choose":
            result = asdict(speaker.choose(VoiceSettings(**argument)))
        elif action == "say":
            speaker.say(argument)
        else:
            speaker.stop()
        print(json.dumps(result), flush=True)

    threading.Thread(target=listen, daemon=True).start()
    timer.timeout.connect(answer)
    timer.start(30)
    application.exec()


if __name__ == "__main__":
    main()
