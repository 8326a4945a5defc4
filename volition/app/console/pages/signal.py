"""Step 3: is every electrode making good contact?"""

from PyQt5.QtCore import Qt, QTimer
from PyQt5.QtGui import QColor
from PyQt5.QtWidgets import QAbstractItemView, QTableWidgetItem

from volition.app.console.page import Host, Page, form, select
from volition.app.console.theme import QUIET, button, card, choices, column, container, label, row, table
from volition.app.console.views.head_map import COLOURS, MARKS, HeadMap
from volition.app.console.views.plots import Spectra, Traces
from volition.app.console.views.reading_form import show_reading
from volition.app.console.views.warning_list import WarningList
from volition.basics.errors import VolitionError, abridge
from volition.drivers.intake.reading import Reading
from volition.drivers.simulator.disturbances import KINDS
from volition.signals.quality import Contact, judge_contacts

_ADVICE = {
    Contact.NOISY: "part the hair, add gel, and relax the jaw",
    Contact.FLAT: "check that the lead is plugged in",
    Contact.RAILED: "press the electrode onto the skin, and add gel",
}
_JUDGED_S = 2
_TITLE = "Check the signal"


class SignalPage(Page):
    def __init__(self, host: Host) -> None:
        hint = (
            "Sit still until every electrode is good. Double-click a channel (or press F2) to rename it; "
            "untick it to leave it out."
        )
        super().__init__(host, _TITLE, hint)
        self.traces, self.spectra, self.head = Traces(), Spectra(), HeadMap()
        self.table = table("Channels", ("Channels", "State"))
        self.table.setEditTriggers(QAbstractItemView.EditTrigger.DoubleClicked)
        self.table.setEditTriggers(self.table.editTriggers() | QAbstractItemView.EditTrigger.EditKeyPressed)
        self.states: dict[str, Contact] = {}
        self.table.itemChanged.connect(self._edited)
        self.summary, self.warnings = label(), WarningList(3)
        self.next = button("&Next", self._next, main=True)
        self.how = button("&How it was read…", self._show_reading)
        plots = column(card(self.traces, margin=8), card(self.spectra, margin=8), stretch=(2, 1))
        self.disturbance = choices([("None", None), *((kind.replace("-", " ").capitalize(), kind) for kind in KINDS)])
        self.disturbance.activated.connect(lambda: self.workspace.disturb(self.disturbance.currentData()))
        self._simulation = container(form(("Simulated &disturbance", self.disturbance)))
        side = column(card(self.head, margin=4), self.table, self._simulation, stretch=(1, 1, 0))
        self.arrange(
            self.warnings,
            row(plots, side, stretch=(2, 1)),
            stretch=(0, 1),
            footer=row(self.summary, self.how, self.next, stretch=(1, 0, 0)),
        )
        self._ticks = 0
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._refresh)

    def enter(self) -> None:
        self.title.setText(_TITLE)
        self._list_channels()
        assert self.workspace.rig
        setup = self.workspace.rig.setup
        self._simulation.setVisible(setup.simulated)
        select(self.disturbance, setup.disturb)
        self.next.setText("&Next: use" if self._next_step() == "Use" else "&Next: calibrate or start")
        self.how.setVisible(self.workspace.recording is not None)
        self.next.setFocus()
        self._ticks, self.states = 0, {}
        self._timer.start(66)

    def _next_step(self) -> str:
        return "Use" if any(not each.stored.is_set_aside for each in self.workspace.models()) else "Calibrate"

    def _next(self) -> None:
        self.host.go(self._next_step())

    def _show_reading(self) -> None:
        if path := self.workspace.recording:
            show_reading(self, path, self.workspace.reading, self._read_again)

    def _read_again(self, reading: Reading) -> None:
        profile = self.workspace.profile

        def connect(chosen: Reading) -> None:
            assert profile
            self.workspace.connect(profile, chosen)
            self.workspace.name_channels(chosen.channels)  # Unlike ``connect``, this refuses names that do not fit.

        if reading != self.workspace.reading:
            self.host.read(
                "Reading", reading, lambda chosen: lambda _: connect(chosen), lambda _: self.host.go("Signal")
            )

    def _list_channels(self) -> None:
        assert self.workspace.rig
        channels, own = self.workspace.rig.info.channels, self.workspace.rig.offered.channels
        self.table.blockSignals(True)
        self.table.setRowCount(len(channels))
        for index, channel in enumerate(channels):
            name, state = self.table.item(index, 0), QTableWidgetItem()
            if name is None:
                self.table.setItem(index, 0, name := QTableWidgetItem())
            name.setText((channel if channel.is_eeg else own[index]).name)
            name.setCheckState(Qt.CheckState.Checked if channel.is_eeg else Qt.CheckState.Unchecked)
            state.setFlags(state.flags() & ~Qt.ItemFlags(Qt.ItemFlag.ItemIsEditable))
            self.table.setItem(index, 1, state)
        self.table.blockSignals(False)

    def _edited(self) -> None:
        items = [item for index in range(self.table.rowCount()) if (item := self.table.item(index, 0))]
        names = [item.text().strip() for item in items if item.checkState() == Qt.CheckState.Checked]
        try:
            if not names or len({name.casefold() for name in names}) < len(names):
                raise VolitionError("At least one channel must be on, and each needs a name of its own.")
            if any("," in name or not any(map(str.isalpha, name)) for name in names):
                raise VolitionError("A channel's name needs a letter, and cannot have a comma. Try one like Cz.")
            self.workspace.name_channels(
                ",".join(i.text() if i.checkState() == Qt.CheckState.Checked else "-" for i in items)
            )
        finally:
            self._list_channels()

    def _refresh(self) -> None:
        rig, monitor = self.workspace.rig, self.workspace.monitor
        if not (self.isVisible() and rig and monitor):
            self._timer.stop()
            return
        chosen = max(0, self.table.currentRow())
        self.traces.show_signal(monitor, rig.info, chosen)
        self._ticks += 1
        if self._ticks % 6 != 1:
            return
        self.spectra.show_signal(monitor, rig.info, chosen)
        samples = monitor.recent(_JUDGED_S)
        if monitor.is_silent:
            self._show_states(
                [], rig.source.problem or "No EEG is arriving. Check that the amplifier is on and connected."
            )
        elif samples.shape[1] < max(8, rig.info.rate_hz):
            self._show_states([], "Listening…")
        else:
            self._show_states(judge_contacts(samples, rig.info.rate_hz), "")

    def _show_states(self, contacts: list[Contact], message: str) -> None:
        assert self.workspace.rig
        channels, notes = (
            self.workspace.rig.info.channels,
            self.workspace.monitor.notes if self.workspace.monitor else [],
        )
        states = {channel.name: state for channel, state in zip(channels, contacts, strict=False) if channel.is_eeg}
        self.states = states
        self.head.show_states(states)
        self.table.blockSignals(True)
        for index, channel in enumerate(channels):
            state = states.get(channel.name)
            if item := self.table.item(index, 1):
                item.setText(f"{MARKS[state]} {state.value}" if state else "…" if channel.is_eeg else "off")
                item.setForeground(QColor(COLOURS[state] if state else QUIET))
        self.table.blockSignals(False)
        self.summary.setText(self.explained(message) if message else _advice(states))
        self.warnings.show_text(self.explained(*dict.fromkeys([*self.workspace.file_warnings, *notes])))


def _advice(states: dict[str, Contact]) -> str:
    faults = {kind: [name for name, state in states.items() if state is kind] for kind in _ADVICE}
    lines = [
        f"{MARKS[kind]} {abridge(names, 5)} {kind.value}: {_ADVICE[kind]}." for kind, names in faults.items() if names
    ]
    if len(states) > 2 and Contact.GOOD not in states.values():
        lines.append("With every channel bad, check the ground and reference electrodes first.")
    return "\n".join(lines) or f"✓ All {len(states)} electrodes are good."
