from typing import TYPE_CHECKING

from volition.app.commands.shared import groups
from volition.app.commands.shared import options as o

if TYPE_CHECKING:
    from volition.live.rig import Setup


@groups.with_options(setup=groups.setup)
def vigilance(
    model: o.ModelPath = None,
    smoothing: o.Smoothing = None,
    threshold: o.Threshold = None,
    publish: o.Publish = None,
    language: o.Language = None,
    as_json: o.Json = False,
    *,
    setup: "Setup",
) -> None:
    """Show a live trace of drowsiness, with an alarm. Not for safety use."""
    from volition.app.commands.shared import terminal
    from volition.paradigms.vigilance.record import PARADIGM
    from volition.paradigms.vigilance.runs import VigilanceOptions

    options = VigilanceOptions(smoothing_s=smoothing, threshold=threshold, publish=publish, language=language)
    terminal.print_outcome(terminal.use(setup, PARADIGM, groups.Start(model), options), as_json)
