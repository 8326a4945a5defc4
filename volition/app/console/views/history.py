"""What the person has said, to scroll through."""

from collections.abc import Sequence
from datetime import date

from PyQt5.QtWidgets import QHeaderView, QTableWidget

from volition.app.console import theme
from volition.store.drafts import HistoryEntry


class HistoryView:
    def __init__(self) -> None:
        self.table: QTableWidget = theme.table("What the person has said", ("Time", "Said"))
        self.table.setWordWrap(True)
        self.table.setMinimumHeight(80)
        self.table.hide()
        columns, rows = self.table.horizontalHeader(), self.table.verticalHeader()
        assert columns is not None and rows is not None
        columns.setSectionResizeMode(0, QHeaderView.ResizeMode.ResizeToContents)
        columns.setSectionResizeMode(1, QHeaderView.ResizeMode.Stretch)
        self._shown: Sequence[HistoryEntry] = []

    def show(self, history: Sequence[HistoryEntry]) -> None:
        """It follows the newest entry, unless the carer has scrolled back."""
        self.table.setVisible(bool(history))
        if history == self._shown:
            return
        bar = self.table.verticalScrollBar()
        was_at_end = bar is None or bar.value() == bar.maximum()
        self.table.setRowCount(len(history))
        for row, entry in enumerate(history):
            if row >= len(self._shown) or entry != self._shown[row]:
                theme.fill_row(self.table, row, (_time_of(entry), entry.describe()))
                self.table.resizeRowToContents(row)
        self._shown = history
        if was_at_end:
            self.table.scrollToBottom()


def _time_of(entry: HistoryEntry) -> str:
    day, _, time = entry.time.partition("T")
    return time[:5] if day == date.today().isoformat() else f"{day} {time[:5]}".strip()
