from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument

from volition.app.commands.shared import groups, output
from volition.app.commands.shared import options as o
from volition.basics.errors import abridge

if TYPE_CHECKING:
    from volition.calibration.inspection import Inspection
    from volition.drivers.intake.reading import Reading


@groups.with_options(reading=groups.reading)
def inspect(
    recording: Annotated[Path, Argument(help="The recording to describe.")],
    as_json: o.Json = False,
    *,
    reading: "Reading",
) -> None:
    """Describe a recording: streams, channels, events, how it was read, and timing faults."""
    from volition.calibration.inspection import inspect_run
    from volition.calibration.runs import read_run

    found = inspect_run(read_run(recording, reading))
    output.result(as_json, asdict(found), _describe(found))


def _describe(found: "Inspection") -> str:
    eeg, lines = found.eeg, ["Streams"]
    lines += [
        f"  {s.name} ({s.type}): {s.channels} channels, {s.rate:g} Hz, {s.samples} samples" for s in found.streams
    ]
    lines.append(f"EEG{', with a simulated person' if found.simulated else ''}")
    lines.append(f"  {eeg.samples / eeg.rate:.1f} s at {eeg.rate:g} Hz: {' '.join(eeg.channels)}")
    lines += ["Events", "  " + (", ".join(f"{count} {name}" for name, count in found.events.items()) or "none known")]
    if found.classes:
        lines.append("  classes: " + abridge([f"{name[:28]} ×{count}" for name, count in found.classes.items()]))
    if found.unknown_markers:
        lines.append(
            "  other markers: " + abridge([f"{text[:28]!r} ×{n}" for text, n in found.unknown_markers.items()])
        )
    if found.guesses:
        lines += ["How it was read", *(f"  {guess}" for guess in found.guesses)]
    if found.warnings:
        lines += ["Warnings", *(f"  {warning}" for warning in found.warnings)]
    return "\n".join(lines)
