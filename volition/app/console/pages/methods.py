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
from volition.app.console.views.fitting import VerdictCard, fit_set_aside, folder_choice
from volition.app.console.views.method_list import MethodList, items_of, ticked_items
from volition.app.console.views.reading_form import ReadingForm, show_reading
from volition.basics.errors import VolitionError
from volition.calibration.runs import Request
from volition.drivers.files.readers import people_in
from volition.drivers.intake.reading import Reading
from volition.paradigms.calibrating import Destination, Fitted
from volition.paradigms.kept_comparisons import compare_and_keep, past_comparisons
from volition.paradigms.table import every_paradigm, named
from volition.store.file_management import describe_file
from volition.store.models import ParameterValue

_PATH = Qt.ItemDataRole.UserRole


class MethodsPage(Page):
    def __init__(self, host: Host) -> None:
        super().__init__(
            host,
            "Methods",
            "Tick recordings of one person, and one method to calibrate with. To compare, tick several methods; "
            "a comparison can also run over a folder of people.",
        )
        self.recordings, self.methods = QListWidget(), MethodList()
        self.recordings.setAccessibleName("Recordings")
        fit_to_free_space(self.recordings)
        self.people = folder_choice(self, "The ticked recordings")
        self.goal = choices((each.goal, each.name) for each in every_paradigm())
        self.transfer, self.band, self.labels = (
            folder_choice(self),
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
        self.past = button("Pas&t comparisons…", self._ask_for_past)
        self.result = VerdictCard()
        self._heading = label("", "heading")
        self.recordings.itemChanged.connect(self._count_ticked)
        files = column(
            form(("&Use", self.people)), self._heading, self.recordings, row(add, how, None), stretch=(0, 0, 1)
        )
        fitting = column(self._form, self.methods, stretch=(0, 1))
        self.arrange(
            self.result,
            row(files, fitting, stretch=(1, 1)),
            stretch=(0, 1),
            footer=row(self.past, None, self.compare, self.fit),
        )
        self.goal.currentIndexChanged.connect(self._list_methods)
        self.people.currentIndexChanged.connect(self._count_ticked)
        self._list_methods()

    def enter(self) -> None:
        assert self.workspace.profile
        if self._folder != self.workspace.person.folder:
            self._folder, self._reading = self.workspace.person.folder, Reading()
            self.recordings.clear()
            select(self.goal, self.workspace.profile.paradigm)
        for index, item in reversed(list(enumerate(items_of(self.recordings)))):
            if not item.data(_PATH).exists():
                self.recordings.takeItem(index)
        for place, path in enumerate(self.workspace.person.files("recordings", "*.xdf")):
            self._listed(path, place)
        self.result.hide()
        self.past.setEnabled(bool(past_comparisons(self.workspace.person)))
        self._count_ticked()
        self.recordings.setFocus()

    def tick(self, paths: Sequence[Path], only: bool = True) -> None:
        self.people.setCurrentIndex(0)
        for item in items_of(self.recordings) if only else ():
            item.setCheckState(Qt.CheckState.Unchecked)
        for path in paths:
            (item := self._listed(path, self.recordings.count())).setCheckState(Qt.CheckState.Checked)
            self.recordings.scrollToItem(item)
            if guess := next((each for each in every_paradigm() if each.name in path.stem), None):
                select(self.goal, guess.name)

    def _listed(self, path: Path, place: int) -> QListWidgetItem:
        if found := next((item for item in items_of(self.recordings) if item.data(_PATH) == path), None):
            return found
        is_own = path.is_relative_to(self._folder)
        item = QListWidgetItem("  ".join(describe_file(path)) if is_own else f"{path.parent.name}/{path.name}")
        item.setData(_PATH, path)
        item.setCheckState(Qt.CheckState.Unchecked)
        self.recordings.insertItem(place, item)
        return item

    def _list_methods(self) -> None:
        fitter = named(self.goal.currentData()).fitter
        self.methods.offer(fitter.table)
        self.transfer.setCurrentIndex(0)  # Their recordings were for the other goal.
        for field, flag in ((self.transfer, "--transfer"), (self.band, "--band"), (self.labels, "--labels")):
            show_field(self._form, field, flag in fitter.flags)

    def _count_ticked(self) -> None:
        is_folder = self.people.currentData() is not None
        ticked = f"Recordings: {len(ticked_items(self.recordings))} ticked"
        self._heading.setText("Every person in that folder is compared" if is_folder else ticked)
        self.recordings.setEnabled(not is_folder)
        self.fit.setEnabled(not is_folder)

    def _ask_how(self) -> None:
        if paths := next(iter(self._people().values())):
            show_reading(self, paths[0], self._reading, self._read_as)
        else:
            ReadingForm(self, self._reading, self._read_as)

    def _read_as(self, reading: Reading) -> None:
        self._reading = reading

    def _people(self) -> dict[str, list[Path]]:
        if folder := self.people.currentData():
            return people_in(folder)
        return {self.workspace.person.name: [item.data(_PATH) for item in ticked_items(self.recordings)]}

    def _chosen(self) -> tuple[dict[str, list[Path]], dict[str, dict[str, ParameterValue]], Request]:
        people, methods = self._people(), self.methods.ticked()
        if not (all(people.values()) and methods):
            raise VolitionError("Tick at least one recording, and one method.")
        transfer = self.transfer.currentData() if self.transfer.isVisible() else None
        band, labels = (
            field.text().strip() or None if field.isVisible() else None for field in (self.band, self.labels)
        )
        request = Request(self.goal.currentData(), reading=self._reading, transfer=transfer, band=band, labels=labels)
        return people, methods, request

    def _fit(self) -> None:
        people, methods, request = self._chosen()
        if len(methods) > 1:
            raise VolitionError("A model has one method. Tick only one, or press Compare.")
        (paths,), ((method, parameters),) = people.values(), methods.items()
        request = replace(request, method=method, parameters=parameters)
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
            return partial(fit_set_aside, paths, replace(request, reading=reading), Destination(self.workspace.person))

        self.host.read("Fitting the model", self._reading, fitting, self._fitted)

    def _fitted(self, fitted: Fitted) -> None:
        self.result.show_fitted(fitted, self)

    def _compare(self) -> None:
        people, methods, request = self._chosen()

        def comparing(reading: Reading) -> Task:
            self._reading = reading
            return partial(compare_and_keep, self.workspace.person, people, replace(request, reading=reading), methods)

        self.host.read("Comparing the methods", self._reading, comparing, self._show_comparison)

    def _show_comparison(self, folder: Path) -> None:
        ComparisonView(self, folder)
        self.past.setEnabled(True)

    def _ask_for_past(self) -> None:
        past, listing = past_comparisons(self.workspace.person), QListWidget()
        listing.setAccessibleName("Comparisons")
        listing.addItems(past.values())
        listing.setCurrentRow(0)

        def show() -> None:
            if past:
                self._show_comparison(list(past)[listing.currentRow()])

        listing.itemActivated.connect(Form(self, "Past comparisons", [listing], ("&Open", show), (640, 360)).ok.click)
