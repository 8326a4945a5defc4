"""Choosing the person's voice, its speed and its volume, and hearing them."""

from PyQt5.QtCore import QTimer
from PyQt5.QtGui import QHideEvent, QShowEvent
from PyQt5.QtWidgets import QComboBox, QWidget

from volition.app.console.page import form, select, show_field
from volition.app.console.theme import button, choices, column, label, line
from volition.app.console.workspace import Workspace
from volition.app.stage.speaker import needs_mbrola
from volition.app.stage.voice import Voice, voice_settings
from volition.basics.translation import translator
from volition.store.profiles import SPEECH_VOLUMES, Profile

_RATES = (
    ("Very slow", -80),
    ("Slow", -50),
    ("A little slow", -25),
    ("Normal", 0),
    ("A little fast", 10),
    ("Fast", 25),
    ("Very fast", 50),
)


class VoiceForm(QWidget):
    """The speech process runs only while this form is visible. Each change is kept and spoken at once."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._timer = workspace, QTimer(self)
        self._voice: Voice | None = None
        self._names: list[str] | None = None  # None until the speech process has listed them.
        self.name, self.variant, self.rate = choices([]), choices([]), choices(_RATES)
        self.volume = choices((f"{each}%", each) for each in SPEECH_VOLUMES[::-10])
        self.words, self.problem = line(""), label("", "alert")
        self.try_voice = button("Try the v&oice", self._speak)
        self._form = form(
            ("Vo&ice", self.name),
            ("Varia&nt", self.variant),
            ("Spee&d", self.rate),
            ("Volu&me", self.volume),
            ("&Words to try", self.words),
        )
        layout = column(self._form, self.try_voice, self.problem)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        self.name.activated.connect(self._keep_name)
        self.variant.activated.connect(self._keep_name)
        self.rate.activated.connect(lambda: self._keep(speech_rate=self.rate.currentData()))
        self.volume.activated.connect(lambda: self._keep(speech_volume=self.volume.currentData()))
        self.words.returnPressed.connect(self._speak)
        self._timer.timeout.connect(self._show_answer)

    @property
    def _profile(self) -> Profile:
        return self._workspace.profile or Profile()

    def showEvent(self, event: QShowEvent | None) -> None:
        self._close_voice()
        profile = self._profile
        self._voice, self._names = Voice(profile.language, profile), None
        self.name.clear()
        self.name.addItem("Looking for voices…")
        self.name.setEnabled(False)
        show_field(self._form, self.variant, False)
        self.problem.hide()
        _select_nearest(self.rate, profile.speech_rate)
        _select_nearest(self.volume, profile.speech_volume)
        self.words.setPlaceholderText(translator(profile.language)("Thank you"))
        self._timer.start(100)

    def hideEvent(self, event: QHideEvent | None) -> None:
        self._close_voice()

    def _close_voice(self) -> None:
        self._timer.stop()
        if self._voice:
            self._voice.close()
        self._voice = None

    def _show_answer(self) -> None:
        assert self._voice
        problem = self._voice.problem
        self.problem.setText(problem or "")
        self.problem.setVisible(bool(problem))
        if self._names is None and not self._voice.is_waiting:
            self._names = self._voice.names
            self._list_voices(self._names)

    def _list_voices(self, names: list[str]) -> None:
        """eSpeak has a hundred variants of each voice, named ``voice+variant``, so they have a list of their own."""
        chosen = voice_settings(self._profile.language, self._profile).name
        best = next((each for each in names if not needs_mbrola(each)), None)
        self.name.clear()
        self.name.addItem(f"Automatic: {best}" if best else "Automatic", "")
        for name in sorted((each for each in names if "+" not in each), key=lambda each: (needs_mbrola(each), each)):
            self.name.addItem(f"{name} (silent unless installed)" if needs_mbrola(name) else name, name)
        if chosen and chosen not in names:
            self.name.addItem(f"{chosen} (no longer installed)", chosen)
        plain, _, variant = chosen.partition("+") if chosen in names else (chosen, "", "")
        select(self.name, plain)
        self.name.setEnabled(self.name.count() > 1)
        prefix = f"{plain or best}+"
        self.variant.clear()
        self.variant.addItem("Plain", "")
        for name in sorted((each for each in names if each.startswith(prefix)), key=str.casefold):
            self.variant.addItem(name.removeprefix(prefix), name)
        select(self.variant, prefix + variant)
        show_field(self._form, self.variant, self.variant.count() > 1)

    def _keep_name(self) -> None:
        variant = self.variant.currentData() if self.sender() is self.variant else ""
        voices = {**self._profile.voices}
        voices[voice_settings(self._profile.language).language] = variant or self.name.currentData()
        self._keep(voices={code: name for code, name in voices.items() if name})
        self._list_voices(self._names or [])

    def _keep(self, **changes: object) -> None:
        self._workspace.keep(**changes)
        if self._voice:
            self._voice.choose(self._profile.language, self._profile)
        self._speak()

    def _speak(self) -> None:
        if self._voice:
            self._voice.say(self.words.text().strip() or self.words.placeholderText())


def _select_nearest(box: QComboBox, value: int) -> None:
    box.setCurrentIndex(min(range(box.count()), key=lambda index: abs(box.itemData(index) - value)))
