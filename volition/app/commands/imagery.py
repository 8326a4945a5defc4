from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

from typer import Option

from volition.app.commands.shared import groups
from volition.app.commands.shared import options as o

if TYPE_CHECKING:
    from volition.app.steering import ImageryOptions
    from volition.live.rig import Setup


@groups.with_options(setup=groups.setup, options=groups.imagery)
def imagery(
    model: o.ModelPath = None,
    free: Annotated[bool, Option("--free", help="Show only the feedback, with no targets, until you quit.")] = False,
    publish: o.Publish = None,
    smoothing: o.Smoothing = None,
    threshold: o.Threshold = None,
    adapt: o.Adapt = None,
    as_json: o.Json = False,
    *,
    options: "ImageryOptions",
    setup: "Setup",
) -> None:
    """Steer by imagined movement."""
    from volition.app import workflows

    options = replace(
        options,
        free=free,
        publish=publish,
        smoothing_s=smoothing,
        threshold=threshold,
        adapt=adapt is not False,
    )
    workflows.print_result(
        "imagery", workflows.use(replace(setup, self_paced=free), "imagery", model, options), as_json
    )
