from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

from typer import Argument

from volition.app.commands.shared import groups, output
from volition.app.commands.shared import options as o

if TYPE_CHECKING:
    from volition.paradigms.speller.options import SpellerOptions


@groups.with_options(speller=groups.speller)
def demo(
    paradigm: Annotated[str, Argument(help="speller, imagery or vigilance.")] = "speller",
    no_calibration: o.NoCalibration = False,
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
    from volition.app.commands.shared import terminal
    from volition.app.stage.startup import has_display
    from volition.calibration.runs import Request
    from volition.drivers.source import SourceSettings
    from volition.live.rig import Setup
    from volition.paradigms.calibrating import Destination
    from volition.paradigms.running import Plan
    from volition.paradigms.table import named
    from volition.store.home import Person

    chosen, request = named(paradigm), Request(paradigm, method)
    chosen.fitter.check(request)
    if not headless and not has_display():
        output.tell("There is no display, so the demo runs headless.")
        headless = True
    person = Person(subject)
    setup = Setup(
        "synthetic", SourceSettings(seed=seed), response=response, subject=person, headless=headless, screen=screen
    )
    script = chosen.demo(chosen.only_own([replace(speller, confidence=confidence)]))
    if no_calibration:
        output.tell("A simulated person starts with no calibration.")
        terminal.print_outcome(terminal.use(setup, chosen, groups.Start(None, True, method), script.use), as_json)
        return
    output.tell("A simulated person calibrates.")
    first = terminal.run(replace(setup, headless=True), Plan(chosen, script.calibration))
    fitted = terminal.fit([first.recorder.path], request, Destination(person))
    output.tell(fitted.verdict.text)
    outcome = terminal.use(
        replace(setup.reseeded(), duration_s=script.duration_s), chosen, groups.Start(fitted.path), script.use
    )
    written = {**outcome.written, "model": fitted.path, "report": fitted.report}
    terminal.print_outcome(replace(outcome, written=written), as_json)
