from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from volition.app.commands.shared import groups
from volition.app.commands.shared import options as o

if TYPE_CHECKING:
    from volition.live.rig import Setup
    from volition.paradigms.speller.options import SpellerOptions


@groups.with_options(start=groups.learning_start, setup=groups.setup, speller=groups.speller)
def spell(
    start: groups.Start,
    confidence: o.Confidence = None,
    selections: Annotated[int | None, Option(help="Stop after this many selections.", min=1, max=1_000_000)] = None,
    adapt: o.Adapt = None,
    language_model: o.LanguageModel = None,
    learn_words: Annotated[bool, Option(help="Learn the person's own words, and use those learnt.")] = True,
    transcript: Annotated[Path | None, Option(help="Where to save the text. Default: the person's folder.")] = None,
    send: Annotated[bool, Option("--send", help="Type into other programs, from a small window on top.")] = False,
    restore: Annotated[
        bool | None,
        Option("--restore/--no-restore", help="Go on from the last run's text. Default: in a window, without --text."),
    ] = None,
    publish: o.Publish = None,
    as_json: o.Json = False,
    *,
    speller: "SpellerOptions",
    setup: "Setup",
) -> None:
    """Type with the speller."""
    from volition.app.commands.shared import terminal
    from volition.app.commands.shared.language_model import fetch
    from volition.paradigms.speller.record import PARADIGM

    options = replace(
        speller,
        confidence=confidence,
        selections=selections,
        adapt=adapt,
        learn_words=learn_words,
        transcript=transcript,
        publish=publish,
        send=send,
        restore=restore,
        language_model=language_model,
    )
    fetch(language_model)
    terminal.print_outcome(terminal.use(setup, PARADIGM, start, options), as_json)
