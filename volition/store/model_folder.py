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
    is_set_aside: bool = False


def open_model(path: Path) -> StoredModel:
    return StoredModel(path, load_model(path))


def new_model_path(person: Person, model: Model) -> Path:
    found = model.findings
    marks = {"simulated": found.simulated, "adapted": found.adapted_from, "self-taught": found.self_taught}
    words = [model.paradigm, model.options.stimulation, *(mark for mark, applies in marks.items() if applies)]
    return person.new_path("models", "-".join(filter(None, words)), ".npz")


def every_model(person: Person) -> list[StoredModel]:
    """The readable models in order of preference: pinned, usable, the rest, then set aside, each newest first.

    Trying another stimulation must not choose it for the person, so its models come after those of the usual one.
    """
    found, profile = [], Profile.salvage(person)[0]
    for path in person.files("models", "*.npz"):
        with suppress(VolitionError):  # ``damaged_models`` tells of these.
            found.append(StoredModel(path, load_model(path), path.name in profile.set_aside))

    def rank(each: StoredModel) -> tuple[bool, ...]:
        findings = each.model.findings
        is_switch, is_pinned = findings.is_only_a_switch, each.path.name in profile.pinned.values()
        is_doubtful = (findings.better_than_chance is False and not is_switch) or findings.is_confounded
        is_unusual = each.model.options.stimulation is not None
        return each.is_set_aside, not is_pinned, is_unusual, is_doubtful, is_switch, bool(findings.cut_short)

    return sorted(found, key=rank)


def models_of(person: Person, paradigm: str | None = None, simulated: bool = True) -> list[StoredModel]:
    """The models that may be the default, in order of preference.

    Unless ``simulated`` is true, models of a simulated person are left out.
    """
    found = [each for each in every_model(person) if paradigm in (None, each.model.paradigm) and not each.is_set_aside]
    return [each for each in found if simulated or not each.model.findings.simulated]


def damaged_models(person: Person) -> list[Path]:
    return sorted(set(person.files("models", "*.npz")) - {each.path for each in every_model(person)})


def pinned_names(person: Person) -> set[str]:
    return set(Profile.salvage(person)[0].pinned.values())


def pin(person: Person, stored: StoredModel, is_pinned: bool = True) -> None:
    profile = Profile.load(person)
    profile.pinned.pop(stored.model.paradigm, None)
    if is_pinned:
        profile.pinned[stored.model.paradigm] = stored.path.name
        profile.set_aside = [name for name in profile.set_aside if name != stored.path.name]
    profile.save()


def set_aside(person: Person, path: Path, is_set_aside: bool = True) -> None:
    """Keep a model from being the default, or allow it again. It can still be chosen by name."""
    profile = Profile.salvage(person)[0]
    profile.set_aside = [name for name in profile.set_aside if name != path.name]
    if is_set_aside:
        profile.set_aside.append(path.name)
        profile.pinned = {paradigm: name for paradigm, name in profile.pinned.items() if name != path.name}
    profile.save()


def is_only_set_aside(person: Person, model: Model) -> bool:
    """Whether the person has this model, and every copy of it is set aside."""
    copies = [each for each in every_model(person) if each.model.identity == model.identity]
    return bool(copies) and all(each.is_set_aside for each in copies)


def make_default(person: Person, stored: StoredModel) -> None:
    """It is pinned only if another would be preferred, since a pin also holds against later calibrations."""
    set_aside(person, stored.path, False)
    if default_model(person, stored.model.paradigm, stored.model.findings.simulated).path != stored.path:
        pin(person, stored)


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
    aside = [each.path for each in every_model(person) if each.is_set_aside and each.model.paradigm == paradigm]
    reasons = [f" {path.name} is damaged." for path in damaged_models(person)[:1]]
    reasons += [f" {path.name} is set aside." for path in aside[:1]]
    raise VolitionError(
        f"There is no {paradigm} model for {person.name!r}.{''.join(reasons)} "
        "Give --model, or run `volition calibrate`."
    )
