"""Progress over days, as plots and as a table."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from PyQt5.QtWidgets import QWidget  # isort: skip  # Before pyqtgraph, which uses whichever Qt is loaded.
import pyqtgraph as pg

from volition.app.console import theme
from volition.app.console.views.plots import Plot
from volition.paradigms.imagery.progress import FEW_TRIALS, LEGEND, TITLES, Day

_ORANGE = "#b85c00"
_MOST_NAMED_DAYS = 4


class ProgressView(QWidget):
    """The plots show the real person's days, and the simulated ones only while there are no others."""

    def __init__(self) -> None:
        super().__init__()
        self._plots = [
            Plot("Accuracy", "Accuracy, %"),
            Plot("False commands", "False commands, % of rest"),
            Plot("ERD", "ERD, %: C3 (blue circles), C4 (orange squares)"),
        ]
        for plot in self._plots:
            plot.setMinimumHeight(150)
        self.table, self.note = theme.table("Progress over days", TITLES), theme.label("", "quiet")
        layout = theme.column(theme.row(*self._plots, stretch=(1, 1, 1)), self.table, self.note, stretch=(1, 1, 0))
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)

    def show_days(self, days: Sequence[Day]) -> None:
        theme.fill(self.table, [day.cells() for day in reversed(days)])
        plotted = [day for day in days if not day.simulated] or list(days)
        self.table.setVisible(bool(days))
        for plot in self._plots:
            plot.setVisible(bool(days))
        if not days:
            self.note.setText("Each day's training and games will be shown here.")
            return
        whose = "These days are simulated, and say nothing of the person. " if plotted[0].simulated else ""
        self.note.setText(f"{whose}A hollow point is a day of under {FEW_TRIALS} trials. {LEGEND}")
        accuracy, false_commands, erd = self._plots
        for plot in self._plots:
            _set_days(plot, plotted)
        _draw(accuracy, plotted, [_percent(day.accuracy) for day in plotted])
        for day in plotted:
            if day.accuracy_interval:
                accuracy.plot([_place(day)] * 2, 100 * np.array(day.accuracy_interval), pen=theme.QUIET)
        _draw(false_commands, plotted, [_percent(day.false_commands) for day in plotted])
        _draw(erd, plotted, [day.erd_c3 for day in plotted])
        _draw(erd, plotted, [day.erd_c4 for day in plotted], _ORANGE, "s")
        accuracy.setYRange(0, 100)
        false_commands.setYRange(0, max([25, *(100 * (day.false_commands or 0) for day in plotted)]))
        changes = [each or 0 for day in plotted for each in (day.erd_c3, day.erd_c4)]
        erd.setYRange(min(-50, *changes), max(10, *changes))


def _place(day: Day) -> int:
    return date.fromisoformat(day.day).toordinal()


def _percent(share: float | None) -> float | None:
    return None if share is None else 100 * share


def _set_days(plot: Plot, days: Sequence[Day]) -> None:
    plot.clear()
    named = days[:: -(1 + (len(days) - 1) // _MOST_NAMED_DAYS)]
    plot.getAxis("bottom").setTicks([[(_place(day), day.day[5:]) for day in named]])
    plot.setXRange(_place(days[0]) - 0.5, _place(days[-1]) + 0.5)


def _draw(
    plot: Plot, days: Sequence[Day], values: Sequence[float | None], colour: str = theme.BLUE, symbol: str = "o"
) -> None:
    known = [(day, value) for day, value in zip(days, values, strict=True) if value is not None]
    if known:
        fills = [pg.mkBrush("w" if day.trials < FEW_TRIALS else colour) for day, _ in known]
        places, heights = [_place(day) for day, _ in known], [value for _, value in known]
        plot.plot(places, heights, pen=colour, symbol=symbol, symbolSize=8, symbolPen=colour, symbolBrush=fills)
