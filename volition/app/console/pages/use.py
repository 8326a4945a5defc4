"""Step 5: type, or steer."""

from dataclasses import replace
from pathlib import Path

from PyQt5.QtCore import QLocale, Qt
from PyQt5.QtWidgets import QCheckBox

from volition.app.console.page import Host, Page, form, list_screens, select, show_field
from volition.app.console.pages.files import describe_file
from volition.app.console.theme import button, card, choices, label, row
from volition.app.paradigms import PARADIGMS
from volition.app.stage.startup import application
from volition.app.watching import VigilanceOptions
from volition.live.session import Session
from volition.speller.language import languages
from volition.store.models import load_model

_LAYOUTS = {
    "": "Letters with word prediction (6×6)",
    "keyboard": "Full keyboard",
    "needs": "Yes, no and needs",
    "classic": "Classic matrix, with no backspace",
    "file": "From a file…",
}


class UsePage(Page):
    def __init__(self, host: Host) -> None:
        super().__init__(host, "Use", "Everything is recorded, and typed text is saved as it appears.")
        self.model = choices([])
        self.layout_choice = choices((text, value) for value, text in _LAYOUTS.items())
        named = sorted((QLocale.languageToString(QLocale(code).language()), code) for code in languages())
        self._language = choices(
            [("No word prediction", "none"), *((name if name != "C" else code, code) for name, code in named)]
        )
        self._learn = QCheckBox("Learn this person's own &words")
        self._free = QCheckBox("Show only the &feedback, with no targets")
        self.screen_choice = choices([])
        self._form = form(
            ("&Model", self.model),
            ("&Keys", self.layout_choice),
            ("&Language", self._language),
            ("S&how", self.screen_choice),
            ("", self._learn),
            ("", self._free),
        )
        self.start = button("&Start", self._start, main=True)
        self._missing = label("This person has no model yet. Go to Calibrate first.", "alert")
        self.outcome, self._notes = label("", "heading"), label("", "quiet")
        self.outcome.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._text = ""
        self.result = card(self.outcome, self._notes, row(None, button("&Copy", self._copy)))
        self.arrange(self._missing, card(self._form, row(None, self.start)), self.result, None)
        self.model.currentIndexChanged.connect(self._show_fields)
        self.layout_choice.activated.connect(self._layout_chosen)

    def enter(self) -> None:
        profile, rig = self.workspace.profile, self.workspace.rig
        assert profile and rig
        self.model.clear()
        for path in self.workspace.models():
            self.model.addItem(", ".join(describe_file(path)[::-1]), str(path))
        self._use_layout(profile.layout)
        select(self._language, profile.language)
        self._learn.setChecked(profile.learn_words)
        list_screens(self.screen_choice, rig.setup.simulated)
        self._missing.setVisible(not self.model.count())
        self.start.setEnabled(bool(self.model.count()))
        self.result.hide()
        self._show_fields()
        self.start.setFocus()

    def _show_fields(self) -> None:
        live, kind = self.workspace.recording is None, Path(self.model.currentData() or "speller").name
        for field in (self.layout_choice, self._language, self._learn, self._free, self.screen_choice):
            paradigm = "imagery" if field is self._free else "" if field is self.screen_choice else "speller"
            show_field(self._form, field, live and paradigm in kind)

    def _use_layout(self, layout: str) -> None:
        if self.layout_choice.findData(layout) < 0:
            self.layout_choice.addItem(Path(layout).name, layout)
        select(self.layout_choice, layout)

    def _layout_chosen(self) -> None:
        if self.layout_choice.currentData() == "file":
            self.layout_choice.setCurrentIndex(0)
            self.ask_for_file("Choose a layout", "Layouts (*.txt *.csv *.tsv)", self._use_layout)

    def _start(self) -> None:
        workspace, profile, rig = self.workspace, self.workspace.profile, self.workspace.rig
        assert profile and rig
        path = Path(self.model.currentData())
        if workspace.recording:
            self.host.replay(workspace.recording, path)
            return
        model = load_model(path)
        profile.layout, profile.language = self.layout_choice.currentData(), self._language.currentData()
        profile.learn_words = self._learn.isChecked()
        profile.save()
        options = {
            "speller": replace(
                workspace.speller,
                layout=profile.layout or None,
                language=profile.language,
                learn_words=profile.learn_words,
            ),
            "imagery": replace(workspace.imagery, free=self._free.isChecked()),
            "vigilance": VigilanceOptions(),
        }[model.paradigm]
        self.host.run(
            {"speller": "Typing", "imagery": "Steering"}.get(model.paradigm, "Watching"),
            lambda: PARADIGMS[model.paradigm].begin_use(rig, model, options),
            self.screen_choice.currentData(),
            lambda session: self._finished(session, model.paradigm),
        )

    def _finished(self, session: Session, paradigm: str) -> None:
        assert session.decoder and self.workspace.rig
        self.host.go("Use")
        self._text = PARADIGMS[paradigm].describe_result(
            {**session.decoder.summary(), "simulated": self.workspace.rig.setup.simulated}
        )
        self.outcome.setText(self._text.rpartition("\n")[2][-400:] or "Nothing was typed.")
        self._notes.setText(
            "\n".join(dict.fromkeys(["The run is saved under Files.", *session.warnings, *session.decoder.warnings()]))
        )
        self.result.show()

    def _copy(self) -> None:
        if clipboard := application().clipboard():
            clipboard.setText(self._text)
