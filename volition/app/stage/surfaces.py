"""Windows that say when a picture has reached the screen, with OpenGL and without."""

import time
from collections.abc import Callable

from PyQt5.QtCore import QEventLoop, QPoint, QRect, QSize, Qt, QTimer
from PyQt5.QtGui import (
    QGuiApplication,
    QOpenGLWindow,
    QPaintEvent,
    QRasterWindow,
    QRegion,
    QScreen,
    QSurfaceFormat,
    QWindow,
)
from PyQt5.QtWidgets import QWidget

from volition.app.stage.pacing import FrameClock


class SwapWindow(QOpenGLWindow):
    def __init__(self, draw: Callable[[], None], shown: Callable[[], None]) -> None:
        super().__init__()
        surface = QSurfaceFormat()
        surface.setSwapInterval(1)
        self.setFormat(surface)
        self._draw = draw
        self.frameSwapped.connect(shown)

    def paintGL(self) -> None:
        self._draw()


class PlainWindow(QRasterWindow):
    def __init__(self, draw: Callable[[], None], shown: Callable[[], None]) -> None:
        super().__init__()
        self._draw, self._shown = draw, shown
        self.stale: QRegion | None = None

    def paintEvent(self, event: QPaintEvent | None) -> None:
        self.stale = event.region() if event else None
        self._draw()
        QTimer.singleShot(0, self._shown)  # Qt puts the picture on the screen once this method has returned.


def refresh_hz(screen: QScreen | None) -> float:
    """Some drivers give 0 or 1 for a rate that they do not know."""
    return screen.refreshRate() if screen and screen.refreshRate() > 1 else 60.0


def measure_frames() -> FrameClock:
    """Open a small window for a moment, to learn whether its swaps follow the monitor."""
    frames, loop = FrameClock(refresh_hz(QGuiApplication.primaryScreen())), QEventLoop()

    def shown() -> None:
        frames.swapped(time.perf_counter())
        if frames.vsync is None:
            window.update()
        else:
            loop.quit()

    window = SwapWindow(lambda: None, shown)
    window.resize(240, 160)
    window.show()
    QTimer.singleShot(5000, loop.quit)
    loop.exec()
    window.destroy()
    return frames


def fit(window: QWindow | QWidget, width: int, height: int) -> None:
    """Give a window this size, or as much of it as the screen has room for beside the window's frame."""
    screen = window.screen()
    room = screen.availableSize() - QSize(16, 48) if screen else QSize(width, height)
    window.resize(QSize(width, height).boundedTo(room))


def show_in_corner(window: QWindow) -> None:
    """Show a window in the screen's corner, above the others, and never let it have the focus."""
    flags = Qt.WindowType
    window.setFlags(window.flags() | flags.WindowStaysOnTopHint | flags.WindowDoesNotAcceptFocus)
    window.setProperty("_q_showWithoutActivating", True)
    if screen := window.screen():
        room = screen.availableGeometry()
        place = QRect(QPoint(), QSize(room.width() * 9 // 20, room.height() * 13 // 20))
        place.moveBottomRight(room.bottomRight() - QPoint(8, 8))
        window.setGeometry(place)
    window.show()
