from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from volition.app.commands.shared import groups, output
from volition.app.commands.shared import options as o

if TYPE_CHECKING:
    from volition.drivers.source import SourceSettings


@groups.with_options(settings=groups.source_settings)
def stream(
    source: Annotated[str, Argument(help="A recording, synthetic, or brainflow:BOARD.")],
    name: Annotated[str, Option(help="The stream's name. A recording's markers go out as NAME-markers.")] = "Volition",
    speed: Annotated[float, o.number("How many times faster than life to play a recording.", 0.1, 100)] = 1.0,
    duration: o.Duration = None,
    channels: o.Channels = None,
    stream: o.Stream = None,
    rate: o.Rate = None,
    unit: o.Unit = None,
    lsl_network: o.LslNetwork = False,
    as_json: o.Json = False,
    *,
    settings: "SourceSettings",
) -> None:
    """Serve a board, the simulator or a recording over LSL. A recording waits for its first listener."""
    from volition.drivers.intake.reading import Reading
    from volition.drivers.lsl.config import allow_network
    from volition.drivers.source import KINDS
    from volition.live.serving import Server

    allow_network(lsl_network)
    server = Server(name, Reading(channels, stream, None, rate, unit), duration, output.tell)
    with suppress(KeyboardInterrupt):
        if source.partition(":")[0].lower() in KINDS:
            server.serve_source(source, settings)
        else:
            with output.progress_bar("Serving") as progress:
                server.serve_recording(Path(source), speed, progress)
    output.result(as_json, {"name": name, "samples": server.samples}, f"Served {server.samples} samples.")
