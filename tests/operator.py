"""Driving the console as a person would."""

from dataclasses import replace

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QDialog, QFileDialog, QMessageBox, QPushButton

from volition.app.console.views.method_list import KEY, items_of
from volition.app.console.window import Console
from volition.app.console.workspace import Workspace
from volition.app.stage.surfaces import fit
from volition.paradigms.imagery.options import ImageryOptions
from volition.paradigms.speller.options import SpellerOptions

NAME = "../<b>Zoë & 李"


class Operator:
    def __init__(self, qtbot):
        self.qtbot = qtbot
        workspace = Workspace(options={"speller": SpellerOptions(), "imagery": ImageryOptions()})
        workspace.base = replace(workspace.base, response=3, start_after_s=600)
        workspace.options["speller"] = replace(
            workspace.options["speller"], flash_s=0.05, isi_s=0.05, inter_selection_s=0.3, characters=3, repetitions=4
        )
        workspace.options["imagery"] = replace(workspace.options["imagery"], trials=8, trial_s=2, rest_s=0.5)
        self.console, self.workspace = Console(workspace), workspace
        fit(self.console, 1400, 860)
        self.console.show()
        self.person, self.source, self.signal, self.calibrate, self.use, self.files, self.personal, self.methods = list(
            self.console.pages.values()
        )[:8]
        self.training = self.console.pages["Training"]

    def wait(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=200_000)

    def click(self, button, then=None):
        assert button.isVisible()
        self.qtbot.mouseClick(button, Qt.LeftButton)
        if then is not None:
            self.reach(then)

    def reach(self, page):
        self.wait(lambda: self.console.stack.currentWidget() is page or self.dialogs())
        assert not self.dialogs(), self.dialogs()

    def pick(self, listing, text):
        self.wait(lambda: listing.findItems(text, Qt.MatchContains))
        place = listing.visualItemRect(listing.findItems(text, Qt.MatchContains)[0]).center()
        self.qtbot.mouseClick(listing.viewport(), Qt.LeftButton, pos=place)

    def tick_methods(self, *keys):
        for item in items_of(self.methods.methods.listing):
            item.setCheckState(Qt.Checked if item.data(KEY) in keys else Qt.Unchecked)

    def dialogs(self):
        return [dialog.text() for dialog in self.console.findChildren(QMessageBox) if dialog.isVisible()]

    def dismiss(self):
        self.wait(self.dialogs)
        (message,) = self.dialogs()
        for dialog in self.console.findChildren(QMessageBox):
            dialog.accept()
        return message

    def press(self, text):
        """A button of the open dialog."""
        self.wait(lambda: self._buttons(text))
        self.click(self._buttons(text)[0])

    def _buttons(self, text):
        dialogs = [each for each in self.console.findChildren(QDialog) if each.isVisible()]
        return [
            each
            for dialog in dialogs
            for each in dialog.findChildren(QPushButton)
            if each.text().replace("&", "") == text
        ]

    def dialog(self, kind):
        def shown():
            return [each for each in self.console.findChildren(kind) if each.isVisible()]

        self.wait(lambda: shown() or self.dialogs())
        assert shown(), self.dialogs()
        return shown()[0]

    def choose_files(self, *paths):
        dialog = self.dialog(QFileDialog)
        dialog.hide()
        dialog.fileSelected.emit(str(paths[0]))
        dialog.filesSelected.emit(list(map(str, paths)))

    def go(self, step):
        self.pick(self.console.steps, step)
        self.reach(self.console.pages[step])

    def enter_as(self, name=NAME):
        self.person.name.setText(name)
        self.click(self.person.next, self.source)

    def connect(self, source, simulate=False):
        self.enter_as()
        self.pick(self.source.sources, source)
        if simulate:
            self.qtbot.keyClick(self.source.simulate, Qt.Key_Space)
        self.click(self.source.next, self.signal)

    def begin(self, page):
        self.click(page.start, self.console.running)
        self.click(self.console.running.pause)
        return self.console.running.session

    def calibrate_and_type(self):
        self.wait(lambda: "All 8 electrodes are good" in self.signal.summary.text())
        self.click(self.signal.next, self.calibrate)
        self.begin(self.calibrate)
        self.reach(self.calibrate)
        self.wait(self.calibrate.result.isVisible)
        assert self.calibrate.result.headline.text() == "Good: ready to type", self.calibrate.result.text.text()
        self.workspace.options["speller"] = replace(self.workspace.options["speller"], text="HI", repetitions=None)
        self.click(self.calibrate.next, self.use)
        self.begin(self.use)
        self.wait(self.use.result.isVisible)
        assert self.use.outcome.text() == "HI"


def cells(table, row=0):
    return [table.item(row, column).text() for column in range(table.columnCount())]
