"""Step 2: where does the EEG come from?"""

from dataclasses import replace
from pathlib import Path

from PyQt5.QtCore import Qt, QTimer
from PyQt5.QtWidgets import QCheckBox, QLineEdit, QListWidget, QListWidgetItem

from volition.app.console.page import RECORDINGS, Host, Page, ask_for_file, form, select
from volition.app.console.theme import button, card, choices, label, row
from volition.app.console.workspace import FILE
from volition.drivers.boards import board_names
from volition.drivers.lsl.discovery import Finder, header_of

_BOARD = "brainflow:"
_ALWAYS = {
    _BOARD: "An amplifier through BrainFlow\nUnicorn, OpenBCI, Muse and others, connected to this computer",
    "synthetic": "The simulator\nTry everything with a simulated person, and no cap",
    FILE: "A recording\nCalibrate from a file, or play one",
}
_VALUE = Qt.ItemDataRole.UserRole


def describe_source(source: str) -> str:
    kind, _, name = source.partition(":")
    words = {"lsl": f"the stream {name}", "brainflow": f"the {name} board", "file": f"the recording {Path(name).name}"}
    return words.get(kind, "the simulator")


class SourcePage(Page):
    def __init__(self, host: Host) -> None:
        hint = "For a g.USBamp, g.Nautilus or Unicorn Suite, start its LSL program: the stream will appear at the top."
        super().__init__(host, "Where does the EEG come from?", hint)
        self.sources = QListWidget()
        self.sources.setAccessibleName("Sources")
        for value, text in _ALWAYS.items():
            self._add(self.sources.count(), value, text)
        self.board = choices((name, name) for name in sorted(board_names()))
        self._port, self._serial = QLineEdit(), QLineEdit()
        self._port.setPlaceholderText("OpenBCI only: such as COM3 or /dev/ttyUSB0")
        self._serial.setPlaceholderText("Only if several are near: such as UN-2024.01.01")
        self._board_card = card(
            form(("&Board", self.board), ("Serial &port", self._port), ("Serial n&umber", self._serial))
        )
        self.simulate = QCheckBox("Add a &simulated person's responses, to try it with nobody in the cap")
        self.next = button("&Next: signal", self._next, main=True)
        self._network = label("", "quiet")
        self.arrange(
            self.sources, self._board_card, self.simulate, row(self._network, self.next, stretch=(1, 0)), stretch=(1,)
        )
        self.sources.currentRowChanged.connect(self._show_details)
        self.sources.itemActivated.connect(self._next)
        self._finder: Finder | None = None
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._look)

    def enter(self) -> None:
        profile = self.workspace.profile
        assert profile
        self._port.setText(profile.serial_port)
        self._serial.setText(profile.serial_number)
        self.simulate.setChecked(profile.simulate_user)
        select(self.board, profile.source.removeprefix(_BOARD) if profile.source.startswith(_BOARD) else "unicorn")
        local = not self.workspace.base.lsl_network
        self._network.setText("To see streams from other computers, start Volition with --lsl-network." * local)
        rows = self._rows()
        self.sources.setCurrentRow(
            next((row for value, row in rows.items() if profile.source.startswith(value)), rows["synthetic"])
        )
        self._show_details()
        self.sources.setFocus()
        self._finder = self._finder or Finder()
        self._timer.start(300)

    def _rows(self) -> dict[str, int]:
        items = (self.sources.item(row) for row in range(self.sources.count()))
        return {item.data(_VALUE): row for row, item in enumerate(items) if item}

    def _add(self, row: int, value: str, text: str) -> None:
        item = QListWidgetItem(text)
        item.setData(_VALUE, value)
        self.sources.insertItem(row, item)

    def _look(self) -> None:
        if not self.isVisible() or not self._finder:
            self._timer.stop()
            self._finder = None
            return
        found = {f"lsl:{h.name}": h for h in map(header_of, self._finder.streams()) if h.eeg_likelihood}
        for value, index in reversed(self._rows().items()):
            if value not in found and value not in _ALWAYS:
                self.sources.takeItem(index)
        for value in found.keys() - self._rows().keys():
            header = found[value]
            self._add(0, value, f"{header.name}\nLSL stream, {header.channel_count} channels at {header.rate_hz:g} Hz")

    def _chosen(self) -> str:
        item = self.sources.currentItem()
        return str(item.data(_VALUE)) if item else "synthetic"

    def _show_details(self) -> None:
        self._board_card.setVisible(self._chosen() == _BOARD)
        self.simulate.setVisible(self._chosen() not in ("synthetic", FILE))

    def _next(self) -> None:
        chosen = self._chosen()
        if chosen == FILE:
            ask_for_file(self, "Choose a recording", RECORDINGS, lambda path: self._connect(FILE + path))
        else:
            self._connect(chosen + self.board.currentData() if chosen == _BOARD else chosen)

    def _connect(self, source: str) -> None:
        assert self.workspace.profile
        profile = replace(
            self.workspace.profile,
            source=source,
            serial_port=self._port.text().strip(),
            serial_number=self._serial.text().strip(),
            simulate_user=self.simulate.isVisible() and self.simulate.isChecked(),
        )
        self.host.work("Connecting", lambda _: self.workspace.connect(profile), lambda _: self.host.go("Signal"))
