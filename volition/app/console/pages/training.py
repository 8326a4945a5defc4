"""Learning imagery over days: today's training, advice, and progress."""

from dataclasses import replace
from functools import partial

from volition.app.console.page import Host, Page, form, list_screens, show_field
from volition.app.console.theme import button, card, choices, label, row
from volition.app.console.views.progress import ProgressView
from volition.app.console.views.warning_list import WarningList
from volition.basics.translation import translator
from volition.calibration.imagery.best_pair import BEST_PAIR
from volition.imagery.levels import LEVELS, TRAINING
from volition.imagery.training import ADVICE
from volition.live.session import Session
from volition.paradigms.catalogue import standing_of
from volition.paradigms.imagery.options import ImageryOptions
from volition.paradigms.imagery.progress import days_of, level_reached
from volition.paradigms.imagery.record import PARADIGM
from volition.paradigms.running import Outcome, outcome_of, plan_use
from volition.store.model_folder import StoredModel, models_of, open_model
from volition.store.progress import load_progress


class TrainingPage(Page):
    def __init__(self, host: Host) -> None:
        super().__init__(host, "Training", "")
        self.start = button("&Start today's training", self._start, main=True)
        self.find_pair = button("Find the best &pair of movements", self._find_pair)
        self.screen_choice, self.progress, self.advice = choices([]), ProgressView(), label()
        self._form = form(("S&how", self.screen_choice))
        self.outcome, self.warnings = label(), WarningList()
        self.result = card(self.outcome, self.warnings)
        self.arrange(
            self.result,
            card(label("Progress", "heading"), self.progress, stretch=(0, 1)),
            card(label("How to imagine", "heading"), self.advice),
            stretch=(0, 1, 0),
            footer=row(self.find_pair, self._form, self.start, stretch=(0, 1, 0)),
        )

    def enter(self) -> None:
        workspace = self.workspace
        runs, damage = load_progress(workspace.person)
        workspace.warn(*damage)
        self.progress.show_days(days_of(runs))
        tr = translator(self._options().code)
        self.advice.setText("\n".join(f"•  {tr(each)}" for each in ADVICE))
        self.result.hide()
        rig = workspace.rig if workspace.rig and not (workspace.recording or workspace.rig.setup.markers) else None
        stored = self._model() if rig else None
        self.start.setEnabled(stored is not None)
        self.find_pair.setEnabled(rig is not None)
        show_field(self._form, self.screen_choice, rig is not None)
        if rig is None:
            self.hint.setText("To train, connect an amplifier on the Source page, with Volition's own stimuli.")
            return
        list_screens(self.screen_choice, workspace)
        if stored is None:
            self.hint.setText("Training needs a first calibration. Finding the best pair is one, in five minutes.")
            self.find_pair.setFocus()
            return
        level = level_reached(runs, TRAINING, rig.setup.simulated)
        what = "one command" if self._is_switch(stored) else " and ".join(stored.model.options.classes or ())
        self.hint.setText(
            f"Today: {what}, at level {level} of {LEVELS[-1]}, for about six minutes. "
            "The model learns from each trial, and the targets take longer to reach as the person improves."
        )
        self.start.setFocus()

    def _options(self) -> ImageryOptions:
        return PARADIGM.own([self.workspace.options_for(PARADIGM)])

    def _model(self) -> StoredModel | None:
        assert self.workspace.rig
        return next(iter(models_of(self.workspace.person, PARADIGM.name, self.workspace.rig.setup.simulated)), None)

    def _is_switch(self, stored: StoredModel) -> bool:
        return self._options().switch or stored.model.findings.is_only_a_switch

    def _find_pair(self) -> None:
        self.workspace.remember(PARADIGM, "classes", BEST_PAIR)
        self.workspace.keep(paradigm=PARADIGM.name)
        self.host.go("Calibrate")

    def _start(self) -> None:
        """Training drives no other program, whatever is chosen on the Use page."""
        rig, stored = self.workspace.rig, self._model()
        assert rig and stored
        options = replace(self._options(), task=TRAINING, switch=self._is_switch(stored), free=False)
        plan = plan_use(PARADIGM, replace(options, press=None, udp=None, publish=None), stored.path, rig.setup)

        def conclude(session: Session) -> None:
            self.host.work("Saving", partial(outcome_of, session, plan, rig.setup), self._finished)

        self.host.run(plan, self.screen_choice.currentData(), conclude)

    def _finished(self, outcome: Outcome) -> None:
        self.host.go("Training")
        notes, learnt = [outcome.describe().rpartition("\n")[2]], outcome.written["model"]
        if learnt and learnt != outcome.written["started_from"]:
            notes += ["What was learnt is saved as a model.", standing_of(self.workspace.person, open_model(learnt))[1]]
        self.outcome.setText(" ".join(notes))
        self.warnings.show_text(self.explained(*outcome.warnings))
        self.result.show()
