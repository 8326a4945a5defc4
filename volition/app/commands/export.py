from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from volition.app.commands.shared import groups
from volition.app.commands.shared import options as o
from volition.app.commands.shared import output as out

if TYPE_CHECKING:
    from volition.drivers.intake.reading import Reading


@groups.with_options(reading=groups.reading)
def export(
    recording: Annotated[Path, Argument(help="The recording to export.")],
    output: Annotated[Path, Option(help="The new file: .edf, .vhdr (BrainVision) or .fif. With --bids, a folder.")],
    bids: Annotated[
        str | None,
        Option(metavar="NAME", help="Add it to a BIDS dataset, under a name such as sub-01_task-speller_run-1."),
    ] = None,
    anonymous: Annotated[bool, Option("--anonymous", help="Leave out names, typed text and unknown markers.")] = False,
    keys: Annotated[bool, Option("--keys", help="Say in each flash's annotation which keys were lit.")] = False,
    force: o.Force = False,
    as_json: o.Json = False,
    *,
    reading: "Reading",
) -> None:
    """Write a recording as EDF+, BrainVision, FIF or BIDS, with its events as annotations."""
    from volition.paradigms.exporting import export_recording, export_to_bids

    if bids is None:
        warnings = export_recording(recording, output, reading, anonymous, keys, force)
    else:
        output, warnings = export_to_bids(recording, output, bids, reading, anonymous, keys, force)
    out.warn(warnings)
    out.result(as_json, {"output": output, "warnings": warnings}, str(output))
