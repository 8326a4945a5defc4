"""Step 4: calibrate and hear how it went, or start without."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from volition.app.console.dialogs import show_warning
from volition.app.console.page import Host, Page, Task, form, list_screens, select, show_field
from volition.app.console.readiness import Readiness
from volition.app.console.theme import button, card, choices, label, row
from volition.app.console.views.fitting import VerdictCard, fit_set_aside, folder_choice, list_methods
from volition.app.console.views.options_form import OptionsForm
from volition.calibration.runs import Request
from volition.drivers.intake.reading import Reading
from volition.live.session import Session
from volition.paradigms.calibrating import Destination, Fitted, SelfTaughtSaver, fit_and_save
from volition.paradigms.catalogue import speeds_by_stimulation
from volition.paradigms.record import RunOptions
from volition.paradigms.running import Plan, plan_uncalibrated, with_earlier_model
from volition.paradigms.table import AnyParadigm, every_paradigm, named


class CalibratePage(Page):
    def __init__(self, host: Host) -> None:
        super().__init__(host, "Calibrate, or start now", "")
        self.paradigm = choices((each.goal, each.name) for each in every_paradigm())
        self.screen_choice, self.method, self.transfer = choices([]), choices([]), folder_choice(self)
        self.stimulation, self.suits, self.speeds = choices([]), label("", "quiet"), label()
        self.forms = {
            each.name: OptionsForm(self.workspace, each, each.calibration_controls) for each in every_paradigm()
        }
        self._form = form(
            ("&Goal", self.paradigm),
            ("S&timulation", self.stimulation),
            ("", self.suits),
            ("", self.speeds),
            ("S&how", self.screen_choice),
            ("M&ethod", self.method),
            ("Other &people", self.transfer),
        )
        self._trade_off = label("", "quiet")
        self.start, self.start_now = button("&Calibrate", self._start, main=True), button("&Start now", self._start_now)
        self.next = button("&Next: use", self._go_on, main=True)
        self.result = VerdictCard(self.next)
        footer = row(self._trade_off, self.start_now, self.start, stretch=(1, 0, 0))
        self.readiness = Readiness()
        self.arrange(self.result, card(self._form, *self.forms.values()), self.readiness, None, footer=footer)
        self.paradigm.currentIndexChanged.connect(self._list_stimulations)
        self.stimulation.currentIndexChanged.connect(self._show_fields)

    def enter(self) -> None:
        assert self.workspace.profile
        select(self.paradigm, self.workspace.profile.paradigm)
        list_screens(self.screen_choice, self.workspace)
        self.result.hide()
        self._list_stimulations()
        self.start.setFocus()
        if not self.workspace.recording:
            self.readiness.check(self.workspace.profile.language, self.workspace.profile)

    def _chosen(self) -> AnyParadigm:
        return named(self.paradigm.currentData(), self.stimulation.currentData())

    def _options(self) -> RunOptions:
        return replace(self.workspace.options_for(self._chosen()), stimulation=self.stimulation.currentData())

    def _list_stimulations(self) -> None:
        """The choice begins at that of the person's default model, which is the usual one unless they chose another."""
        paradigm, entries = named(self.paradigm.currentData()), self.workspace.models()
        own = (each.stored.model for each in entries if each.is_default and each.stored.model.paradigm == paradigm.name)
        self.stimulation.blockSignals(True)
        self.stimulation.clear()
        for each in paradigm.variants:
            self.stimulation.addItem(each.title, each.stimulation)
        select(self.stimulation, next((each.options.stimulation for each in own), None))
        self.stimulation.blockSignals(False)
        self.speeds.setText(speeds_by_stimulation(paradigm, entries))
        self._show_fields()

    def _show_fields(self) -> None:
        assert self.workspace.rig
        live, chosen = self.workspace.recording is None, self._chosen()
        is_shown = live and not self.workspace.rig.setup.markers
        self.suits.setText(next((each.suits for each in chosen.variants if each.stimulation == chosen.stimulation), ""))
        for text in (self.suits, self.speeds):
            show_field(self._form, text, is_shown and bool(text.text()))
        show_field(self._form, self.stimulation, live and bool(chosen.variants))
        for field, shown in ((self.paradigm, live), (self.screen_choice, is_shown), (self.method, live)):
            show_field(self._form, field, shown)
        show_field(self._form, self.transfer, "--transfer" in chosen.fitter.flags)
        if tuple(self.method.itemData(index) for index in range(self.method.count())) != chosen.fitter.methods:
            list_methods(self.method, chosen)
            self.transfer.setCurrentIndex(0)  # Their recordings were for the other goal.
        for name, options in self.forms.items():
            options.refresh()
            options.setVisible(is_shown and name == chosen.name and bool(chosen.calibration_controls))
        theirs = "Start the other program's calibration, and press “End the run” here when it is over."
        of_file = "The model is fitted from the recording. The Methods page has more choices."
        self.hint.setText(chosen.instructions if is_shown else theirs if live else of_file)
        self.start_now.setVisible(live and chosen.uncalibrated is not None)
        self._trade_off.setText(chosen.uncalibrated.trade_off if live and chosen.uncalibrated else "")

    def _start_now(self) -> None:
        workspace, paradigm = self.workspace, self._chosen()
        assert workspace.rig
        request = Request(None, self.method.currentData(), workspace.reading)
        saver = SelfTaughtSaver(request, Destination(workspace.person))
        plan = plan_uncalibrated(paradigm, workspace.options_for(paradigm), saver, workspace.rig.setup)
        self.host.use(plan, self.screen_choice.currentData())

    def _start(self) -> None:
        workspace, paradigm = self.workspace, self._chosen()
        assert workspace.rig
        transfer = self.transfer.currentData() if self.transfer.isVisible() else None
        if workspace.recording:
            self._fit(workspace.recording, Request(reading=workspace.reading, transfer=transfer))
            return
        request = Request(paradigm.name, self.method.currentData(), workspace.reading, transfer)
        paradigm.fitter.check(request)
        then = partial(self._recorded, with_earlier_model(request, paradigm, workspace.rig.setup))
        self.host.run(Plan(paradigm, self._options()), self.screen_choice.currentData(), then)

    def _recorded(self, request: Request, session: Session) -> None:
        self._fit(session.recorder.path, request)
        if session.health.warnings:
            show_warning(self, self.explained(*session.health.warnings))

    def _fit(self, recording: Path, request: Request) -> None:
        fit = fit_set_aside if self.workspace.recording else fit_and_save

        def fitting(reading: Reading) -> Task:
            return partial(fit, [recording], replace(request, reading=reading), Destination(self.workspace.person))

        self.host.read("Fitting the model", request.reading, fitting, self._fitted)

    def _fitted(self, fitted: Fitted) -> None:
        if not self.workspace.recording:
            self.workspace.keep(paradigm=fitted.model.paradigm)
        self.host.go("Calibrate")
        self.result.show_fitted(fitted, self)
        (self.start if fitted.model.findings.cautions else self.next).setFocus()

    def _go_on(self) -> None:
        """The model just fitted is offered, whether or not it is the default, for its recording or its stimulation."""
        if (fitted := self.result.fitted) and (self.workspace.recording or self.speeds.text()):
            self.host.open_in_use(fitted.path)
        else:
            self.host.go("Use")
