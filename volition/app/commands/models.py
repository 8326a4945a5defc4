from pathlib import Path
from typing import Annotated

from typer import Option

from volition.app.commands.shared import options as o
from volition.app.commands.shared import output
from volition.basics.errors import VolitionError


def models(
    pin: Annotated[
        str | None, Option(help="Make this model the default until it is unpinned: its file's name.")
    ] = None,
    unpin: Annotated[bool, Option("--unpin", help="Go back to the newest usable models.")] = False,
    set_aside: Annotated[
        str | None, Option(help="Keep this model from being the default, until it is pinned: its file's name.")
    ] = None,
    subject: o.Subject = "default",
    as_json: o.Json = False,
) -> None:
    """List a person's models, with the quality of each and what it was fitted on."""
    from volition.paradigms.catalogue import model_entries
    from volition.store import model_folder
    from volition.store.home import Person

    person = Person(subject)

    def named(name: str, flag: str) -> model_folder.StoredModel:
        for each in model_folder.every_model(person):
            if Path(name).name in (each.path.name, each.path.stem):
                return each
        raise VolitionError(f"{person.name!r} has no model {name}. Give {flag} a name from `volition models`.")

    for entry in model_entries(person):
        if unpin and entry.is_pinned:
            model_folder.pin(person, entry.stored, is_pinned=False)
    if set_aside:
        model_folder.set_aside(person, named(set_aside, "--set-aside").path)
    if pin:
        model_folder.pin(person, named(pin, "--pin"))
    output.warn(f"{path} is damaged, and is not used." for path in model_folder.damaged_models(person))
    entries = model_entries(person)
    listed = [
        {"model": e.stored.path, "paradigm": e.stored.model.paradigm, "quality": e.quality, "origin": e.origin}
        | {"default": e.is_default, "pinned": e.is_pinned, "set_aside": e.stored.is_set_aside}
        | {"fitted_on": e.fitted_on, "simulated": e.stored.model.findings.simulated}
        for e in entries
    ]
    width = max((len(e.standing) for e in entries), default=0)
    lines = [
        f"{e.standing:{width}} {e.stored.path.name}  {e.quality}; {e.origin}; fitted on {e.fitted_on}" for e in entries
    ]
    output.result(as_json, {"models": listed}, "\n".join(lines) or f"{person.name!r} has no models.")
