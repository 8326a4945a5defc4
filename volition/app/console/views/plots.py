"""Scrolling traces and spectra."""

import math

import numpy as np

from PyQt5.QtCore import Qt  # isort: skip  # Before pyqtgraph, which uses whichever Qt is loaded.
import pyqtgraph as pg
from PyQt5.QtWidgets import QSizePolicy
from scipy import signal

from volition.app.console.theme import BLUE, LINE, QUIET
from volition.app.stage.drawing import font
from volition.live.monitor import SHOWN_S, Monitor
from volition.signals.channels import StreamInfo
from volition.signals.quality import robust_sd

_MOST_TRACES = 16
_MOST_POINTS = 750
_NAME_PIXELS = 10  # Where traces lie closer, only some are named.


class Plot(pg.PlotWidget):
    def __init__(self, name: str, unit: str) -> None:
        super().__init__(background="w", enableMenu=False)
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setMinimumHeight(90)
        self.setMouseEnabled(False, False)
        self.hideButtons()
        for side in ("left", "bottom"):
            self.getAxis(side).setPen(LINE)
            self.getAxis(side).setTextPen(QUIET)
            self.getAxis(side).setTickFont(font(10))
        self.setLabel("bottom", unit)


class Traces(Plot):
    """All channels are one curve, which is far quicker to draw than a curve each."""

    def __init__(self) -> None:
        super().__init__("EEG traces", "seconds")
        self._curve = pg.PlotCurveItem(pen=pg.mkPen(BLUE), skipFiniteCheck=True)
        self.addItem(self._curve)
        self.setXRange(-SHOWN_S, 0, padding=0)
        self._names: list[str] = []
        self._spacing = 0.0

    def show_signal(self, monitor: Monitor, info: StreamInfo, around: int = 0) -> None:
        """Show the EEG channels, or of many, the group that holds the row ``around``."""
        rows = [row for row, channel in enumerate(info.channels) if channel.is_eeg]
        first = rows.index(around) // _MOST_TRACES * _MOST_TRACES if around in rows else 0
        rows = rows[first : first + _MOST_TRACES]
        every = math.ceil(_NAME_PIXELS * len(rows) / max(self.getViewBox().height(), 1))
        names = ["" if index % every else info.channels[row].name[:12] for index, row in enumerate(rows)]
        if names != self._names:
            self._names = names
            self.getAxis("left").setTicks([[(-index, name) for index, name in enumerate(names)]])
            self.setYRange(0.4 - len(rows), 0.6, padding=0)
        step = max(1, round(SHOWN_S * info.rate_hz / _MOST_POINTS))
        samples = monitor.recent(filtered=True)[rows][:, ::-step][:, ::-1]
        if samples.size < 2:
            self._curve.setData([], [])  # Its clear() leaves the old picture on the screen.
            return
        wanted = max(8 * float(np.median(robust_sd(samples))), 1e-9)
        if not 0.4 * self._spacing < wanted < 2 * self._spacing:
            self._spacing = float(f"{wanted:.1g}")
            self.setLabel("bottom", f"seconds; {self._spacing:g} µV apart")
        count = samples.shape[1]
        joined = np.ones(samples.shape, bool)
        joined[:, -1] = False
        heights = np.clip(samples / self._spacing, -1.5, 1.5) - np.arange(len(rows))[:, None]
        self._curve.setData(
            np.tile(np.arange(-count, 0) * step / info.rate_hz, len(rows)), heights.ravel(), connect=joined.ravel()
        )


class Spectra(Plot):
    def __init__(self) -> None:
        super().__init__("Spectra", "Hz; the thick line is the chosen channel")
        self.setLabel("left", "dB")
        self._others = pg.PlotCurveItem(pen=pg.mkPen("#b8c0d4"))
        self._chosen = pg.PlotCurveItem(pen=pg.mkPen(BLUE, width=2))
        self.addItem(self._others)
        self.addItem(self._chosen)

    def show_signal(self, monitor: Monitor, info: StreamInfo, chosen: int) -> None:
        samples, length = np.nan_to_num(monitor.recent(4)), max(4, round(info.rate_hz))
        if samples.shape[1] < length:
            self._others.setData([], [])
            self._chosen.setData([], [])
            return
        rows = [chosen, *[row for row, channel in enumerate(info.channels) if channel.is_eeg][: 2 * _MOST_TRACES]]
        hz, power = signal.welch(samples[rows], info.rate_hz, nperseg=length)
        shown = (hz >= 1) & (hz <= 70)
        decibels = 10 * np.log10(power[:, shown] + 1e-3)
        joined = np.tile(np.arange(shown.sum()) < shown.sum() - 1, len(rows))
        self._others.setData(np.tile(hz[shown], len(rows)), decibels.ravel(), connect=joined)
        self._chosen.setData(hz[shown], decibels[0])
