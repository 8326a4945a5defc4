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
    subject: o.Subject = "default",
    as_json: o.Json = False,
) -> None:
    """List a person's models, with the quality and origin of each."""
    from volition.paradigms.catalogue import model_entries
    from volition.store import model_folder
    from volition.store.home import Person

    person = Person(subject)
    for entry in model_entries(person):
        if unpin and entry.is_pinned:
            model_folder.pin(person, entry.stored, is_pinned=False)
    if pin:
        named = [each for each in model_folder.models_of(person) if Path(pin).name in (each.path.name, each.path.stem)]
        if not named:
            raise VolitionError(f"{person.name!r} has no model {pin}. Give --pin a name from `volition models`.")
        model_folder.pin(person, named[0])
    output.warn(f"{path} is damaged, and is not used." for path in model_folder.damaged_models(person))
    entries = model_entries(person)
    listed = [
        {"model": e.stored.path, "paradigm": e.stored.model.paradigm, "quality": e.quality, "origin": e.origin}
        | {"default": e.is_default, "pinned": e.is_pinned}
        for e in entries
    ]
    lines = [f"{e.standing:8}{e.stored.path.name}  {e.quality}; {e.origin}" for e in entries]
    output.result(as_json, {"models": listed}, "\n".join(lines) or f"{person.name!r} has no models.")
