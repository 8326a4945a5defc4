from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from volition.app.commands.shared import options as o
from volition.app.commands.shared import output


def replay(
    recording: Annotated[Path, Argument(help="The recording to decode.")],
    model: o.ModelPath = None,
    show: Annotated[bool, Option("--show", help="Play it in a window.")] = False,
    speed: Annotated[float, o.number("How many times faster than life to show it.", 0.1, 100)] = 1.0,
    repetitions: o.Repetitions = None,
    confidence: o.Confidence = None,
    language: o.Language = None,
    layout: o.Layout = None,
    smoothing: o.Smoothing = None,
    threshold: o.Threshold = None,
    adapt: o.Adapt = None,
    events: o.Events = None,
    channels: o.Channels = None,
    stream: o.Stream = None,
    rate: o.Rate = None,
    unit: o.Unit = None,
    subject: o.Subject = "default",
    as_json: o.Json = False,
) -> None:
    """Decode a recording through the live engine."""
    from volition.app import workflows
    from volition.calibration.runs import Reading
    from volition.speller.layout_file import load_layout
    from volition.store.home import Person

    pages = None
    if layout:
        chosen, warnings = load_layout(layout)
        pages = chosen.pages
        output.warn(warnings)
    overrides = {
        "repetitions": repetitions,
        "confidence": confidence,
        "smoothing_s": smoothing,
        "threshold": threshold,
        "adapt": adapt,
        "language": language,
        "layout": pages,
    }
    workflows.replay(
        recording,
        model or Person(subject),
        Reading(channels, stream, events, rate, unit),
        overrides,
        speed if show else None,
        as_json,
    )
