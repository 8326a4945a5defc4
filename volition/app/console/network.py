"""Letting LSL reach other computers. liblsl reads its settings once, so the console has to be opened again."""

import sys

from PyQt5.QtCore import QProcess
from PyQt5.QtWidgets import QWidget

from volition.app.console.dialogs import confirm
from volition.basics.errors import VolitionError
from volition.drivers.lsl.config import own_configuration

_QUESTION = (
    "Volition will close, and open again with LSL on the network. LSL has no passwords: anybody on that network can "
    "then read whatever you publish, typed text too. This holds until you close it."
)
_start = QProcess.startDetached


def offer_network(page: QWidget) -> None:
    if own := own_configuration():
        raise VolitionError(f"Your own LSL settings decide where streams are sought. Change them in {own}.")

    def open_again() -> None:
        if not _start(sys.executable, ["-m", "volition", "--lsl-network"]):
            raise VolitionError("Volition could not open itself again. Close it, and start it from the terminal.")
        if window := page.window():
            window.close()

    confirm(page, _QUESTION, ("&Open again", open_again))
