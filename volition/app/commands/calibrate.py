from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from volition.app import output as out
from volition.app.commands import live
from volition.app.commands import options as o
from volition.signals.errors import VolitionError
from volition.signals.storage import check_writable

if TYPE_CHECKING:
    from volition.app.rig import Setup
    from volition.app.spelling import SpellerOptions


@live.with_options(setup=live.setup, speller=live.speller)
def calibrate(
    recordings: Annotated[list[Path] | None, Argument(help="Recordings to fit from.", show_default=False)] = None,
    paradigm: Annotated[str | None, Option(help="speller. Recognised from the markers when it can be.")] = None,
    method: o.Method = "auto",
    output: Annotated[Path | None, Option(help="Where to write the model. Default: the person's folder.")] = None,
    stream: o.Stream = None,
    characters: Annotated[int, Option(help="Characters to copy in a live run.", min=1, max=200)] = 8,
    as_json: o.Json = False,
    *,
    speller: "SpellerOptions",
    setup: "Setup",
) -> None:
    """Fit a model from recordings, or from a live run with --source."""
    from volition.app import workflows
    from volition.calibration.fitting import check_method
    from volition.calibration.runs import Reading

    if bool(recordings) == bool(setup.source):
        raise VolitionError("Calibration needs recordings or a live --source, and not both. Give one of the two.")
    if paradigm or setup.source:
        check_method(paradigm := paradigm or "speller", method)
    if output:
        if output.resolve() in [path.resolve() for path in (*(recordings or ()), setup.record) if path]:
            raise VolitionError(f"{output} is a recording, which the model would replace. Give --output another name.")
        check_writable(output, setup.overwrite)
    recorded = None if recordings else workflows.record_calibration(setup, replace(speller, characters=characters))
    reading = Reading(setup.channels, stream)
    paths = [recorded] if recorded else recordings or []
    model, path = workflows.fit(paths, paradigm, method, reading, setup.subject, output, setup.overwrite)
    fields = {"model": path, "recording": recorded, "report": None, "paradigm": model.paradigm, "method": model.method}
    if as_json and not model.findings["better_than_chance"]:
        out.warn([workflows.verdict(model)])
    out.result(as_json, {**fields, **model.findings}, f"{workflows.verdict(model)}\nModel: {path}")
