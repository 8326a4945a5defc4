from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from volition.app.commands.shared import options as o
from volition.app.commands.shared import output as out


def export(
    recording: Annotated[Path, Argument(help="The recording to export.")],
    output: Annotated[Path, Option(help="The new file: .edf, .vhdr (BrainVision) or .fif.")],
    anonymous: Annotated[bool, Option("--anonymous", help="Leave out the person's name and the typed text.")] = False,
    keys: Annotated[bool, Option("--keys", help="Say in each flash's annotation which keys were lit.")] = False,
    events: o.Events = None,
    channels: o.Channels = None,
    stream: o.Stream = None,
    rate: o.Rate = None,
    unit: o.Unit = None,
    force: o.Force = False,
    as_json: o.Json = False,
) -> None:
    """Write a recording as EDF+, BrainVision or FIF, with its events as annotations."""
    from volition.drivers.intake.reading import Reading
    from volition.paradigms.exporting import export_recording

    reading = Reading(channels, stream, events, rate, unit)
    out.warn(warnings := export_recording(recording, output, reading, anonymous, keys, force))
    out.result(as_json, {"output": output, "warnings": warnings}, str(output))
