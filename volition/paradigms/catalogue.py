"""A person's models and recordings, described in a few words each."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from volition.basics.errors import VolitionError, abridge
from volition.calibration.runs import Run, read_run
from volition.drivers.intake.reading import Reading
from volition.paradigms.table import of_model, of_run
from volition.signals.clock import RESTART_S
from volition.signals.quality import find_bad_channels
from volition.store.file_management import describe_file
from volition.store.home import Person
from volition.store.model_folder import StoredModel, models_of, pinned_names
from volition.store.models import Model


@dataclass(frozen=True)
class ModelEntry:
    stored: StoredModel
    made: str
    title: str
    quality: str
    details: str
    origin: str
    is_default: bool
    is_pinned: bool

    @property
    def standing(self) -> str:
        return "pinned" if self.is_pinned else "default" if self.is_default else ""


@dataclass(frozen=True)
class RecordingEntry:
    length: str
    quality: str
    result: str


def model_entries(person: Person, simulated: bool = True) -> list[ModelEntry]:
    entries: list[ModelEntry] = []
    for each in models_of(person, simulated=simulated):
        quality, details = "Unknown", ""
        with suppress(VolitionError):
            verdict = of_model(each.model).fitter.verdict(each.model)
            quality, details = verdict.headline.partition(":")[0], verdict.text
        quality = "No better than chance" if each.model.findings.better_than_chance is False else quality
        is_default = all(entry.stored.model.paradigm != each.model.paradigm for entry in entries)
        facts = (*describe_file(each.path), quality, details, _origin(each.model))
        entries.append(ModelEntry(each, *facts, is_default, each.path.name in pinned_names(person)))
    return entries


def recording_entry(path: Path) -> RecordingEntry:
    """Describe a recording's length, signal quality and result. This reads the whole file."""
    try:
        run = read_run(path, Reading())
        paradigm, seconds = of_run(run), round(len(run.recording.eeg) / run.recording.info.rate_hz)
        return RecordingEntry(
            f"{seconds // 60}:{seconds % 60:02}", _quality(run), paradigm.summary(run) if paradigm else ""
        )
    except VolitionError as error:
        return RecordingEntry("", "Cannot be read", str(error))


def _origin(model: Model) -> str:
    found = model.findings
    how = "learnt during use" if found.self_taught else "calibrated"
    how += ", helped by other people," if model.options.transfer else ""
    return (
        f"{how} with {model.method}"
        + (", then adapted" if found.adapted_from else "")
        + (", simulated" if found.simulated else "")
    )


def _quality(run: Run) -> str:
    recording, info = run.recording, run.recording.info
    if len(recording.eeg) < info.rate_hz:
        return "Empty"
    bad = find_bad_channels(recording.eeg.samples[info.rows(info.eeg_names)], info.rate_hz)
    faults = ["cut short"] if recording.is_cut_short else []
    if bad:
        faults.append(f"poor signal on {abridge([info.eeg_names[row] for row in bad], 3)}")
    if (np.diff(recording.eeg.stamps_s) > RESTART_S).any():
        faults.append("gaps")
    text = ", ".join(faults) or "good signal"
    return text[0].upper() + text[1:]
