from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

from typer import Argument

from volition.app.commands.shared import groups, output
from volition.app.commands.shared import options as o

if TYPE_CHECKING:
    from volition.app.spelling import SpellerOptions


@groups.with_options(speller=groups.speller)
def demo(
    paradigm: Annotated[str, Argument(help="speller, imagery or vigilance.")] = "speller",
    method: o.Method = "auto",
    confidence: o.Confidence = None,
    response: o.Response = 1.0,
    seed: o.Seed = None,
    subject: o.Subject = "demo",
    headless: o.Headless = False,
    screen: o.Screen = None,
    as_json: o.Json = False,
    *,
    speller: "SpellerOptions",
) -> None:
    """Calibrate and use a paradigm with a simulated person. No amplifier is needed."""
    from volition.app import workflows
    from volition.app.stage.startup import has_display
    from volition.app.steering import ImageryOptions
    from volition.app.watching import VigilanceOptions
    from volition.calibration.fitting import check_request
    from volition.calibration.runs import Request
    from volition.drivers.source import SourceSettings
    from volition.live.rig import Setup
    from volition.store.home import Person

    check_request(request := Request(paradigm, method))
    if not headless and not has_display():
        output.tell("There is no display, so the demo runs headless.")
        headless = True
    person = Person(subject)
    setup = Setup(
        "synthetic", SourceSettings(seed=seed), response=response, subject=person, headless=headless, screen=screen
    )
    # Somebody who watches in real time gets the short version.
    plans = {
        "speller": (
            replace(speller, characters=8 if headless else 4, repetitions=8, text=None),
            replace(speller, confidence=confidence, learn_words=False),
        ),
        "imagery": (ImageryOptions(40 if headless else 16, rest_s=2), ImageryOptions(10, rest_s=2)),
        "vigilance": (VigilanceOptions(minutes=20), VigilanceOptions(smoothing_s=6)),
    }
    setup = replace(setup, duration_s=100 if paradigm == "vigilance" else None)
    workflows.demonstrate(setup, request, *plans[paradigm], as_json)
