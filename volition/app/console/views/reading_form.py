"""Showing how a source was read, and saying how it is to be read where that cannot be recognised."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PyQt5.QtWidgets import (
    QAbstractItemDelegate,
    QAbstractItemView,
    QComboBox,
    QDoubleSpinBox,
    QHeaderView,
    QSizePolicy,
    QTableWidget,
    QWidget,
)

from volition.app.console import theme
from volition.app.console.dialogs import Form
from volition.app.console.flag_names import CONTROLS, READING, in_console_terms
from volition.app.console.page import Page, Task, form, select
from volition.app.console.views.warning_list import WarningList
from volition.basics.errors import VolitionError
from volition.calibration.inspection import Inspection, inspect_run
from volition.calibration.runs import read_run
from volition.drivers.guesses import Guess
from volition.drivers.headers import HIGHEST_RATE_HZ
from volition.drivers.intake.reading import SEPARATORS, Reading
from volition.drivers.markers.mapped import parse_events

_MEANINGS = ("", "left", "right", "feet", "hands", "tongue", "target", "nontarget")
_UNITS = (("Recognise it", None), ("Microvolts", "uV"), ("Millivolts", "mV"), ("Volts", "V"), ("Nanovolts", "nV"))
_MOST_MARKERS, _SPARE_ROWS = 100, 6


class ReadingForm(Form):
    """A dialog for the rate, unit and marker meanings.

    For a live source ``streams`` is ``None``, which leaves out the fields that only files have. ``guesses``
    tell how a file has been read so far.
    """

    def __init__(
        self,
        parent: QWidget,
        reading: Reading,
        then: Callable[[Reading], object],
        markers: Sequence[str] = (),
        streams: Sequence[str] | None = (),
        why: str = "",
        guesses: Sequence[Guess] = (),
    ) -> None:
        self.stream, self.unit, self.rate = _editable(["", *(streams or ())]), theme.choices(_UNITS), QDoubleSpinBox()
        self.stream.setCurrentText(reading.stream or next(iter(streams or ()), ""))
        self.channels = theme.line("In order, such as Fz,Cz,Pz")
        self.channels.setText(reading.channels or "")
        select(self.unit, reading.unit)
        self.separator = theme.choices([("Recognise it", None), *((name.capitalize(), name) for name in SEPARATORS)])
        select(self.separator, reading.separator)
        self.rate.setRange(0, HIGHEST_RATE_HZ)
        self.rate.setSpecialValueText("As declared")
        self.rate.setSuffix(" Hz")
        self.rate.setValue(reading.rate_hz or 0)
        self.markers = theme.table("Marker meanings", ("Marker (click to type)", "Meaning (empty ignores it)"))
        self.markers.setEditTriggers(QAbstractItemView.EditTrigger.AllEditTriggers)
        known = dict(entry.rpartition("=")[::2] for entry in (reading.events or "").split(",") if entry)
        names = list(dict.fromkeys([*known, *markers[:_MOST_MARKERS]]))
        if not markers:
            names += [""] * _SPARE_ROWS
        theme.fill(self.markers, [[name] for name in names])
        self.markers.setTabKeyNavigation(False)
        self.meanings = [_editable(_MEANINGS) for _ in names]
        for index, (name, meaning) in enumerate(zip(names, self.meanings, strict=True)):
            meaning.setAccessibleName(f"The meaning of {name}")
            meaning.setCurrentText(known.get(name, ""))
            self.markers.setCellWidget(index, 1, meaning)
        of_files = [("&Stream", self.stream), ("Se&parator", self.separator), ("&Channels", self.channels)]
        fields = form(*(of_files if streams is not None else []), ("&Rate", self.rate), ("&Unit", self.unit))
        sides = theme.row(
            fields, theme.column(theme.label("Marker meanings"), self.markers, stretch=(0, 1)), stretch=(2, 3)
        )
        self.guesses = _guess_table(guesses)
        self.warnings = WarningList(5)
        parts: list[theme.Part] = [self.warnings]
        parts.append(theme.column(self.guesses, theme.container(sides), stretch=(2, 1)) if guesses else sides)
        size = (900, 680) if guesses else (720, 420 if why else 340)
        super().__init__(parent, "How to read it", parts, ("&OK", lambda: then(self._reading())), size)
        self.warnings.show_text(why)
        if cells := self.markers.itemDelegate():
            cells.closeEditor.connect(self._close_on_escape)

    def _close_on_escape(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        """A cell is edited as soon as it has the focus, and would keep Esc to itself."""
        if hint == QAbstractItemDelegate.EndEditHint.RevertModelCache:
            self.reject()

    def _reading(self) -> Reading:
        entries = []
        for index, box in enumerate(self.meanings):
            item, meaning = self.markers.item(index, 0), box.currentText().strip()
            if item and item.text().strip() and meaning:
                if "," in item.text() + meaning or "=" in meaning:
                    raise VolitionError("A marker or its meaning has a comma, or a meaning has =. Leave those out.")
                entries.append(f"{item.text().strip()}={meaning}")
        parse_events(events := ",".join(entries))
        channels, stream = self.channels.text().strip(), self.stream.currentText().strip()
        rate_hz, unit, separator = self.rate.value(), self.unit.currentData(), self.separator.currentData()
        return Reading(channels or None, stream or None, events or None, rate_hz or None, unit, separator)


def show_reading(
    page: Page,
    path: Path,
    reading: Reading,
    then: Callable[[Reading], object],
    cancelled: Callable[[], None] = lambda: None,
) -> None:
    """Read a file, and list its warnings and what was guessed above the fields that overrule it."""

    def inspecting(chosen: Reading) -> Task:
        return lambda _: (chosen, inspect_run(read_run(path, chosen)))

    def show(read: tuple[Reading, Inspection]) -> None:
        chosen, found = read
        warnings = in_console_terms("\n".join(found.warnings), READING)
        form = ReadingForm(page, chosen, then, list(found.markers), (), warnings, found.guesses)
        form.rejected.connect(cancelled)
        form.stream.addItems([stream.name for stream in found.streams] if len(found.streams) > 1 else [])
        form.setWindowTitle(f"How {path.name} is read")

    page.host.read("Reading", reading, inspecting, show)


def _guess_table(guesses: Sequence[Guess]) -> QTableWidget:
    listing = theme.table("How it was read", ("What", "Read as", "Why", "Overruled by"))
    theme.fill(
        listing, [(each.title, each.value, in_console_terms(each.evidence), CONTROLS[each.flag][0]) for each in guesses]
    )
    listing.setWordWrap(True)
    across, down = listing.horizontalHeader(), listing.verticalHeader()
    if across is not None and down is not None:
        across.setStretchLastSection(False)
        across.setSectionResizeMode(1, QHeaderView.ResizeMode.Interactive)
        across.resizeSection(1, 220)
        across.setSectionResizeMode(2, QHeaderView.ResizeMode.Stretch)
        down.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
    listing.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
    return listing


def _editable(entries: Sequence[str]) -> QComboBox:
    box = theme.choices((each, each) for each in entries)
    box.setEditable(True)
    return box
