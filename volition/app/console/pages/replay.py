"""The page that plays a recording, with the model that decodes it and its warnings."""

from functools import partial
from pathlib import Path

from volition.app.console.dialogs import on_escape
from volition.app.console.flag_names import READING
from volition.app.console.page import Host, Page, Task, form
from volition.app.console.theme import button, choices, column, row
from volition.app.console.views.reading_form import show_reading
from volition.app.console.views.replay import ReplayView
from volition.app.console.views.warning_list import WarningList
from volition.drivers.intake.reading import Reading
from volition.paradigms.catalogue import model_entries
from volition.paradigms.watching import Choice, Watched, watch
from volition.store.model_folder import StoredModel, every_model


class ReplayPage(Page):
    flags = (*READING, "--model", "--paradigm")

    def __init__(self, host: Host) -> None:
        super().__init__(host, "Replay", "")
        self.hint.hide()
        self.view: ReplayView | None = None
        self.model, self.warnings, self._place = choices([]), WarningList(3), column()
        self._recording, self._reading = Path(), Reading()
        self._choice: StoredModel | Choice = Choice.LIKELIEST
        self.back, self.how = button("&Back", lambda: host.go("")), button("&How it was read…", self._ask_how)
        footer = row(self.back, form(("&Model", self.model)), self.how, stretch=(0, 1, 0))
        self.arrange(self.warnings, row(self._place), stretch=(0, 1), footer=footer)
        self.model.activated.connect(self._decode_with_chosen)
        on_escape(self, self.back.click)

    def open(self, recording: Path, choice: StoredModel | Choice, reading: Reading) -> None:
        models = every_model(self.workspace.person)
        self.clear()

        def opening(chosen: Reading) -> Task:
            self._recording, self._choice, self._reading = recording, choice, chosen
            return partial(watch, recording, models, choice, chosen)

        self.host.read("Opening the recording", reading, opening, self._show)

    def enter(self) -> None:
        if self.view:
            self.view.play.setFocus()

    def clear(self) -> None:
        if self.view:
            self.view.pause()
            self.view.hide()
            self.view.deleteLater()
        self.view = None

    def _show(self, watched: Watched) -> None:
        recording = watched.player.run.recording
        self.title.setText(f"Replay of {recording.info.name}{' (simulated)' if recording.settings.simulated else ''}")
        self._list_models(watched)
        self.warnings.show_text(self.explained(*watched.warnings))
        self.view = ReplayView(watched.player)
        self._place.addWidget(self.view)
        self.host.cover(self)

    def _list_models(self, watched: Watched) -> None:
        names = {each.stored.path: each.name for each in model_entries(self.workspace.person)}
        used = watched.decoded_by
        self.model.clear()
        if used is None:
            self.model.addItem("None: nothing is decoded", None)
        for each in watched.offered:
            if isinstance(each, StoredModel):
                self.model.addItem(names.get(each.path, each.path.name), each)
                is_used = isinstance(used, StoredModel) and used.path == each.path
            else:
                self.model.addItem("None: it learns with no calibration", each)
                is_used = used is each
            if is_used:
                self.model.setCurrentIndex(self.model.count() - 1)

    def _decode_with_chosen(self) -> None:
        if choice := self.model.currentData():
            self.open(self._recording, choice, self._reading)

    def _ask_how(self) -> None:
        """Reading the file closes the replay, so it is opened again even if the dialog is cancelled."""
        reopen = partial(self.open, self._recording, self._choice)
        show_reading(self, self._recording, self._reading, reopen, lambda: reopen(self._reading))
