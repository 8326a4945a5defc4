"""A person's models, recordings and transcripts."""

import re
from collections.abc import Callable
from pathlib import Path

from PyQt5.QtCore import Qt, QUrl
from PyQt5.QtGui import QDesktopServices
from PyQt5.QtWidgets import QListWidget, QListWidgetItem

from volition.app.console.page import RECORDINGS, Host, Page, ask_for_file
from volition.app.console.theme import button, card, column, label, row
from volition.basics.errors import VolitionError

_PATH = Qt.ItemDataRole.UserRole


def describe_file(path: Path) -> tuple[str, str]:
    """When it was made, and what it is."""
    found = re.fullmatch(r"(\d{4}-\d\d-\d\d)-(\d\d)(\d\d)\d\d-(.+)", path.stem)
    return (f"{found[1]} {found[2]}:{found[3]}", found[4].replace("-", " ").capitalize()) if found else ("", path.name)


class FilesPage(Page):
    def __init__(self, host: Host, fit: Callable[[Path], None]) -> None:
        super().__init__(
            host,
            "Files",
            "A recording replays with the model that it was made with, or else with the newest that fits.",
        )
        self.recordings, self.models, self.transcripts = QListWidget(), QListWidget(), QListWidget()
        self.replay = button("&Replay", lambda: host.replay(self._chosen(self.recordings), None), main=True)
        self.fit = button("&Calibrate from it", lambda: fit(self._chosen(self.recordings)))
        other = button(
            "Replay &another file…",
            lambda: ask_for_file(self, "Choose a recording", RECORDINGS, lambda path: host.replay(Path(path), None)),
        )
        report = button("Open the re&port", self._open_report)
        read = button("&Open", lambda: _open(self._chosen(self.transcripts)))
        for listing, name, action in (
            (self.recordings, "Recordings", self.replay),
            (self.models, "Models", report),
            (self.transcripts, "Transcripts", read),
        ):
            listing.setAccessibleName(name)
            listing.itemActivated.connect(action.click)
        recordings = card(label("Recordings", "heading"), self.recordings, row(None, self.fit, self.replay))
        models = card(row(label("Models", "heading"), None, report), self.models)
        transcripts = card(row(label("Transcripts", "heading"), None, read), self.transcripts)
        folder = button("Open the &folder", lambda: _open(self.workspace.person.folder))
        self.arrange(
            row(recordings, column(models, transcripts), stretch=(1, 1)), row(other, folder, None), stretch=(1, 0)
        )

    def enter(self) -> None:
        kinds = (
            (self.recordings, "recordings", "*.xdf"),
            (self.models, "models", "*.npz"),
            (self.transcripts, "transcripts", "*.txt"),
        )
        for listing, kind, pattern in kinds:
            listing.clear()
            for path in self.workspace.person.files(kind, pattern):
                QListWidgetItem("    ".join(describe_file(path)).strip(), listing).setData(_PATH, str(path))
            listing.setCurrentRow(0)
        self.recordings.setFocus()

    def _chosen(self, listing: QListWidget) -> Path:
        if item := listing.currentItem():
            return Path(item.data(_PATH))
        raise VolitionError(f"This person has no {listing.accessibleName().lower()} yet.")

    def _open_report(self) -> None:
        report = self._chosen(self.models).with_suffix(".html")
        if not report.exists():
            raise VolitionError("This model has no report. An adapted model shares that of the calibration before it.")
        _open(report)


def _open(path: Path) -> None:
    if not QDesktopServices.openUrl(QUrl.fromLocalFile(str(path))):
        raise VolitionError(f"No program could open {path}. Open it from your file manager.")
