"""For researchers: fitting from several recordings with any method, and comparing the methods."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QListWidget, QListWidgetItem

from volition.app.console.dialogs import RECORDINGS, Form, ask_for_files
from volition.app.console.page import Host, Page, Task, form, select, show_field
from volition.app.console.theme import button, choices, column, fit_to_free_space, label, line, row
from volition.app.console.views.comparison import ComparisonView
from volition.app.console.views.fitting import VerdictCard, transfer_choice
from volition.app.console.views.reading_form import ReadingForm, show_reading
from volition.basics.errors import VolitionError
from volition.calibration.runs import Request
from volition.drivers.intake.reading import Reading
from volition.paradigms.calibrating import Destination, Fitted, fit_and_save
from volition.paradigms.comparing import Compared, compare_own
from volition.paradigms.table import every_paradigm, named
from volition.store.file_management import describe_file

_PATH = Qt.ItemDataRole.UserRole


class MethodsPage(Page):
    def __init__(self, host: Host) -> None:
        super().__init__(
            host,
            "Methods",
            "Tick recordings of one person. Then tick one method to calibrate with, or several to compare.",
        )
        self.recordings, self.methods = QListWidget(), QListWidget()
        self.recordings.setAccessibleName("Recordings")
        self.methods.setAccessibleName("Method")
        for listing in (self.recordings, self.methods):
            fit_to_free_space(listing)
        self.goal = choices((each.goal, each.name) for each in every_paradigm())
        self.transfer, self.band, self.labels = (
            transfer_choice(self),
            line("8-30, or auto"),
            line("A stream's name, or a CSV's path; none for two recordings"),
        )
        self._form = form(
            ("&Goal", self.goal), ("Other &people", self.transfer), ("&Band", self.band), ("&Labels", self.labels)
        )
        self._reading, self._folder = Reading(), Path()
        add = button(
            "&Add files…",
            lambda: ask_for_files(
                self, "Choose recordings", RECORDINGS, lambda found: self.tick(list(map(Path, found)), False)
            ),
        )
        how = button("&How to read them…", self._ask_how)
        self.compare, self.fit = button("C&ompare", self._compare), button("&Calibrate", self._fit, main=True)
        self.result = VerdictCard()
        self._heading = label("", "heading")
        self.recordings.itemChanged.connect(self._count_ticked)
        files = column(self._heading, self.recordings, stretch=(0, 1))
        fitting = column(self._form, self.methods, stretch=(0, 1))
        self.arrange(
            self.result,
            row(files, fitting, stretch=(1, 1)),
            stretch=(0, 1),
            footer=row(add, how, None, self.compare, self.fit),
        )
        self.goal.currentIndexChanged.connect(self._list_methods)
        self._list_methods()

    def enter(self) -> None:
        assert self.workspace.profile
        if self._folder != self.workspace.person.folder:
            self._folder, self._reading = self.workspace.person.folder, Reading()
            self.recordings.clear()
            select(self.goal, self.workspace.profile.paradigm)
        for index, item in reversed(list(enumerate(_items(self.recordings)))):
            if not item.data(_PATH).exists():
                self.recordings.takeItem(index)
        for place, path in enumerate(self.workspace.person.files("recordings", "*.xdf")):
            self._listed(path, place)
        self.result.hide()
        self._count_ticked()
        self.recordings.setFocus()

    def tick(self, paths: Sequence[Path], only: bool = True) -> None:
        for item in _items(self.recordings) if only else ():
            item.setCheckState(Qt.CheckState.Unchecked)
        for path in paths:
            (item := self._listed(path, self.recordings.count())).setCheckState(Qt.CheckState.Checked)
            self.recordings.scrollToItem(item)
            if guess := next((each for each in every_paradigm() if each.name in path.stem), None):
                select(self.goal, guess.name)

    def _listed(self, path: Path, place: int) -> QListWidgetItem:
        if found := next((item for item in _items(self.recordings) if item.data(_PATH) == path), None):
            return found
        is_own = path.is_relative_to(self._folder)
        item = QListWidgetItem("  ".join(describe_file(path)) if is_own else f"{path.parent.name}/{path.name}")
        item.setData(_PATH, path)
        item.setCheckState(Qt.CheckState.Unchecked)
        self.recordings.insertItem(place, item)
        return item

    def _list_methods(self) -> None:
        fitter = named(self.goal.currentData()).fitter
        self.methods.clear()
        self.transfer.setCurrentIndex(0)  # Their recordings were for the other goal.
        for method in fitter.methods:
            state = Qt.CheckState.Checked if method == "auto" else Qt.CheckState.Unchecked
            QListWidgetItem(method, self.methods).setCheckState(state)
        for field, flag in ((self.transfer, "--transfer"), (self.band, "--band"), (self.labels, "--labels")):
            show_field(self._form, field, flag in fitter.flags)

    def _count_ticked(self) -> None:
        self._heading.setText(f"Recordings: {len(_ticked(self.recordings))} ticked")

    def _ask_how(self) -> None:
        if ticked := _ticked(self.recordings):
            show_reading(self, ticked[0].data(_PATH), self._reading, self._read_as)
        else:
            ReadingForm(self, self._reading, self._read_as)

    def _read_as(self, reading: Reading) -> None:
        self._reading = reading

    def _chosen(self) -> tuple[list[Path], list[str], Request]:
        paths, methods = (
            [item.data(_PATH) for item in _ticked(self.recordings)],
            [item.text() for item in _ticked(self.methods)],
        )
        if not (paths and methods):
            raise VolitionError("Tick at least one recording, and one method.")
        transfer = self.transfer.currentData() if self.transfer.isVisible() else None
        band, labels = (field.text().strip() if field.isVisible() else "" for field in (self.band, self.labels))
        return (
            paths,
            methods,
            Request(self.goal.currentData(), methods[0], self._reading, transfer, band or None, labels or None),
        )

    def _fit(self) -> None:
        paths, methods, request = self._chosen()
        if len(methods) > 1:
            raise VolitionError("A model has one method. Tick only one, or press Compare.")
        if len(paths) != 2 or request.labels or "--labels" not in named(self.goal.currentData()).fitter.flags:
            self._fit_from(paths, request)
            return
        first = choices((path.name, order) for path, order in zip(paths, (paths, paths[::-1]), strict=True))
        explanation = label(
            "Unless they have labels of their own, one recording is of an alert person, and the other of a drowsy one."
        )
        Form(
            self,
            "Which is which?",
            [explanation, form(("&Alert", first))],
            ("&Calibrate", lambda: self._fit_from(first.currentData(), request)),
        )

    def _fit_from(self, paths: list[Path], request: Request) -> None:
        def fitting(reading: Reading) -> Task:
            self._reading = reading
            return partial(fit_and_save, paths, replace(request, reading=reading), Destination(self.workspace.person))

        self.host.read("Fitting the model", self._reading, fitting, self._fitted)

    def _fitted(self, fitted: Fitted) -> None:
        self.workspace.keep(paradigm=fitted.model.paradigm)
        self.result.show_fitted(fitted)

    def _compare(self) -> None:
        paths, methods, request = self._chosen()

        def comparing(reading: Reading) -> Task:
            self._reading = reading
            return partial(compare_own, self.workspace.person, paths, replace(request, reading=reading), methods)

        def show(compared: Compared) -> None:
            ComparisonView(self, compared)

        self.host.read("Comparing the methods", self._reading, comparing, show)


def _items(listing: QListWidget) -> list[QListWidgetItem]:
    return [item for index in range(listing.count()) if (item := listing.item(index))]


def _ticked(listing: QListWidget) -> list[QListWidgetItem]:
    return [item for item in _items(listing) if item.checkState() == Qt.CheckState.Checked]
