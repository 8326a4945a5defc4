"""Step 2: where does the EEG come from?"""

from dataclasses import replace
from pathlib import Path

from PyQt5.QtCore import Qt, QTimer
from PyQt5.QtWidgets import QCheckBox, QLineEdit, QListWidget, QListWidgetItem

from volition.app.console.dialogs import RECORDINGS, ask_for_file
from volition.app.console.network import offer_network
from volition.app.console.page import Host, Page, Task, form, select
from volition.app.console.theme import button, card, choices, container, fit_to_free_space, line, row
from volition.app.console.views.reading_form import ReadingForm
from volition.app.console.workspace import FILE, reading_of
from volition.drivers.boards import board_names
from volition.drivers.headers import Header
from volition.drivers.intake.reading import Reading
from volition.drivers.lsl.discovery import Finder, header_of
from volition.live.rig import TRIGGERS
from volition.store.home import Person
from volition.store.profiles import Profile

_BOARD = "brainflow:"
_FIXED_SOURCES = {
    _BOARD: "An amplifier through BrainFlow\nUnicorn, OpenBCI, Muse and others, connected to this computer",
    "synthetic": "The simulator\nTry everything with a simulated person, whose gaze the mouse can take over",
    FILE: "A recording\nCalibrate from a file, or play one",
}
_VALUE = Qt.ItemDataRole.UserRole


def describe_source(source: str) -> str:
    kind, _, name = source.partition(":")
    words = {"lsl": f"the stream {name}", "brainflow": f"the {name} board", "file": f"the recording {Path(name).name}"}
    return words.get(kind, "the simulator")


def _describe_stream(source: str, header: Header | None) -> str:
    if not (name := source.partition(":")[2]):
        return "Any EEG stream\nLSL, if there is only one"
    state = f"{header.channel_count} channels at {header.rate_hz:g} Hz" if header else "not found at the moment"
    return f"{name}\nLSL stream, {state}"


class SourcePage(Page):
    def __init__(self, host: Host) -> None:
        hint = "For a g.USBamp, g.Nautilus or Unicorn Suite, start its LSL program: the stream will appear at the top."
        super().__init__(host, "Where does the EEG come from?", hint)
        self.sources = QListWidget()
        self.sources.setAccessibleName("Sources")
        for value, text in _FIXED_SOURCES.items():
            self._add(self.sources.count(), value, text)
        self.board = choices((name, name) for name in sorted(board_names()))
        self._port, self._serial = QLineEdit(), QLineEdit()
        self._port.setPlaceholderText("OpenBCI: COM3, /dev/ttyUSB0")
        self._serial.setPlaceholderText("Only if several are near")
        self.board_options = line("KEY=VALUE, with spaces between")
        board = form(("&Board", self.board), ("Board &options", self.board_options))
        self._board_card = card(
            row(board, form(("Serial &port", self._port), ("Serial n&umber", self._serial))), margin=8
        )
        self.stimuli = choices(
            (("Volition's own window", ""), ("Another program, marked on a trigger channel", TRIGGERS))
        )
        self.how = button("&Rate, unit and marker meanings…", self._ask_how)
        self._live = container(row(form(("S&timuli", self.stimuli)), self.how, stretch=(1, 0)))
        self._reading = Reading()
        self._filled_for: Person | None = None
        fit_to_free_space(self.sources)
        self.simulate = QCheckBox("Add a &simulated person's responses, to try it with nobody in the cap")
        self.next = button("&Next: signal", self._next, main=True)
        self.network = button("&Look on other computers…", lambda: offer_network(self))
        self.network.setHidden(self.workspace.base.lsl_network)
        footer = row(self.network, None, self.next)
        self.arrange(self.sources, self._board_card, self._live, self.simulate, stretch=(1,), footer=footer)
        self.sources.currentRowChanged.connect(self._show_details)
        self.sources.itemActivated.connect(self._next)
        self._finder: Finder | None = None
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._refresh_streams)

    def enter(self) -> None:
        assert self.workspace.profile
        if self._filled_for != self.workspace.person:  # Keep what was typed after a failure to connect.
            self._filled_for = self.workspace.person
            self._fill(self.workspace.profile)
        self._show_details()
        self.sources.setFocus()
        self._finder = self._finder or Finder()
        self._timer.start(300)

    def _fill(self, profile: Profile) -> None:
        self._port.setText(profile.serial_port)
        self._serial.setText(profile.serial_number)
        self.board_options.setText(" ".join(profile.board_options))
        self._reading = reading_of(profile)
        self._offer_markers(profile.markers)
        select(self.stimuli, profile.markers)
        self.simulate.setChecked(profile.simulate_user)
        select(self.board, profile.source.removeprefix(_BOARD) if profile.source.startswith(_BOARD) else "unicorn")
        kind, colon, name = (profile.source or "synthetic").partition(":")
        last = kind.lower() + colon  # As typed on the command line, it may be in any case.
        last += "" if last in _FIXED_SOURCES else name
        if last not in self._rows():
            self._add(0, last, _describe_stream(last, None))
        self.sources.setCurrentRow(self._rows()[last])

    def _rows(self) -> dict[str, int]:
        items = (self.sources.item(row) for row in range(self.sources.count()))
        return {item.data(_VALUE): row for row, item in enumerate(items) if item}

    def _add(self, row: int, value: str, text: str) -> None:
        item = QListWidgetItem(text)
        item.setData(_VALUE, value)
        self.sources.insertItem(row, item)

    def _refresh_streams(self) -> None:
        assert self._finder
        if not self.isVisible():
            self._timer.stop()
            self._finder.close()
            self._finder = None
            return
        headers = list(map(header_of, self._finder.streams()))
        for header in headers:
            if header.carries_markers:
                self._offer_markers(f"lsl:{header.name}")
        found = {f"lsl:{each.name}": each for each in headers if each.eeg_likelihood}
        for value, index in reversed(self._rows().items()):
            if value in _FIXED_SOURCES or not (item := self.sources.item(index)):
                continue
            item.setText(_describe_stream(value, found.get(value)))
            if value not in found and value != self._chosen():  # Removing it would silently select another.
                self.sources.takeItem(index)
        for value in found.keys() - self._rows().keys():
            self._add(0, value, _describe_stream(value, found[value]))

    def _offer_markers(self, value: str) -> None:
        if self.stimuli.findData(value) < 0:
            self.stimuli.addItem(f"Another program, marked on {value.removeprefix('lsl:')}", value)

    def _ask_how(self) -> None:
        def keep(reading: Reading) -> None:
            self._reading = reading

        ReadingForm(self, self._reading, keep, self.workspace.unknown_markers, None)

    def _chosen(self) -> str:
        item = self.sources.currentItem()
        return str(item.data(_VALUE)) if item else "synthetic"

    def _show_details(self) -> None:
        self._board_card.setVisible(self._chosen() == _BOARD)
        self._live.setVisible(self._chosen() not in ("synthetic", FILE))
        self.simulate.setVisible(self._chosen() not in ("synthetic", FILE))

    def _next(self) -> None:
        chosen = self._chosen()
        if chosen == FILE:
            ask_for_file(self, "Choose a recording", RECORDINGS, lambda path: self._connect(FILE + path))
        else:
            self._connect(chosen + self.board.currentData() if chosen == _BOARD else chosen)

    def _connect(self, source: str) -> None:
        assert self.workspace.profile
        chosen_reading = self._reading if self._live.isVisible() else Reading()
        profile = replace(
            self.workspace.profile,
            source=source,
            serial_port=self._port.text().strip(),
            serial_number=self._serial.text().strip(),
            simulate_user=self.simulate.isVisible() and self.simulate.isChecked(),
            board_options=self.board_options.text().split(),
            markers=self.stimuli.currentData() if self._live.isVisible() else "",
            events=chosen_reading.events or "",
            rate_hz=chosen_reading.rate_hz,
            unit=chosen_reading.unit or "",
        )

        def connecting(reading: Reading) -> Task:
            return lambda _: self.workspace.connect(profile, reading)

        if source.startswith(FILE):
            self.host.read("Reading", Reading(), connecting, lambda _: self.host.go("Signal"))
        else:
            self.host.work("Connecting", connecting(reading_of(profile)), lambda _: self.host.go("Signal"))
