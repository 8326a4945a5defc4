"""Dialogs, lists and messages, wherever they are in the console."""

import warnings

import pytest
from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QComboBox, QDialog, QLabel, QListWidget

from tests.outside import give, resting
from volition.app.console import dialogs
from volition.app.console.flag_names import CONTROLS, READING, in_console_terms
from volition.app.console.views.reading_form import ReadingForm
from volition.basics.errors import VolitionError
from volition.drivers.intake.reading import Reading

pytestmark = pytest.mark.qt_no_exception_capture


def test_esc_closes_every_dialog_and_carries_nothing_out(operator, qtbot, qapp, tmp_path):
    operator.enter_as()
    console, done = operator.console, []
    for open_dialog in (
        lambda: console.report(VolitionError("Plain.")),
        lambda: console.report(VolitionError("With a button that leads to --band.")),
        lambda: dialogs.confirm(console, "Sure?", ("Yes", lambda: done.append("yes"))),
        lambda: dialogs.ask_for_name(console, "Rename", "Old", done.append),
        lambda: dialogs.ask_for_file(console, "Open", "*", done.append),
        lambda: dialogs.ask_where_to_save(console, tmp_path / "a.edf", done.append),
        lambda: ReadingForm(console, Reading(), done.append, ["T0"]).meanings[0].setFocus(),
        lambda: ReadingForm(console, Reading(), done.append).markers.setFocus(),
    ):
        open_dialog()
        qapp.setActiveWindow(dialog := operator.dialog(QDialog))
        qtbot.keyClick(dialog.focusWidget() or dialog, Qt.Key_Escape)
        assert not [each for each in console.findChildren(QDialog) if each.isVisible()]
    assert (done, operator.source.isVisible()) == ([], True)


def test_a_list_shows_all_its_rows_or_a_scroll_bar(operator):
    operator.connect("The simulator")
    long = [box for box in operator.console.findChildren(QComboBox) if box.count() > 10]
    assert operator.signal.disturbance in long
    for box in long:
        box.showPopup()
        view = box.view()
        is_whole = view.viewport().rect().contains(view.visualRect(box.model().index(box.count() - 1, 0)).center())
        assert is_whole or (box.count() > 20 and view.verticalScrollBar().isVisible())
        box.hidePopup()


def test_every_control_that_a_message_can_name_is_where_it_is_said_to_be(operator):
    operator.connect("The simulator")
    give(operator.workspace.person, "imagery")
    give(operator.workspace.person, "speller")
    shown = {step: set() for step in operator.console.pages}
    for step, page in operator.console.pages.items():
        operator.console.go(step)
        chooser = {"Source": "sources", "Calibrate": "paradigm", "Use": "model", "Methods": "goal"}.get(step)
        chooser = getattr(page, chooser) if chooser else None
        for index in range(chooser.count() if chooser else 1):
            if chooser:
                (chooser.setCurrentRow if isinstance(chooser, QListWidget) else chooser.setCurrentIndex)(index)
            shown[step] |= {step, *page.controls()}
    form = ReadingForm(operator.console, Reading(), print)
    fields = {label.text().replace("&", "") for label in form.findChildren(QLabel)}
    for flag, (control, step) in CONTROLS.items():
        assert any(name.startswith(control) for name in (fields if flag in READING else shown[step])), flag
    assert "Rate, unit and marker meanings" in shown["Source"]

    assert operator.methods.explained("Give --rate.") == "Give “Rate”. “Rate” is under “How to read them”."
    assert operator.use.explained("Try another --model.") == "Try another “Model”."
    assert operator.use.explained("Try another --layout.") == "Try another “Keys”. “Keys” is on the Personal page."
    assert operator.console.replaying.explained("Use --language.") == "Use --language (in a terminal)."
    assert in_console_terms("--keys keeps them.") == "--keys (in a terminal) keeps them."
    assert in_console_terms(command := "pip install --force-reinstall pylsl") == command


def test_a_files_and_a_librarys_warnings_are_shown(operator, tmp_path):
    path = resting(tmp_path / "a.xdf", 5)
    path.write_bytes(path.read_bytes()[:-20])
    operator.enter_as()
    operator.pick(operator.source.sources, "A recording")
    operator.click(operator.source.next)
    operator.choose_files(path)
    operator.wait(operator.signal.warnings.isVisible)
    assert "cut short" in operator.signal.warnings.toPlainText()
    warnings.simplefilter("always")
    warnings.warn("The fit did not converge.", stacklevel=1)
    operator.console.warnings.refresh()
    assert operator.console.warnings.text.text() == "The fit did not converge."
