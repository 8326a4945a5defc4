"""Step 4: calibrate, and hear how it went."""

from dataclasses import replace
from pathlib import Path

from PyQt5.QtCore import QUrl
from PyQt5.QtGui import QDesktopServices
from PyQt5.QtWidgets import QLineEdit, QWidget

from volition.app.console.page import Host, Page, form, list_screens, select, show_field
from volition.app.console.theme import button, card, choices, complain, label, row
from volition.app.fitting import Destination, Fitted, fit_and_save
from volition.app.paradigms import PARADIGMS
from volition.calibration.runs import Reading, Request
from volition.calibration.verdict import headline, verdict
from volition.live.session import Session

_EXPLAINED = {
    "speller": (
        "A key is framed. The person looks at it, and silently counts each time it flashes. "
        "This takes two to five minutes."
    ),
    "imagery": (
        "An arrow asks for a movement. The person imagines how it feels, without moving. This takes about five minutes."
    ),
}
_PICTURE = "picture"


class CalibratePage(Page):
    def __init__(self, host: Host) -> None:
        super().__init__(
            host,
            "Calibrate",
            "Volition learns this person's brain responses. Calibrate again whenever typing gets worse.",
        )
        self.paradigm = choices([("Type with the speller", "speller"), ("Steer by imagined movement", "imagery")])
        self.screen_choice = choices([])
        self.style_choice = choices(
            [("Brighten", "brighten"), ("Turn green", "colour"), ("Show a face", "face"), ("Show a picture…", _PICTURE)]
        )
        self._order = choices(
            [("Rows and columns", "rows-columns"), ("Checkerboard", "checkerboard"), ("One key at a time", "single")]
        )
        self._classes = choices(
            [
                ("Left and right hand", "left,right"),
                ("Both hands and feet", "hands,feet"),
                ("Left, right and feet", "left,right,feet"),
                ("Left, right, feet and tongue", "left,right,feet,tongue"),
            ]
        )
        self.events = QLineEdit()
        self.events.setPlaceholderText("Only if Volition does not know the markers: such as T1=left,T2=right")
        self._form = form(
            ("&Goal", self.paradigm),
            ("&Flashing keys", self.style_choice),
            ("&Order", self._order),
            ("&Movements", self._classes),
            ("S&how", self.screen_choice),
            ("Mar&kers", self.events),
        )
        self._explained = label()
        self.start = button("&Start calibration", self._start, main=True)
        self.headline, self.verdict = label("", "heading"), label()
        self.report = button("Open the &report", self._open_report)
        self.next = button("&Next: use", lambda: host.go("Use"), main=True)
        self.result = card(self.headline, self.verdict, row(None, self.report, self.next))
        self.arrange(card(self._form, self._explained, row(None, self.start)), self.result, None)
        self.fitted: Fitted | None = None
        self.paradigm.currentIndexChanged.connect(self._show_fields)
        self.style_choice.activated.connect(self._style_chosen)

    def enter(self) -> None:
        assert self.workspace.profile and self.workspace.rig
        select(self.paradigm, self.workspace.profile.paradigm)
        list_screens(self.screen_choice, self.workspace.rig.setup.simulated)
        self.result.hide()
        self._show_fields()
        self.start.setFocus()

    def fit(self, recording: Path, reading: Reading) -> None:
        destination = Destination(self.workspace.person)
        self.host.work(
            "Fitting the model",
            lambda progress: fit_and_save([recording], Request(reading=reading), destination, progress),
            self._fitted,
        )

    def _show_fields(self) -> None:
        live, speller = self.workspace.recording is None, self.paradigm.currentData() == "speller"
        wanted: dict[QWidget, bool] = {
            self.paradigm: live,
            self.style_choice: live and speller,
            self._order: live and speller,
            self._classes: live and not speller,
            self.screen_choice: live,
            self.events: not live,
        }
        for field, shown in wanted.items():
            show_field(self._form, field, shown)
        self._explained.setText(
            _EXPLAINED[self.paradigm.currentData()] if live else "The model is fitted from the recording."
        )

    def _style_chosen(self) -> None:
        def use(path: str) -> None:
            self.style_choice.insertItem(0, f"Show {Path(path).name}", path)
            self.style_choice.setCurrentIndex(0)

        if self.style_choice.currentData() == _PICTURE:
            self.style_choice.setCurrentIndex(0)
            self.ask_for_file("Choose a picture", "Pictures (*.png *.jpg *.jpeg)", use)

    def _start(self) -> None:
        workspace, rig = self.workspace, self.workspace.rig
        assert rig
        if workspace.recording:
            self.fit(workspace.recording, Reading(rig.setup.channels, events=self.events.text().strip() or None))
            return
        paradigm = self.paradigm.currentData()
        options = {
            "speller": replace(
                workspace.speller, style=self.style_choice.currentData(), order=self._order.currentData()
            ),
            "imagery": replace(workspace.imagery, classes=self._classes.currentData()),
        }[paradigm]
        self.host.run(
            "Calibrating",
            lambda: PARADIGMS[paradigm].begin_calibration(rig, options),
            self.screen_choice.currentData(),
            self._recorded,
        )

    def _recorded(self, session: Session) -> None:
        self.fit(session.recorder.path, Reading())
        if session.warnings:
            complain(self, "\n".join(session.warnings))

    def _fitted(self, fitted: Fitted) -> None:
        self.fitted = fitted
        if profile := self.workspace.profile:
            profile.paradigm = fitted.model.paradigm
            profile.save()
        self.host.go("Calibrate" if self.workspace.rig else "Files")
        self.headline.setText(headline(fitted.model))
        self.verdict.setText("\n".join([verdict(fitted.model), *fitted.warnings[:4]]))
        self.report.setEnabled(fitted.report is not None)
        self.result.show()
        (self.next if fitted.model.findings["better_than_chance"] else self.start).setFocus()

    def _open_report(self) -> None:
        if self.fitted and self.fitted.report:
            QDesktopServices.openUrl(QUrl.fromLocalFile(str(self.fitted.report)))
