"""Choosing how a model is fitted, and showing how that went."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QComboBox, QFrame, QWidget

from volition.app.console import theme
from volition.app.console.dialogs import ask_for_folder, open_outside
from volition.app.console.page import Page
from volition.app.console.views.warning_list import WarningList
from volition.app.console.workspace import Workspace
from volition.basics.errors import VolitionError
from volition.calibration.runs import Progress, Request
from volition.paradigms.calibrating import Destination, Fitted, fit_and_save
from volition.paradigms.catalogue import fitted_on, standing_of
from volition.paradigms.table import AnyParadigm
from volition.store.model_folder import StoredModel, make_default, set_aside
from volition.store.profiles import Profile

_CHOOSE = "A folder with a subfolder per person…"


def list_methods(box: QComboBox, paradigm: AnyParadigm) -> None:
    box.clear()
    for number, (key, method) in enumerate(paradigm.fitter.table.items()):
        box.addItem(method.title if number else f"{method.title} (recommended)", key)
        box.setItemData(number, method.summary, Qt.ItemDataRole.ToolTipRole)


def folder_choice(parent: QWidget, otherwise: str = "None") -> QComboBox:
    """A box for choosing a folder of people's recordings. Its current data is a ``Path``, or ``None``."""
    box = theme.choices(((otherwise, None), (_CHOOSE, None)))

    def use(folder: str) -> None:
        box.addItem(Path(folder).name or folder, Path(folder))
        box.setCurrentIndex(box.count() - 1)

    def chosen() -> None:
        if box.currentText() == _CHOOSE:
            box.setCurrentIndex(0)
            ask_for_folder(parent, "Choose the folder of people", use)

    box.currentIndexChanged.connect(chosen)
    return box


def fit_set_aside(paths: Sequence[Path], request: Request, destination: Destination, progress: Progress) -> Fitted:
    """Fit a model to files, which may be anybody's. It is not the person's default until ``VerdictCard`` has asked."""
    fitted = fit_and_save(paths, request, destination, progress)
    try:
        set_aside(destination.subject, fitted.path)
    except VolitionError as error:
        return replace(fitted, warnings=[*fitted.warnings, f"The model could not be set aside. {error}"])
    return fitted


class VerdictCard(QFrame):
    """It also says which model is the person's default, and lets the user decide whether the new one is."""

    def __init__(self, *buttons: QWidget) -> None:
        super().__init__()
        self.setObjectName("card")
        self.fitted: Fitted | None = None
        self._workspace: Workspace | None = None
        self.headline, self.text, self.warnings = theme.label("", "heading"), theme.label(), WarningList()
        self.standing = theme.label()
        self.adopt = theme.button("Ma&ke it the default", lambda: self._decide(True))
        self.decline = theme.button("Set it as&ide", lambda: self._decide(False))
        self.report = theme.button("Open the &report", self._open_report)
        actions = theme.row(self.adopt, self.decline, None, self.report, *buttons)
        self.setLayout(theme.column(self.headline, self.text, self.warnings, self.standing, actions))

    def show_fitted(self, fitted: Fitted, page: Page) -> None:
        self.fitted, self._workspace = fitted, page.workspace
        self.headline.setText(fitted.verdict.headline)
        self.text.setText(page.explained(fitted.verdict.text))
        self.warnings.show_text(page.explained(*fitted.warnings))
        self.report.setEnabled(fitted.report is not None)
        self._show_standing(is_asking=True)
        self.show()

    def _decide(self, is_default: bool) -> None:
        assert self.fitted and self._workspace
        if is_default:
            make_default(self._workspace.person, StoredModel(self.fitted.path, self.fitted.model))
            self._workspace.keep(paradigm=self.fitted.model.paradigm)
        else:
            set_aside(self._workspace.person, self.fitted.path)
        self._show_standing(is_asking=False)

    def _show_standing(self, is_asking: bool) -> None:
        assert self.fitted and self._workspace
        person, model = self._workspace.person, self.fitted.model
        is_default, text = standing_of(person, StoredModel(self.fitted.path, model))
        is_set_aside = self.fitted.path.name in Profile.salvage(person)[0].set_aside
        is_asking = is_asking and is_set_aside
        if is_asking:
            text = (
                f"Is this {person.name}'s own EEG, and should the model become their default? "
                f"It was fitted on {fitted_on(model)}. Until you say so, {text}"
            )
        elif is_set_aside:
            text = f"This model is set aside, and can be found under Files. {text}"
        self.standing.setText(text)
        theme.restyle(self.standing, "question" if is_asking else "quiet")
        self.adopt.setVisible(not is_default)
        self.decline.setVisible(is_default or is_asking)

    def _open_report(self) -> None:
        if self.fitted and self.fitted.report:
            open_outside(self.fitted.report)
