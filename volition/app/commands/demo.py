from dataclasses import replace
from typing import Annotated

from typer import Argument

from volition.app import output
from volition.app.commands import options as o


def demo(
    paradigm: Annotated[str, Argument(help="speller.")] = "speller",
    method: o.Method = "auto",
    text: o.Text = None,
    repetitions: o.Repetitions = None,
    confidence: o.Confidence = None,
    response: o.Response = 1.0,
    seed: o.Seed = None,
    subject: o.Subject = "demo",
    headless: o.Headless = False,
    screen: o.Screen = None,
    as_json: o.Json = False,
) -> None:
    """Calibrate and use a paradigm with a simulated person. No amplifier is needed."""
    from volition.app import workflows
    from volition.app.home import Person
    from volition.app.qt.startup import has_display
    from volition.app.rig import Setup
    from volition.app.spelling import SpellerOptions
    from volition.calibration.fitting import check_method
    from volition.calibration.runs import Reading
    from volition.drivers.source import SourceSettings

    check_method(paradigm, method)
    if not headless and not has_display():
        output.tell("There is no display, so the demo runs headless.")
        headless = True
    person = Person(subject)
    setup = Setup(
        "synthetic", SourceSettings(seed=seed), response=response, subject=person, headless=headless, screen=screen
    )
    output.tell("A simulated person calibrates.")
    # Somebody who watches in real time gets the short version.
    recorded = workflows.record_calibration(setup, SpellerOptions(characters=8 if headless else 4, repetitions=8))
    model, path = workflows.fit([recorded], paradigm, method, Reading(), person)
    output.tell(workflows.verdict(model))
    setup = replace(setup, settings=SourceSettings(seed=None if seed is None else seed + 1))
    fields = workflows.spell(setup, model, SpellerOptions(repetitions=repetitions, confidence=confidence, text=text))
    output.result(as_json, {**fields, "model": path, "report": None}, fields["text"])
