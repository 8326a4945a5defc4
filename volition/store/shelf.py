"""A person's models."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from volition.basics.errors import VolitionError
from volition.store.home import Person
from volition.store.models import Model, load_model


@dataclass(frozen=True)
class Shelved:
    path: Path
    model: Model


def open_model(path: Path) -> Shelved:
    return Shelved(path, load_model(path))


def new_model_path(person: Person, model: Model) -> Path:
    found = model.findings
    marks = {"simulated": found.simulated, "adapted": found.adapted_from, "self-taught": found.self_taught}
    return person.new_path("models", "-".join([model.paradigm, *filter(marks.get, marks)]), ".npz")


def models_of(person: Person, paradigm: str | None = None, simulated: bool = True) -> list[Shelved]:
    """Those that open, newest first. A real brain is not offered the models of a simulated one."""
    found = []
    for path in person.files("models", "*.npz"):
        with suppress(VolitionError):
            found.append(open_model(path))
    found = [each for each in found if paradigm in (None, each.model.paradigm)]
    return [each for each in found if simulated or not each.model.findings.simulated]


def usual_model(person: Person, paradigm: str, simulated: bool) -> Model | None:
    return next((each.model for each in models_of(person, paradigm, simulated)), None)


def default_model(person: Person, paradigm: str, simulated: bool = True) -> Shelved:
    if models := models_of(person, paradigm, simulated):
        return models[0]
    raise VolitionError(f"There is no {paradigm} model for {person.name!r}. Give --model, or run `volition calibrate`.")
