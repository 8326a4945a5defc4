from pathlib import Path
from typing import Annotated, Any

from typer import Argument

from volition.app.commands.shared import options as o
from volition.app.commands.shared import output
from volition.basics.errors import abridge


def inspect(
    recording: Annotated[Path, Argument(help="The recording to describe.")],
    events: o.Events = None,
    channels: o.Channels = None,
    stream: o.Stream = None,
    rate: o.Rate = None,
    unit: o.Unit = None,
    as_json: o.Json = False,
) -> None:
    """Describe a recording: streams, channels, events and timing faults."""
    from volition.calibration.inspection import inspect_run
    from volition.calibration.runs import Reading, read_run

    fields = inspect_run(read_run(recording, Reading(channels, stream, events, rate, unit)))
    output.result(as_json, fields, _describe(fields))


def _describe(fields: dict[str, Any]) -> str:
    eeg = fields["eeg"]
    lines = ["Streams"]
    lines += [
        "  {name} ({type}): {channels} channels, {rate:g} Hz, {samples} samples".format(**s) for s in fields["streams"]
    ]
    lines.append(f"EEG{', with a simulated person' if fields['simulated'] else ''}")
    lines.append(f"  {eeg['samples'] / eeg['rate']:.1f} s at {eeg['rate']:g} Hz: {' '.join(eeg['channels'])}")
    lines += [
        "Events",
        "  " + (", ".join(f"{count} {name}" for name, count in fields["events"].items()) or "none known"),
    ]
    if fields["classes"]:
        lines.append("  classes: " + abridge([f"{name[:28]} ×{count}" for name, count in fields["classes"].items()]))
    if fields["unknown_markers"]:
        lines.append(
            "  other markers: " + abridge([f"{text[:28]!r} ×{n}" for text, n in fields["unknown_markers"].items()])
        )
    if fields["warnings"]:
        lines += ["Warnings", *(f"  {warning}" for warning in fields["warnings"])]
    return "\n".join(lines)
