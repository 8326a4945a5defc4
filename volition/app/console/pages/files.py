"""A person's recordings, models and transcripts."""

from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path

from PyQt5.QtCore import QTimer
from PyQt5.QtGui import QHideEvent
from PyQt5.QtWidgets import QCheckBox, QTabWidget

from volition.app.console import dialogs
from volition.app.console.page import Host, Page, form, select
from volition.app.console.theme import button, choices, column, container, fill, fill_row, label, row, table
from volition.app.console.views.reading_form import show_reading
from volition.basics.errors import VolitionError
from volition.basics.text import read_text
from volition.calibration.runs import Progress
from volition.drivers.files.exporting import FORMATS
from volition.drivers.intake.reading import Reading
from volition.paradigms.catalogue import ModelEntry, RecordingEntry, model_entries, recording_entry
from volition.paradigms.exporting import export_recording
from volition.store import file_management, model_folder

_MOST_BYTES = 10_000_000


class FilesPage(Page):
    flags = ()  # An export reads a recording as it was made, so no control changes it.

    def __init__(self, host: Host) -> None:
        super().__init__(host, "Files", "")
        self.recordings = table("Recordings", ("Made", "Name", "Person", "Length", "Quality", "Result"))
        self.models = table("Models", ("Made", "Name", "In use", "Quality", "Method", "Fitted on"))
        self.transcripts = table("Transcripts", ("Made", "Name", "Text"))
        self._tables, self._paths = (self.recordings, self.models, self.transcripts), [list[Path]() for _ in range(3)]
        self._entries: list[ModelEntry] = []
        self._read: dict[tuple[Path, int], Future[RecordingEntry]] = {}  # By each file's path and size.
        self._export_as, self._export_to = (next(iter(FORMATS)), False), Path.home()  # As last time.
        self._unshown: dict[int, Future[RecordingEntry]] = {}
        self._pool, self._timer = ThreadPoolExecutor(1), QTimer(self)
        self.replay = button("&Replay", lambda: host.replay(self._chosen(), None), main=True)
        self.fit, self.export = (
            button("&Calibrate…", lambda: host.open_in_methods([self._chosen()])),
            button("&Export…", self._export),
        )
        self.pin, self.report = button("&Pin as default", self._pin), button("Open the &report", self._open_report)
        self.set_aside = button("&Set aside", self._set_aside)
        self.rename, self.discard = button("Re&name…", self._rename), button("Move to the &bin", self._discard)
        read, self._about = button("&Open", lambda: dialogs.open_outside(self._chosen())), label("", "quiet")
        other = button("Replay &another file…", self._replay_another)
        self.inspect = button("&Inspect a file…", self._inspect_another)
        self.tabs = QTabWidget()
        for listing, buttons, action in (
            (self.recordings, row(other, None, self.export, self.fit, self.replay), self.replay),
            (self.models, column(self._about, row(None, self.set_aside, self.pin, self.report)), self.report),
            (self.transcripts, row(None, read), read),
        ):
            self.tabs.addTab(container(column(listing, buttons, stretch=(1, 0)), 8), listing.accessibleName())
            listing.itemActivated.connect(action.click)
            listing.itemSelectionChanged.connect(self._show_chosen)
        folder = button("Open the &folder", lambda: dialogs.open_outside(self.workspace.person.folder))
        self.arrange(self.tabs, stretch=(1,), footer=row(folder, self.inspect, None, self.rename, self.discard))
        self.tabs.currentChanged.connect(self._show_chosen)
        self._timer.timeout.connect(self._show_read)

    def enter(self) -> None:
        person = self.workspace.person
        self._entries, damaged = model_entries(person), model_folder.damaged_models(person)
        recordings, transcripts = person.files("recordings", "*.xdf"), person.files("transcripts", "*.txt")
        self._paths = [recordings, [*(each.stored.path for each in self._entries), *damaged], transcripts]
        sound = [(e.made, e.title, e.standing, e.quality, e.stored.model.method, e.fitted_on) for e in self._entries]
        unread = [(*file_management.describe_file(path), "", "Damaged", "", "") for path in damaged]
        fill(self.recordings, [(*file_management.describe_file(path), "", "…", "", "") for path in recordings])
        fill(self.models, [*sound, *unread])
        fill(self.transcripts, [(*file_management.describe_file(path), _text_of(path)) for path in transcripts])
        for listing in self._tables:
            listing.selectRow(max(0, listing.currentRow()))
        keys = [(path, path.stat().st_size) for path in recordings]
        self._read |= {key: self._pool.submit(recording_entry, key[0]) for key in keys if key not in self._read}
        self._unshown = {index: self._read[key] for index, key in enumerate(keys)}
        self._timer.start(100)
        self._tell("")
        self._show_chosen()
        self._tables[self.tabs.currentIndex()].setFocus()

    def hideEvent(self, event: QHideEvent | None) -> None:
        """Cancel the reading of recordings, which would compete with a run for the processor."""
        self._timer.stop()
        self._read = {key: entry for key, entry in self._read.items() if not entry.cancel()}

    def _show_read(self) -> None:
        for index in [index for index, entry in self._unshown.items() if entry.done()]:
            entry = self._unshown.pop(index).result()
            fill_row(
                self.recordings, index, (entry.person, entry.length, entry.quality, self.explained(entry.result)), 2
            )

    def _show_chosen(self) -> None:
        entry, has_choice = self._model(), self._tables[self.tabs.currentIndex()].currentRow() >= 0
        for each in (self.replay, self.fit, self.export, self.rename, self.discard):
            each.setEnabled(has_choice)
        self.pin.setEnabled(entry is not None)
        self.pin.setText("Un&pin" if entry and entry.is_pinned else "&Pin as default")
        self.set_aside.setEnabled(entry is not None)
        self.set_aside.setText("&Take back" if entry and entry.stored.is_set_aside else "&Set aside")
        self.report.setEnabled(self._report() is not None)
        self._about.setText(entry.about if entry else "")

    def _tell(self, message: str) -> None:
        self.hint.setText(self.explained(message))
        self.hint.setVisible(bool(message))

    def _chosen(self) -> Path:
        listing = self._tables[self.tabs.currentIndex()]
        if listing.currentRow() < 0:
            raise VolitionError(f"This person has no {listing.accessibleName().lower()} yet.")
        return self._paths[self.tabs.currentIndex()][listing.currentRow()]

    def _model(self) -> ModelEntry | None:
        return self._entries[index] if 0 <= (index := self.models.currentRow()) < len(self._entries) else None

    def _report(self) -> Path | None:
        entry = self._model()
        return model_folder.report_of(entry.stored, [each.stored for each in self._entries]) if entry else None

    def _open_report(self) -> None:
        if report := self._report():
            dialogs.open_outside(report)

    def _pin(self) -> None:
        if entry := self._model():
            model_folder.pin(self.workspace.person, entry.stored, not entry.is_pinned)
            self._show_again(entry)

    def _set_aside(self) -> None:
        if entry := self._model():
            model_folder.set_aside(self.workspace.person, entry.stored.path, not entry.stored.is_set_aside)
            self._show_again(entry)

    def _show_again(self, entry: ModelEntry) -> None:
        self.enter()
        self.models.selectRow(self._paths[1].index(entry.stored.path))

    def _replay_another(self) -> None:
        dialogs.ask_for_file(
            self, "Choose a recording", dialogs.RECORDINGS, lambda path: self.host.replay(Path(path), None)
        )

    def _inspect_another(self) -> None:
        dialogs.ask_for_file(
            self, "Choose a recording", dialogs.RECORDINGS, lambda path: self._inspect(Path(path), Reading())
        )

    def _inspect(self, path: Path, reading: Reading) -> None:
        """Show how the file is read, and again after each change to that."""

        def again(changed: Reading) -> None:
            if changed != reading:
                self._inspect(path, changed)

        show_reading(self, path, reading, again)

    def _rename(self) -> None:
        def rename(path: Path, title: str) -> None:
            file_management.rename_file(self.workspace.person, path, title)
            self.enter()

        dialogs.ask_for_name(
            self, "Rename", file_management.describe_file(self._chosen())[1], partial(rename, self._chosen())
        )

    def _discard(self) -> None:
        def discard(path: Path) -> None:
            file_management.discard_file(path)
            self.enter()

        made, title = file_management.describe_file(path := self._chosen())
        dialogs.confirm(
            self, f"Move “{title}” of {made} to the system's bin?", ("Move to the &bin", partial(discard, path))
        )

    def _export(self) -> None:
        path, kind = self._chosen(), choices((name, suffix) for suffix, name in FORMATS.items())
        anonymous = QCheckBox("&Leave out the person's name and the typed text")
        select(kind, self._export_as[0])
        anonymous.setChecked(self._export_as[1])

        def export(is_anonymous: bool, output: str) -> None:
            def task(progress: Progress) -> list[str]:  # The dialog has asked before replacing anything.
                return export_recording(path, Path(output), Reading(), is_anonymous, overwrite=Path(output).exists())

            self._export_to = Path(output).parent
            self.host.work("Exporting", task, lambda notes: self._tell(" ".join([f"Exported to {output}.", *notes])))

        def ask() -> None:
            self._export_as = (suffix := kind.currentData(), anonymous.isChecked())
            name = self._export_to / (path.stem + ("_raw.fif" if suffix == ".fif" else suffix))  # As MNE expects.
            QTimer.singleShot(0, partial(dialogs.ask_where_to_save, self, name, partial(export, anonymous.isChecked())))

        dialogs.Form(self, "Export", [form(("&Format", kind), ("", anonymous))], ("&Export…", ask))


def _text_of(path: Path) -> str:
    with suppress(VolitionError):
        return " ".join(read_text(path, _MOST_BYTES)[0].split())
    return "Cannot be read"
