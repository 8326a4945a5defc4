"""Step 5: type, or steer."""

from functools import partial
from pathlib import Path

from PyQt5.QtCore import Qt

from volition.app.console.flag_names import flags_in, in_console_terms
from volition.app.console.page import Host, Page, form, list_screens, show_field
from volition.app.console.readiness import Readiness
from volition.app.console.theme import button, card, choices, label, row
from volition.app.console.views.options_form import OptionsForm
from volition.app.console.views.warning_list import WarningList
from volition.app.stage.startup import application
from volition.live.session import Session
from volition.paradigms.catalogue import ModelEntry, standing_of
from volition.paradigms.record import Text
from volition.paradigms.running import Outcome, Plan, outcome_of, plan_use
from volition.paradigms.table import every_paradigm, of_model
from volition.store.model_folder import open_model

_PUBLISH = Text("publish", "&Publish as", "An LSL stream name, to share results and stimuli")


class UsePage(Page):
    def __init__(self, host: Host) -> None:
        super().__init__(host, "Use", "Everything is recorded, and typed text is saved as it appears.")
        self.model, self.screen_choice, self.about = choices([]), choices([]), label("", "quiet")
        self.forms = {
            each.name: OptionsForm(self.workspace, each, (*each.use_controls, _PUBLISH)) for each in every_paradigm()
        }
        self._form = form(("&Model", self.model), ("", self.about), ("S&how", self.screen_choice))
        self.start = button("&Start", self._start, main=True)
        self.caution, self.readiness = label("", "alert"), Readiness()
        self.as_switch = button("Use it as a s&witch", self._use_as_switch)
        self.outcome, self._notes = label("", "heading"), label("", "quiet")
        self.outcome.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._text, self.warnings = "", WarningList()
        self.result = card(row(self.outcome, button("&Copy", self._copy), stretch=(1, 0)), self._notes, self.warnings)
        choosing = card(self._form, *self.forms.values())
        cautioning = row(self.caution, self.as_switch, stretch=(1, 0))
        self.arrange(self.result, self.readiness, cautioning, choosing, None, footer=row(None, self.start))
        self.model.currentIndexChanged.connect(self._show_fields)
        for options in self.forms.values():
            options.changed.connect(self._show_cautions)

    def enter(self) -> None:
        profile = self.workspace.profile
        assert profile
        rig = self.workspace.rig
        assert rig

        def rank(entry: ModelEntry) -> tuple[bool, bool, bool]:
            model = entry.stored.model
            may_fit = rig.info.has(model.preprocessing.channels) or model.options.channels
            return not may_fit, entry.stored.is_set_aside, model.paradigm != profile.paradigm

        entries = sorted(self.workspace.models(), key=rank)
        self.model.clear()
        for each in entries:
            self.model.addItem(each.name, each)
        list_screens(self.screen_choice, self.workspace)
        self.start.setEnabled(bool(entries))
        self.result.hide()
        self._show_fields()
        self.start.setFocus()
        if not self.workspace.recording:
            self.readiness.check(profile.language, profile)

    def choose(self, model: Path) -> None:
        for index in range(self.model.count()):
            if self.model.itemData(index).stored.path == model:
                self.model.setCurrentIndex(index)

    def begin(self, plan: Plan, screen: int | None) -> None:
        assert self.workspace.rig
        setup = self.workspace.rig.setup

        def conclude(session: Session) -> None:
            self.host.work("Saving", partial(outcome_of, session, plan, setup), self._finished)

        self.workspace.keep(paradigm=plan.paradigm.name)
        self.host.run(plan, screen, conclude)

    def _show_fields(self) -> None:
        assert self.workspace.rig
        entry: ModelEntry | None = self.model.currentData()
        live = self.workspace.recording is None
        show_field(self._form, self.screen_choice, live and not self.workspace.rig.setup.markers)
        for name, options in self.forms.items():
            options.refresh()
            options.setVisible(live and entry is not None and name == entry.stored.model.paradigm)
        self._show_cautions()

    def _show_cautions(self) -> None:
        entry: ModelEntry | None = self.model.currentData()
        live, cautions = self.workspace.recording is None, ["This person has no model yet. Go to Calibrate."]
        if entry:
            model, paradigm = entry.stored.model, of_model(entry.stored.model)
            options = self.workspace.options_for(paradigm)
            mismatch = paradigm.accessibility.mismatch(options, model) if paradigm.accessibility else None
            cautions = list(paradigm.cautions(model, options))
            if mismatch:
                cautions.append(mismatch)
            if live and entry.stored.is_set_aside:
                cautions.append("This model is set aside, so it may have been fitted on somebody else's EEG.")
        self.about.setText(in_console_terms(entry.about) if entry else "")
        self.caution.setText(self.explained(*cautions))
        self.caution.setVisible(bool(cautions))
        self.as_switch.setVisible(live and "--switch" in flags_in(" ".join(cautions)))

    def _use_as_switch(self) -> None:
        self.workspace.remember(of_model(self.model.currentData().stored.model), "switch", True)
        self._show_fields()
        self.start.setFocus()

    def _start(self) -> None:
        workspace, stored = self.workspace, self.model.currentData().stored
        assert workspace.rig
        if workspace.recording:
            self.host.replay(workspace.recording, stored.path)
            return
        paradigm = of_model(stored.model)
        plan = plan_use(paradigm, workspace.options_for(paradigm), stored.path, workspace.rig.setup)
        self.begin(plan, self.screen_choice.currentData())

    def _finished(self, outcome: Outcome) -> None:
        self.host.go("Use")
        self._text = outcome.describe()
        self.outcome.setText(self._text.rpartition("\n")[2][-400:] or self._text[-400:].strip() or "Nothing was typed.")
        notes, person = ["The run is saved under Files."], self.workspace.person
        if outcome.written.get("report") and (learnt := outcome.written["model"]):
            notes += ["What was learnt is saved as a model.", standing_of(person, open_model(learnt))[1]]
        self._notes.setText(" ".join(notes))
        self.warnings.show_text(self.explained(*outcome.warnings))
        self.result.show()

    def _copy(self) -> None:
        if clipboard := application().clipboard():
            clipboard.setText(self._text)
