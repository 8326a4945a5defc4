"""Starting Qt. It aborts the whole process when it cannot reach a display, so a child process tries first."""

import os
import subprocess
import sys
from functools import cache
from typing import TYPE_CHECKING

from volition.basics.errors import VolitionError

if TYPE_CHECKING:
    from PyQt5.QtGui import QScreen
    from PyQt5.QtWidgets import QApplication

INSTALL_LINE = (
    "sudo apt install libxcb-icccm4 libxcb-keysyms1 libxcb-xinerama0 libxcb-image0 libxcb-render-util0 "
    "libxcb-shape0 libxcb-randr0 libxkbcommon-x11-0 libgl1 libglib2.0-0 libfontconfig1 libdbus-1-3 libsm6"
)
_PROBE = """
from PyQt5 import QtGui, QtWidgets
application = QtWidgets.QApplication([])
print("window", flush=True)
print("opengl" if QtGui.QOpenGLContext().create() else "", flush=True)
"""


def has_display() -> bool:
    return sys.platform != "linux" or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")))


@cache
def probe() -> subprocess.CompletedProcess[str]:
    environment = {**os.environ, "QT_DEBUG_PLUGINS": "1"}
    try:
        return subprocess.run(
            [sys.executable, "-c", _PROBE],
            capture_output=True,
            text=True,
            errors="replace",
            env=environment,
            timeout=60,
        )
    except subprocess.TimeoutExpired:
        return subprocess.CompletedProcess([], 1, "", "")


def display_problem() -> str | None:
    if not has_display():
        return "There is no display. Run this on a desktop, or without a window (--headless; no --show)."
    if "window" in probe().stdout:
        return None
    if "cannot open shared object" in probe().stderr:
        return f"Qt's system libraries are missing. Install them with: {INSTALL_LINE}"
    return "Qt could not open a window. Check DISPLAY and QT_QPA_PLATFORM, or without a window (--headless; no --show)."


def has_opengl() -> bool:
    return "opengl" in probe().stdout


@cache
def application() -> "QApplication":
    if problem := display_problem():
        raise VolitionError(problem)
    # Qt would idle for 5 ms before each painting, and so miss every frame from 144 Hz up.
    os.environ.setdefault("QT_QPA_UPDATE_IDLE_TIME", "0")
    from PyQt5.QtCore import Qt
    from PyQt5.QtWidgets import QApplication

    if isinstance(running := QApplication.instance(), QApplication):
        return running
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_EnableHighDpiScaling)
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_UseHighDpiPixmaps)
    QApplication.setHighDpiScaleFactorRoundingPolicy(Qt.HighDpiScaleFactorRoundingPolicy.PassThrough)
    sys.setswitchinterval(0.001)  # The acquisition thread may then delay a flash's stamp by 1 ms rather than 5.
    made = QApplication(["volition"])
    made.setStyle("Fusion")
    return made


def choose_screen(number: int | None) -> "QScreen | None":
    screens = application().screens()
    if number is not None and number > len(screens):
        raise VolitionError(f"There is no monitor {number}. Give --screen a number from 1 to {len(screens)}.")
    return None if number is None else screens[number - 1]
