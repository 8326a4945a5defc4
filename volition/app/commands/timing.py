from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from volition.app.commands.shared import groups, output
from volition.app.commands.shared import options as o
from volition.basics.errors import VolitionError

if TYPE_CHECKING:
    from volition.live.rig import Setup


@groups.with_options(setup=groups.setup)
def timing(
    recording: Annotated[Path | None, Argument(help="A recording with a light sensor on one channel.")] = None,
    flashes: Annotated[int, Option(help="Flashes of the patch in a live run.", min=5, max=300)] = 40,
    store: Annotated[bool, Option(help="Keep the delay for this source.")] = True,
    stream: o.Stream = None,
    as_json: o.Json = False,
    *,
    setup: "Setup",
) -> None:
    """Measure the delay and jitter from stimulus to EEG with a light sensor, live or from a recording."""
    from volition.app.commands.shared import terminal
    from volition.calibration.runs import read_run
    from volition.calibration.timing import measure_timing
    from volition.live.light_patch import begin_timing
    from volition.store.settings import Settings

    if bool(recording) == bool(setup.source):
        raise VolitionError("Timing needs a recording or a live --source, and not both. Give one of the two.")
    settings = Settings.load()
    path = recording or terminal.record(setup, lambda rig: begin_timing(rig, flashes)).recorder.path
    run = read_run(path, replace(setup.reading, stream=stream))
    found = measure_timing(run)
    text = (
        f"Delay {found.delay_ms:.1f} ms, jitter {found.jitter_ms:.1f} ms, "
        f"over {found.flashes} flashes on {found.channel}. "
        f"With the stamps repaired, the delay is {found.repaired_delay_ms:.1f} ms."
    )
    # A simulated sensor says nothing about a real amplifier.
    stored = store and (not run.recording.settings.simulated or run.recording.settings.source == "synthetic")
    if stored:
        settings.delays_s[run.source] = found.repaired_delay_ms / 1000
        settings.save()
        text += f"\nStored for {run.source}."
    output.result(as_json, {**asdict(found), "source": run.source, "stored": stored, "recording": path}, text)
