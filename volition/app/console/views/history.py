"""What the person has said, to scroll through."""

from collections.abc import Sequence
from datetime import date

from PyQt5.QtCore import QTimer
from PyQt5.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

from volition.app.console import theme
from volition.store.drafts import HistoryEntry


class HistoryView:
    def __init__(self) -> None:
        self.table: QTableWidget = theme.table("What the person has said", ("Time", "Said"))
        self.table.setWordWrap(True)
        self.table.setMinimumHeight(80)
        self.table.hide()
        columns, bar = self.table.horizontalHeader(), self.table.verticalScrollBar()
        assert columns is not None and bar is not None
        columns.setSectionResizeMode(0, QHeaderView.ResizeMode.ResizeToContents)
        columns.setSectionResizeMode(1, QHeaderView.ResizeMode.Stretch)
        self._shown: Sequence[HistoryEntry] = []
        self._bar, self._end = bar, 0
        # The table gets its size only after the entries of earlier runs, and the window can be resized.
        # Qt tells of a column's new width before it uses it, so the rows are fitted afterwards.
        columns.sectionResized.connect(lambda: QTimer.singleShot(0, self.table.resizeRowsToContents))
        bar.rangeChanged.connect(self._follow_end)

    def show(self, history: Sequence[HistoryEntry]) -> None:
        self.table.setVisible(bool(history))
        if history == self._shown:
            return
        self.table.setRowCount(len(history))
        for row, entry in enumerate(history):
            if row >= len(self._shown) or entry != self._shown[row]:
                for column, text in enumerate((_time_of(entry), entry.describe())):
                    self.table.setItem(row, column, QTableWidgetItem(text))
                self.table.resizeRowToContents(row)
        self._shown = history

    def _follow_end(self, start: int, end: int) -> None:
        """Keep the newest entry in sight, unless the carer has scrolled back."""
        if self._bar.value() >= self._end:
            self._bar.setValue(end)
        self._end = end


def _time_of(entry: HistoryEntry) -> str:
    day, _, time = entry.time.partition("T")
    return time[:5] if day == date.today().isoformat() else f"{day} {time[:5]}".strip()
