"""Step 4: calibrate, and hear how it went."""

from collections.abc import Callable
from pathlib import Path

from PyQt5.QtCore import QUrl
from PyQt5.QtGui import QDesktopServices
from PyQt5.QtWidgets import QLineEdit

from volition.app.console.page import Host, Page, form, list_screens, select, show_field
from volition.app.console.theme import button, card, choices, complain, label, row
from volition.app.console.views.options_form import OptionsForm
from volition.calibration.runs import Request
from volition.drivers.intake.reading import Reading
from volition.live.session import Session
from volition.paradigms.calibrating import Destination, Fitted, fit_and_save
from volition.paradigms.running import Plan, plan_uncalibrated, with_earlier
from volition.paradigms.self_teaching import Keeping
from volition.paradigms.table import every_paradigm, named


class CalibratePage(Page):
    def __init__(self, host: Host, use: Callable[[Plan, int | None], None]) -> None:
        super().__init__(
            host,
            "Calibrate",
            "Volition learns this person's brain responses. Calibrate again whenever typing gets worse.",
        )
        self.paradigm = choices((each.goal, each.name) for each in every_paradigm())
        self.screen_choice = choices([])
        self.forms = {each.name: OptionsForm(each.calibration_controls) for each in every_paradigm()}
        self.events = QLineEdit()
        self.events.setPlaceholderText("Only if Volition does not know the markers: such as T1=left,T2=right")
        self._form = form(
            ("&Goal", self.paradigm),
            ("S&how", self.screen_choice),
            ("Mar&kers", self.events),
        )
        self._explained = label()
        self._use, self._trade_off = use, label("", "quiet")
        self.start, self.start_now = button("&Calibrate", self._start, main=True), button("&Start now", self._start_now)
        self.headline, self.verdict = label("", "heading"), label()
        self.report = button("Open the &report", self._open_report)
        self.next = button("&Next: use", lambda: host.go("Use"), main=True)
        self.result = card(self.headline, self.verdict, row(None, self.report, self.next))
        self.arrange(
            card(
                self._form,
                *self.forms.values(),
                self._explained,
                row(self._trade_off, self.start_now, self.start, stretch=(1, 0, 0)),
            ),
            self.result,
            None,
        )
        self.fitted: Fitted | None = None
        self.paradigm.currentIndexChanged.connect(self._show_fields)

    def enter(self) -> None:
        assert self.workspace.profile and self.workspace.rig
        select(self.paradigm, self.workspace.profile.paradigm)
        list_screens(self.screen_choice, self.workspace.rig.setup.simulated)
        self.result.hide()
        self._show_fields()
        self.start.setFocus()

    def fit(self, recording: Path, request: Request) -> None:
        destination = Destination(self.workspace.person)
        self.host.work(
            "Fitting the model",
            lambda progress: fit_and_save([recording], request, destination, progress),
            self._fitted,
        )

    def _show_fields(self) -> None:
        live, chosen = self.workspace.recording is None, named(self.paradigm.currentData())
        for field, shown in ((self.paradigm, live), (self.screen_choice, live), (self.events, not live)):
            show_field(self._form, field, shown)
        for name, options in self.forms.items():
            options.setVisible(live and name == chosen.name)
        self._explained.setText(chosen.instructions if live else "The model is fitted from the recording.")
        self.start_now.setVisible(live and chosen.uncalibrated is not None)
        self._trade_off.setText(chosen.uncalibrated.trade_off if live and chosen.uncalibrated else "")

    def _start_now(self) -> None:
        workspace, paradigm = self.workspace, named(self.paradigm.currentData())
        assert workspace.rig
        setup, options = workspace.rig.setup, self.forms[paradigm.name].applied_to(workspace.options_for(paradigm))
        keeping = Keeping(Request(reading=setup.reading), Destination(workspace.person))
        self._use(plan_uncalibrated(paradigm, options, keeping, setup), self.screen_choice.currentData())

    def _start(self) -> None:
        workspace, rig = self.workspace, self.workspace.rig
        assert rig
        if workspace.recording:
            self.fit(
                workspace.recording,
                Request(reading=Reading(rig.setup.channels, events=self.events.text().strip() or None)),
            )
            return
        paradigm = named(self.paradigm.currentData())
        options = self.forms[paradigm.name].applied_to(paradigm.own(workspace.options.values()))
        self.host.run(Plan(paradigm, options), self.screen_choice.currentData(), self._recorded)

    def _recorded(self, session: Session) -> None:
        assert self.workspace.rig
        paradigm = named(self.paradigm.currentData())
        self.fit(session.recorder.path, with_earlier(Request(), paradigm, self.workspace.rig.setup))
        if session.health.warnings:
            complain(self, "\n".join(session.health.warnings))

    def _fitted(self, fitted: Fitted) -> None:
        self.fitted = fitted
        if profile := self.workspace.profile:
            profile.paradigm = fitted.model.paradigm
            profile.save()
        self.host.go("Calibrate" if self.workspace.rig else "Files")
        self.headline.setText(fitted.verdict.headline)
        self.verdict.setText("\n".join([fitted.verdict.text, *fitted.warnings[:4]]))
        self.report.setEnabled(fitted.report is not None)
        self.result.show()
        (self.next if fitted.model.findings.better_than_chance else self.start).setFocus()

    def _open_report(self) -> None:
        if self.fitted and self.fitted.report:
            QDesktopServices.openUrl(QUrl.fromLocalFile(str(self.fitted.report)))
