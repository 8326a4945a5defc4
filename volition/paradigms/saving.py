"""Saving while a run goes on, and saving the model that a run has adapted."""

import threading
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from volition.basics.errors import VolitionError
from volition.live.observer import Observer
from volition.live.rig import Rig
from volition.live.session import Session
from volition.signals.arrays import Array
from volition.signals.decoding import Decision
from volition.store.home import Person, unsaved_warnings
from volition.store.model_folder import is_only_set_aside, new_model_path, set_aside
from volition.store.models import Model, save_model


class Saver(Observer):
    """Saves as the run goes, so that a power cut loses little. A write that failed is tried again at the end."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._failed: Callable[[], None] | None = None

    def closed(self) -> None:
        if self._failed:
            self._save(self._failed)

    def _save(self, write: Callable[[], None]) -> None:
        try:
            write()
            self._failed = None
        except VolitionError as error:
            self._failed = write
            self._session.health.warn(*unsaved_warnings(error))


class BackgroundSaver(Saver):
    """Writes on a thread of its own, which acquisition does not wait for. Only the newest waiting write is made."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._lock = threading.Lock()
        self._waiting: Callable[[], None] | None = None
        self._thread: threading.Thread | None = None

    def closed(self) -> None:
        if thread := self._thread:
            thread.join()
        super().closed()

    def _save_soon(self, write: Callable[[], None]) -> None:
        with self._lock:
            self._waiting = write
            if not (self._thread and self._thread.is_alive()):
                self._thread = threading.Thread(target=self._write_waiting, name="saver", daemon=True)
                self._thread.start()

    def _write_waiting(self) -> None:
        while True:
            with self._lock:
                write, self._waiting = self._waiting, None
                if write is None:
                    self._thread = None
                    return
            self._save(write)


def save_adapted(
    person: Person, model: Model, arrays: dict[str, Array], path: Path | None = None, overwrite: bool = False
) -> Path:
    """Save what ``model`` has become as another model: at ``path``, or else among the person's."""
    adapted = replace(model, arrays=arrays, findings=replace(model.findings, adapted_from=model.identity))
    if path is None:
        path = new_model_path(person, adapted)
        if is_only_set_aside(person, model):  # Trying a model must not make it the default.
            set_aside(person, path)
    save_model(adapted, path, overwrite)
    return path


class AdaptedModelSaver(BackgroundSaver):
    """Saves the adapted model's ``arrays`` whenever it has had more ``updates``, in one file for the whole run."""

    def __init__(
        self,
        rig: Rig,
        session: Session,
        model: Model,
        updates: Callable[[], int],
        arrays: Callable[[], dict[str, Array]],
    ) -> None:
        super().__init__(session)
        self._setup, self._model, self._updates, self._arrays = rig.setup, model, updates, arrays
        self._saved_updates = 0
        self._path: Path | None = None

    def decided(self, decision: Decision) -> None:
        self._save_if_changed()

    def closed(self) -> None:
        self._save_if_changed()
        super().closed()

    def _save_if_changed(self) -> None:
        is_simulated_on_real_model = self._setup.simulated and not self._model.findings.simulated
        if self._updates() > self._saved_updates and not is_simulated_on_real_model:
            self._saved_updates = self._updates()
            self._save_soon(partial(self._write, self._arrays()))

    def _write(self, arrays: dict[str, Array]) -> None:
        path = save_adapted(self._setup.subject, self._model, arrays, self._path, overwrite=self._path is not None)
        self._path = self._session.written["model"] = path
