"""Step 5: type, or steer."""

from functools import partial

from PyQt5.QtCore import Qt

from volition.app.console.page import Host, Page, form, list_screens, show_field
from volition.app.console.pages.files import describe_file
from volition.app.console.theme import button, card, choices, label, row
from volition.app.console.views.options_form import OptionsForm
from volition.app.stage.startup import application
from volition.live.session import Session
from volition.paradigms.running import Outcome, Plan, outcome_of, plan_use
from volition.paradigms.table import every_paradigm, named


class UsePage(Page):
    def __init__(self, host: Host) -> None:
        super().__init__(host, "Use", "Everything is recorded, and typed text is saved as it appears.")
        self.model = choices([])
        self.screen_choice = choices([])
        self.forms = {each.name: OptionsForm(each.use_controls) for each in every_paradigm()}
        self._form = form(("&Model", self.model), ("S&how", self.screen_choice))
        self.start = button("&Start", self._start, main=True)
        self._missing = label("This person has no model yet. Go to Calibrate first.", "alert")
        self.outcome, self._notes = label("", "heading"), label("", "quiet")
        self.outcome.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._text = ""
        self.result = card(self.outcome, self._notes, row(None, button("&Copy", self._copy)))
        self.arrange(self._missing, card(self._form, *self.forms.values(), row(None, self.start)), self.result, None)
        self.model.currentIndexChanged.connect(self._show_fields)

    def enter(self) -> None:
        profile, rig = self.workspace.profile, self.workspace.rig
        assert profile and rig
        self.model.clear()
        for each in self.workspace.models():
            self.model.addItem(", ".join(describe_file(each.path)[::-1]), each)
        for name, options in self.forms.items():
            options.show_options(self.workspace.options_for(named(name)))
        list_screens(self.screen_choice, rig.setup.simulated)
        self._missing.setVisible(not self.model.count())
        self.start.setEnabled(bool(self.model.count()))
        self.result.hide()
        self._show_fields()
        self.start.setFocus()

    def _show_fields(self) -> None:
        live, shelved = self.workspace.recording is None, self.model.currentData()
        show_field(self._form, self.screen_choice, live)
        for name, options in self.forms.items():
            options.setVisible(live and shelved is not None and name == shelved.model.paradigm)

    def _start(self) -> None:
        workspace, rig, shelved = self.workspace, self.workspace.rig, self.model.currentData()
        assert rig
        if workspace.recording:
            self.host.replay(workspace.recording, shelved.path)
            return
        paradigm = named(shelved.model.paradigm)
        options = self.forms[paradigm.name].applied_to(workspace.options_for(paradigm))
        workspace.remember(options)
        self.begin(plan_use(paradigm, options, shelved.path, rig.setup), self.screen_choice.currentData())

    def begin(self, plan: Plan, screen: int | None) -> None:
        assert self.workspace.rig
        setup = self.workspace.rig.setup

        def conclude(session: Session) -> None:
            self.host.work("Saving", partial(outcome_of, session, plan, setup), self._finished)

        self.host.run(plan, screen, conclude)

    def _finished(self, outcome: Outcome) -> None:
        self.host.go("Use")
        self._text = outcome.describe()
        self.outcome.setText(self._text.rpartition("\n")[2][-400:] or "Nothing was typed.")
        self._notes.setText("\n".join(["The run is saved under Files.", *outcome.warnings]))
        self.result.show()

    def _copy(self) -> None:
        if clipboard := application().clipboard():
            clipboard.setText(self._text)
