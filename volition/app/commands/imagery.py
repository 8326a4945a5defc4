from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

from typer import Option

from volition.app.commands.shared import groups
from volition.app.commands.shared import options as o

if TYPE_CHECKING:
    from volition.live.rig import Setup
    from volition.paradigms.imagery.options import ImageryOptions


@groups.with_options(start=groups.learning_start, setup=groups.setup, options=groups.imagery)
def imagery(
    start: groups.Start,
    free: Annotated[bool, Option("--free", help="Show only the feedback, with no targets, until you quit.")] = False,
    task: o.Task = "cursor",
    press: Annotated[
        str | None,
        Option(metavar="KEYS", help='Press keys in the program that has the focus: arrows, or "left=a,right=d".'),
    ] = None,
    udp: Annotated[
        str | None, Option(metavar="PORT", help="Send the commands to this UDP port of this computer.")
    ] = None,
    publish: o.Publish = None,
    smoothing: o.Smoothing = None,
    threshold: o.Threshold = None,
    adapt: o.Adapt = None,
    false_commands: o.FalseCommands = None,
    switch: o.Switch = False,
    learn: o.Learn = False,
    language: o.Language = None,
    colours: o.Colours = None,
    text_size: o.TextSize = None,
    as_json: o.Json = False,
    *,
    options: "ImageryOptions",
    setup: "Setup",
) -> None:
    """Steer by imagined movement."""
    from volition.app.commands.shared import terminal
    from volition.paradigms.imagery.record import PARADIGM

    options = replace(
        options,
        free=free,
        task=task,
        press=press or None,
        udp=udp or None,
        language=language,
        colours=colours,
        text_size=text_size,
        publish=publish,
        smoothing_s=smoothing,
        threshold=threshold,
        adapt=adapt is not False,
        false_commands=false_commands,
        switch=switch,
        learn=learn,
    )
    terminal.print_outcome(terminal.use(setup, PARADIGM, start, options), as_json)
