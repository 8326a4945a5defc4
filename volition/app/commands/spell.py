from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

from typer import Option

from volition.app.commands import live
from volition.app.commands import options as o

if TYPE_CHECKING:
    from volition.app.rig import Setup
    from volition.app.spelling import SpellerOptions


@live.with_options(setup=live.setup, speller=live.speller)
def spell(
    model: o.ModelPath = None,
    confidence: o.Confidence = None,
    selections: Annotated[int | None, Option(help="Stop after this many selections.", min=1, max=1_000_000)] = None,
    as_json: o.Json = False,
    *,
    speller: "SpellerOptions",
    setup: "Setup",
) -> None:
    """Type with the speller."""
    from volition.app import workflows

    workflows.use(setup, "speller", model, replace(speller, confidence=confidence, selections=selections), as_json)
