"""Saying how a source is to be read, where that cannot be recognised."""

from collections.abc import Callable, Sequence

from PyQt5.QtWidgets import QAbstractItemView, QComboBox, QDoubleSpinBox, QWidget

from volition.app.console import theme
from volition.app.console.dialogs import Form
from volition.app.console.page import form, select
from volition.basics.errors import VolitionError
from volition.drivers.headers import HIGHEST_RATE_HZ
from volition.drivers.intake.reading import Reading
from volition.drivers.markers.mapped import parse_events

_MEANINGS = ("", "left", "right", "feet", "hands", "tongue", "target", "nontarget")
_UNITS = (("Recognise it", None), ("Microvolts", "uV"), ("Millivolts", "mV"), ("Volts", "V"), ("Nanovolts", "nV"))
_MOST_MARKERS, _SPARE_ROWS = 100, 6


class ReadingForm(Form):
    """A dialog for the rate, unit and marker meanings.

    For a live source ``streams`` is ``None``, which leaves out the stream and channel fields.
    """

    def __init__(
        self,
        parent: QWidget,
        reading: Reading,
        then: Callable[[Reading], object],
        markers: Sequence[str] = (),
        streams: Sequence[str] | None = (),
        why: str = "",
    ) -> None:
        self.stream, self.unit, self.rate = _editable(["", *(streams or ())]), theme.choices(_UNITS), QDoubleSpinBox()
        self.stream.setCurrentText(reading.stream or next(iter(streams or ()), ""))
        self.channels = theme.line("In order, such as Fz,Cz,Pz")
        self.channels.setText(reading.channels or "")
        select(self.unit, reading.unit)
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
        of_files = [("&Stream", self.stream), ("&Channels", self.channels)] if streams is not None else []
        fields = form(*of_files, ("&Rate", self.rate), ("&Unit", self.unit))
        sides = theme.row(
            fields, theme.column(theme.label("Marker meanings"), self.markers, stretch=(0, 1)), stretch=(2, 3)
        )
        super().__init__(
            parent,
            "How to read it",
            [*([theme.label(why, "alert")] if why else []), sides],
            ("&OK", lambda: then(self._reading())),
            (720, 340),
        )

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
        return Reading(
            channels or None, stream or None, events or None, self.rate.value() or None, self.unit.currentData()
        )


def _editable(entries: Sequence[str]) -> QComboBox:
    box = theme.choices((each, each) for each in entries)
    box.setEditable(True)
    return box
