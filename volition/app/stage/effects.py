"""What a scene does outside its window: speech, the clipboard and keystrokes."""

from collections.abc import Callable

from PyQt5.QtGui import QGuiApplication

from volition.app.stage.keystrokes import Keystrokes
from volition.app.stage.voice import Voice
from volition.basics.errors import VolitionError
from volition.signals.scenes import Effect, Scene
from volition.store.home import Person
from volition.store.profiles import Profile


class Effects:
    def __init__(self, warn: Callable[[str], None], person: Person | None = None) -> None:
        self._warn, self._person = warn, person
        self._voice: Voice | None = None
        self._has_spoken = False
        self._keystrokes: Keystrokes | None = None

    def prepare(self, first: Scene) -> None:
        """A voice can take seconds to start, so that is done before it is needed."""
        self._voice = self._open_voice(first.voice) if first.voice else None
        if first.stays_beside:
            self._keystrokes = Keystrokes()
            if self._keystrokes.problem:
                self._warn(self._keystrokes.problem)

    @property
    def problem(self) -> str | None:
        """Why speech or keystrokes do not work, for as long as that holds."""
        if self._voice and (problem := self._voice.problem) and self._has_spoken:
            return problem
        return self._keystrokes.problem if self._keystrokes else None

    def report_problems(self) -> None:
        """Warn of the problem, if there is one. Call this often."""
        if problem := self.problem:
            self._warn(problem)

    def close(self) -> None:
        if self._voice:
            self._voice.finish()

    def carry_out(self, effect: Effect) -> None:
        if effect.action == "speak":
            self._voice = self._voice or self._open_voice("none")
            self._has_spoken = True
            self._voice.say(effect.text)
        elif effect.action == "stop":
            if self._voice:
                self._voice.stop()
        elif effect.action == "send" and self._keystrokes and not self._keystrokes.problem:
            self._keystrokes.send(effect.text)
        elif (
            effect.action in ("copy", "send")
            and effect.text.strip("\b\n")
            and (clipboard := QGuiApplication.clipboard())
        ):
            clipboard.setText(effect.text if effect.action == "copy" else effect.text.rstrip())

    def _open_voice(self, language: str) -> Voice:
        try:
            profile = Profile.load(self._person) if self._person else None
        except VolitionError as error:
            self._warn(f"The chosen voice cannot be read, so the default one speaks. {error}")
            profile = None
        return Voice(language, profile)
