"""The person's language, pace, colours, phrases and voice, and trying the alarms."""

import time
from functools import partial
from pathlib import Path

from babel import Locale
from PyQt5.QtCore import QTimer
from PyQt5.QtGui import QHideEvent
from PyQt5.QtWidgets import QPlainTextEdit, QTabWidget

from volition.app.console.dialogs import ask_for_files
from volition.app.console.page import Host, Page, form, select
from volition.app.console.readiness import Readiness
from volition.app.console.theme import button, choices, column, container, label, line, row
from volition.app.console.views.language_model import LanguageModelChoice
from volition.app.console.views.options_form import OptionsForm
from volition.app.console.views.run_panel import SceneView
from volition.app.console.views.voice_form import VoiceForm
from volition.basics.errors import VolitionError
from volition.basics.translation import translated_languages
from volition.paradigms.speller.options import SpellerOptions
from volition.paradigms.speller.record import PARADIGM
from volition.paradigms.speller.words import teach
from volition.signals.scenes import Sound
from volition.speller.keyboard.phrases import checked_phrases
from volition.speller.language.text import languages
from volition.store.model_folder import usual_model

_TRIAL_MS = 1900


def _languages() -> list[tuple[str, str]]:
    names = {code: Locale("en").languages.get(code, code) for code in languages()}
    others = sorted(
        (f"{name} (keys and words only)", code) for code, name in names.items() if code not in translated_languages()
    )
    return [*((names[code], code) for code in translated_languages()), ("English, with no prediction", "none"), *others]


class PersonalPage(Page):
    def __init__(self, host: Host) -> None:
        super().__init__(host, "Personal", "Changes are kept at once, and hold from the next run.")
        assert PARADIGM.accessibility
        self._accessibility = PARADIGM.accessibility
        self.language, self.options = (
            choices(_languages()),
            OptionsForm(self.workspace, PARADIGM, self._accessibility.controls),
        )
        self.phrases, self.names, self.taught = QPlainTextEdit(), line("Names, with commas between"), label("", "quiet")
        self.phrases.setAccessibleName("Phrases")
        self.phrases.setPlaceholderText("The person's own phrases, one to a line")
        self.phrases.setTabChangesFocus(True)
        self.add_names = button("&Add", lambda: self._teach(self.names.text().split(","), []))
        writing = button(
            "Learn from their &writing…",
            lambda: ask_for_files(self, "Text files", "Text (*.txt *.md *.csv)", partial(self._teach, [])),
        )
        self.readiness, self.caution = Readiness(), label("", "alert")
        self.try_call = button("Try the &call", lambda: self._sound(Sound.CALL))
        self.try_fault = button("Try the lost-&signal alarm", lambda: self._sound(Sound.FAULT))
        self.language_model = LanguageModelChoice(host)
        self.voice = VoiceForm(self.workspace)
        heard = label("Check that each can be heard from wherever the carer will be.", "quiet")
        alarms = column(label("Alarms", "heading"), heard, self.try_call, self.try_fault)
        predicting = form(("&Language", self.language), ("Word off&ers", self.language_model))
        self.tabs = QTabWidget()
        for title, layout in (
            ("Eyes and pace", column(predicting, self.options, None)),
            ("Phrases", column(self.phrases, row(self.names, self.add_names), writing, self.taught)),
            ("Sound", column(label("Speech", "heading"), self.voice, alarms, self.readiness, None)),
        ):
            self.tabs.addTab(container(layout, 8), title)
        self.page, self.preview = choices([]), SceneView()
        styled = column(form(("Pre&view", self.page)), self.preview, self.caution, stretch=(0, 1))
        self.arrange(row(self.tabs, styled, stretch=(1, 1)), stretch=(1,))
        self.language.activated.connect(self._keep_language)
        self._typing = QTimer(self)  # Phrases are kept when the typing pauses.
        self._typing.setSingleShot(True)
        self._typing.timeout.connect(self._keep_phrases)
        self.phrases.textChanged.connect(lambda: self._typing.start(400))
        self.options.changed.connect(self._show_preview)
        self.page.activated.connect(self._show_preview)
        self.names.returnPressed.connect(self.add_names.click)

    def enter(self) -> None:
        profile = self.workspace.profile
        assert profile
        select(self.language, profile.language)
        self.options.refresh()
        self.language_model.refresh()
        self.phrases.blockSignals(True)
        self.phrases.setPlainText("\n".join(profile.phrases))
        self.phrases.blockSignals(False)
        self.taught.setText("Names and writing make the word offers the person's own.")
        self.readiness.check(None)  # The voice's form shows its own problems.
        self._show_preview()
        self.tabs.setFocus()

    def _keep_language(self) -> None:
        self.workspace.keep(language=self.language.currentData())
        self._show_preview()

    def _keep_phrases(self) -> None:
        try:
            self.workspace.keep(phrases=checked_phrases(self.phrases.toPlainText().splitlines()))
        except VolitionError as error:
            self._warn(f"Not kept yet: {error}")
        else:
            self.page.setCurrentText("phrases")
            self._show_preview()

    def _show_preview(self) -> None:
        workspace, shown = self.workspace, self.page.currentText()
        assert workspace.profile
        options = workspace.options_for(PARADIGM)
        assert isinstance(options, SpellerOptions)
        model = usual_model(workspace.person, PARADIGM.name, not workspace.rig or workspace.rig.setup.simulated)
        try:
            scenes = self._accessibility.previews(options, workspace.profile, model)
        except VolitionError as error:
            self._warn(str(error))
            return
        self.page.clear()
        self.page.addItems(scenes)
        self.page.setCurrentText(shown)
        self.preview.show_scene(scenes[self.page.currentText()])
        self._warn((model and self._accessibility.mismatch(options, model)) or "")

    def _warn(self, message: str) -> None:
        self.caution.setText(self.explained(message))
        self.caution.setVisible(bool(message))

    def _teach(self, names: list[str], files: list[str]) -> None:
        def taught(warnings: list[str]) -> None:
            self.names.clear()
            self.taught.setText(self.explained("They are learnt, and will be offered.", *warnings))

        person, code = self.workspace.person, self.language.currentData().replace("none", "en")
        if files or any(map(str.strip, names)):
            self.host.work("Learning the words", lambda _: teach(person, code, names, list(map(Path, files))), taught)

    def _sound(self, sound: Sound) -> None:
        self.readiness.alarm.follow(sound, time.monotonic())
        QTimer.singleShot(_TRIAL_MS, lambda: self.readiness.alarm.follow(None, 0))

    def hideEvent(self, event: QHideEvent | None) -> None:
        if self._typing.isActive():
            self._typing.stop()
            self._keep_phrases()
