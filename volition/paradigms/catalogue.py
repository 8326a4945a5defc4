"""A person's models and recordings, described in a few words each."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from volition.basics.errors import VolitionError, abridge
from volition.calibration.runs import Run, read_run
from volition.drivers.intake.reading import Reading
from volition.paradigms.table import AnyParadigm, of_model, of_run
from volition.signals.clock import RESTART_S
from volition.signals.quality import find_bad_channels
from volition.store.file_management import describe_file
from volition.store.home import Person
from volition.store.model_folder import StoredModel, every_model, pinned_names
from volition.store.models import Model

_MOST_NAMES = 4


@dataclass(frozen=True)
class ModelEntry:
    """``standing`` says in a word or two whether it is used without being asked for."""

    stored: StoredModel
    made: str
    title: str
    quality: str
    details: str
    origin: str
    fitted_on: str
    standing: str
    is_default: bool
    is_pinned: bool

    @property
    def name(self) -> str:
        """For a list to choose from."""
        standing = f" ({self.standing})" if self.standing else ""
        return f"{self.quality}: {self.title}, {self.made}{standing}; {self.origin}"

    @property
    def about(self) -> str:
        return f"{self.origin.capitalize()}. Fitted on {self.fitted_on}. {self.details}"


@dataclass(frozen=True)
class RecordingEntry:
    length: str
    quality: str
    result: str
    person: str = ""  # Whether the EEG is of a simulated or a real one.


def model_entries(person: Person, simulated: bool = True) -> list[ModelEntry]:
    """In order of preference. Unless ``simulated`` is true, models of a simulated person are left out."""
    entries, pinned, models = [], pinned_names(person), every_model(person)
    for each in (each for each in models if simulated or not each.model.findings.simulated):
        quality, details = "Unknown", ""
        with suppress(VolitionError):
            verdict = of_model(each.model).fitter.verdict(each.model)
            quality, details = verdict.headline.partition(":")[0], verdict.text
        if each.model.findings.better_than_chance is False and not each.model.findings.is_only_a_switch:
            quality = "No better than chance"
        is_default, is_pinned = _default_like(each.model, models) is each, each.path.name in pinned
        standing = "set aside" if each.is_set_aside else "pinned" if is_pinned else "default" if is_default else ""
        if standing == "default" and each.model.findings.simulated:
            standing = "default when simulating"
        facts = (*describe_file(each.path), quality, details, _origin(each.model), fitted_on(each.model), standing)
        entries.append(ModelEntry(each, *facts, is_default, is_pinned))
    return entries


def speeds_by_stimulation(paradigm: AnyParadigm, entries: Sequence[ModelEntry]) -> str:
    """The typing speed that the preferred model of each stimulation predicts, once the person has calibrated two."""
    speeds: dict[str, str] = {}
    models = [each.stored.model for each in entries if not each.stored.is_set_aside]
    for number, variant in enumerate(paradigm.variants):
        wanted = (paradigm.name, variant.stimulation if number else None)
        for model in (each for each in models if (each.paradigm, each.options.stimulation) == wanted):
            if isinstance(speed := model.findings.measures.get("characters_per_minute"), int | float):
                figure = f"{speed:.0f}" if model.findings.better_than_chance else "no better than chance"
                speeds.setdefault(variant.title, figure + (" (simulated)" if model.findings.simulated else ""))
    listed = "; ".join(f"{title}: {figure}" for title, figure in speeds.items())
    return (
        f"Predicted characters a minute. {listed}. Let the person choose: comfort matters too."
        if len(speeds) > 1
        else ""
    )


def fitted_on(model: Model) -> str:
    """The model's recordings. Those of earlier releases know only how many there were, and their stream."""
    options, count = model.options, len(model.options.recordings or ())
    if options.recording_names:
        first, others = options.recording_names[:_MOST_NAMES], options.recording_names[_MOST_NAMES:]
        names = ", ".join(name.removeprefix("recordings/") for name in first)
        names += f" and {len(others)} more" if others else ""
    else:
        names = "one recording" if count == 1 else f"{count} recordings" if count else "recordings"
        names += f" of {options.source}" if options.source else " whose names were not kept"
    return f"simulated EEG: {names}" if model.findings.simulated else names


def standing_of(person: Person, stored: StoredModel) -> tuple[bool, str]:
    """Whether a new model is the person's default, and a sentence that says which model is."""
    model, models = stored.model, every_model(person)
    default = _default_like(model, models)
    what = f"default {model.paradigm} model" + (" when simulating" if model.findings.simulated else "")
    if default is None:
        return False, f"{person.name} has no {what}."
    if default.path != stored.path:
        return False, f"{person.name}'s {what} is {_titled(default)}."
    before = _default_like(model, [each for each in models if each is not default])
    text = f"This is now {person.name}'s {what}" + (f", in place of {_titled(before)}." if before else ".")
    is_pinned = stored.path.name in pinned_names(person)
    return True, text + (" It is pinned, so no later calibration replaces it." if is_pinned else "")


def recording_entry(path: Path) -> RecordingEntry:
    """Describe a recording's length, signal quality and result. This reads the whole file."""
    try:
        run = read_run(path, Reading())
        paradigm, seconds = of_run(run), round(len(run.recording.eeg) / run.recording.info.rate_hz)
        return RecordingEntry(
            f"{seconds // 60}:{seconds % 60:02}",
            _quality(run),
            paradigm.summary(run) if paradigm else "",
            "Simulated" if run.recording.settings.simulated else "Real",
        )
    except VolitionError as error:
        return RecordingEntry("", "Cannot be read", str(error))


def _default_like(model: Model, models: Sequence[StoredModel]) -> StoredModel | None:
    """The default of the model's paradigm: for a simulated person if the model is of one, and else for a real one."""
    usable = (each for each in models if each.model.paradigm == model.paradigm and not each.is_set_aside)
    return next((each for each in usable if model.findings.simulated or not each.model.findings.simulated), None)


def _titled(stored: StoredModel) -> str:
    made, title = describe_file(stored.path)
    return f"“{title}” of {made}"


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
