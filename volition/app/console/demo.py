"""The demo's one window: what the simulated person sees, beside their EEG and the evidence."""

import time
from collections.abc import Callable, Sequence

from PyQt5.QtCore import QEventLoop, Qt, QTimer
from PyQt5.QtGui import QCloseEvent, QKeyEvent, QScreen
from PyQt5.QtWidgets import QWidget

from volition.app.console import theme
from volition.app.console.views.plots import Traces
from volition.app.console.views.run_panel import EvidenceView
from volition.app.console.views.warning_list import WarningList
from volition.app.interrupts import on_interrupt
from volition.app.stage.surfaces import fit
from volition.app.stage.window import Stage, run_stage
from volition.live.monitor import Monitor
from volition.live.rig import Rig
from volition.live.session import PreparedRun

_REFRESH_S, _SUMMARY_S = 0.25, 30
_NEXT = "These figures are simulated. To try it with a cap, run volition with no command, or make console."


class DemoWindow(QWidget):
    def __init__(self, screen: QScreen | None) -> None:
        super().__init__()
        self.setObjectName("window")
        self.setStyleSheet(theme.STYLE)
        self.setWindowTitle("Volition: a simulated person")
        self._screen = screen
        self._stage: Stage | None = None
        self.traces, self.evidence = Traces(), EvidenceView()
        self._evidence_card = theme.card(
            theme.label("What the decoder believes", "quiet"), self.evidence, stretch=(0, 1), margin=8
        )
        signal = theme.card(theme.label("Simulated EEG", "quiet"), self.traces, stretch=(0, 1), margin=8)
        self.summary, self._figures, self._closing = theme.label("", "title"), theme.label(), theme.label("", "quiet")
        self.warnings = WarningList()
        self._close = theme.button("&Close", self.close, main=True)
        ending = theme.row(self._closing, self._close, stretch=(1, 0))
        self._summary_card = theme.card(
            None, self.summary, self._figures, self.warnings, theme.label(_NEXT, "quiet"), None, ending, margin=24
        )
        self._summary_card.hide()
        self._main = theme.column(self._summary_card)
        self.setLayout(theme.row(self._main, theme.column(signal, self._evidence_card, stretch=(2, 3)), stretch=(2, 1)))
        self._refreshed_s = self._began_s = 0.0

    def watch(self, rig: Rig, live: PreparedRun, on_poll: Callable[[], None]) -> None:
        session, monitor = live.session, Monitor(rig.info)
        session.observers.append(monitor)
        self._stage = stage = Stage(*live, rig.setup, None)
        holder = QWidget.createWindowContainer(stage.window)
        holder.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._main.addWidget(holder)

        def refresh() -> None:
            if session.decoder and time.monotonic() - self._refreshed_s > _REFRESH_S:
                self._refreshed_s = time.monotonic()
                self._began_s = self._began_s if stage.started else self._refreshed_s
                self.traces.show_signal(monitor, rig.info)
                self.evidence.show_overview(overview := session.decoder.overview())
                self._evidence_card.setVisible(bool(overview.probabilities))
                seconds = self._refreshed_s - self._began_s
                right = (
                    f"{sum(overview.right)} of {len(overview.right)} decisions were right, in {seconds:.0f} seconds."
                )
                self._figures.setText(right if overview.right else "")

        stage.has_spare_time.connect(refresh)
        self._show()
        holder.setFocus()
        run_stage(stage, on_poll)
        self._refreshed_s = 0.0
        refresh()
        holder.hide()

    def conclude(self, text: str, warnings: Sequence[str], stays_open: bool) -> None:
        """Show the summary and close. With ``stays_open``, the window first stays for half a minute."""
        self.summary.setText(text.rpartition("\n")[2][-200:] or "Nothing was typed.")
        self.warnings.show_text("\n".join(warnings))
        self._summary_card.show()
        self._close.setFocus()
        loop, timer, end_s = QEventLoop(), QTimer(self), time.monotonic() + _SUMMARY_S

        def count_down() -> None:
            self._closing.setText(f"This closes in {end_s - time.monotonic():.0f} s.")
            if not self.isVisible() or time.monotonic() > end_s:
                loop.quit()

        timer.timeout.connect(count_down)
        timer.start(100)
        if stays_open:
            with on_interrupt(loop.quit):
                loop.exec()
        timer.stop()
        self.close()

    def closeEvent(self, event: QCloseEvent | None) -> None:
        if self._stage:
            self._stage.end()

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        """Pass keys on to the stage, because not every desktop gives the focus to a window inside a widget."""
        if self._stage and not self._stage.ended:
            self._stage.eventFilter(self, event)
        elif event and event.key() == Qt.Key.Key_Escape:
            self.close()

    def keyReleaseEvent(self, event: QKeyEvent | None) -> None:
        if self._stage and not self._stage.ended:
            self._stage.eventFilter(self, event)

    def _show(self) -> None:
        if self._screen:
            self.setGeometry(self._screen.geometry())
            self.showFullScreen()
        else:
            fit(self, 1340, 720)
            self.show()
