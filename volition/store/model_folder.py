"""A person's models."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from volition.basics.errors import VolitionError
from volition.store.home import Person
from volition.store.models import Model, load_model
from volition.store.profiles import Profile


@dataclass(frozen=True)
class StoredModel:
    path: Path
    model: Model


def open_model(path: Path) -> StoredModel:
    return StoredModel(path, load_model(path))


def new_model_path(person: Person, model: Model) -> Path:
    found = model.findings
    marks = {"simulated": found.simulated, "adapted": found.adapted_from, "self-taught": found.self_taught}
    return person.new_path(
        "models", "-".join([model.paradigm, *(mark for mark, applies in marks.items() if applies)]), ".npz"
    )


def models_of(person: Person, paradigm: str | None = None, simulated: bool = True) -> list[StoredModel]:
    """The readable models in order of preference: pinned, then usable, then the rest, each group newest first.

    Unless ``simulated`` is true, models of a simulated person are left out.
    """
    found, pinned = [], pinned_names(person)
    for path in person.files("models", "*.npz"):
        with suppress(VolitionError):  # ``damaged_models`` tells of these.
            found.append(open_model(path))
    found = [each for each in found if paradigm in (None, each.model.paradigm)]
    found = [each for each in found if simulated or not each.model.findings.simulated]

    def rank(each: StoredModel) -> tuple[bool, bool, bool]:
        findings = each.model.findings
        is_doubtful = findings.better_than_chance is False or findings.is_confounded
        return each.path.name not in pinned, is_doubtful, bool(findings.cut_short)

    return sorted(found, key=rank)


def damaged_models(person: Person) -> list[Path]:
    return sorted(set(person.files("models", "*.npz")) - {each.path for each in models_of(person)})


def pinned_names(person: Person) -> set[str]:
    return set(Profile.salvage(person)[0].pinned.values())


def pin(person: Person, stored: StoredModel, is_pinned: bool = True) -> None:
    profile = Profile.load(person)
    profile.pinned.pop(stored.model.paradigm, None)
    if is_pinned:
        profile.pinned[stored.model.paradigm] = stored.path.name
    profile.save()


def report_of(stored: StoredModel, others: Sequence[StoredModel]) -> Path | None:
    """The path of a model's report. An adapted model shares the report of the calibration that it started from."""
    same_calibration = (each for each in others if each.model.findings.measures == stored.model.findings.measures)
    return next(
        (path for each in (stored, *same_calibration) if (path := each.path.with_suffix(".html")).exists()), None
    )


def usual_model(person: Person, paradigm: str, simulated: bool) -> Model | None:
    return next((each.model for each in models_of(person, paradigm, simulated)), None)


def default_model(person: Person, paradigm: str, simulated: bool = True) -> StoredModel:
    if models := models_of(person, paradigm, simulated):
        return models[0]
    damaged = f" {damaged_models(person)[0].name} is damaged." if damaged_models(person) else ""
    raise VolitionError(
        f"There is no {paradigm} model for {person.name!r}.{damaged} Give --model, or run `volition calibrate`."
    )
