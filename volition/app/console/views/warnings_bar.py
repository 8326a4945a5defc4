"""Warnings that stay above every page until they are dismissed, since nobody may be there when they arise."""

from collections.abc import Callable

from PyQt5.QtCore import Qt, QTimer
from PyQt5.QtWidgets import QWidget

from volition.app.commands.shared import output
from volition.app.console import theme
from volition.app.console.workspace import Workspace


class WarningsBar(QWidget):
    """Shows the workspace's warnings, and prints each once. ``shown_elsewhere`` gives one that need not be repeated."""

    def __init__(self, workspace: Workspace, shown_elsewhere: Callable[[], str], explained: Callable[..., str]) -> None:
        super().__init__()
        self._workspace, self._shown_elsewhere, self._explained = workspace, shown_elsewhere, explained
        self._printed = self._dismissed = 0
        self.text, dismiss = theme.label("", "alert"), theme.button("Dismiss", self._dismiss)
        dismiss.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setLayout(theme.row(self.text, dismiss, stretch=(1, 0)))
        self.hide()
        self._timer = QTimer(self)  # Other threads add warnings too.
        self._timer.timeout.connect(self.refresh)
        self._timer.start(500)

    def refresh(self) -> None:
        warnings = list(self._workspace.warnings)
        output.warn(warnings[self._printed :])
        self._printed = len(warnings)
        shown = [each for each in warnings[self._dismissed :] if each != self._shown_elsewhere()]
        self.text.setText(self._explained(*shown))
        self.setVisible(bool(shown))

    def _dismiss(self) -> None:
        self._dismissed = self._printed
        self.refresh()
