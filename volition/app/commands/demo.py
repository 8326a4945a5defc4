from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Context

from volition.app.commands.shared import groups, output, unused_flags
from volition.app.commands.shared import options as o

if TYPE_CHECKING:
    from volition.app.console.demo import DemoWindow
    from volition.paradigms.speller.options import SpellerOptions


@groups.with_options(speller=groups.speller)
def demo(
    context: Context,
    paradigm: Annotated[str, Argument(help="speller, imagery or vigilance.")] = "speller",
    no_calibration: o.NoCalibration = False,
    method: o.Method = "auto",
    confidence: o.Confidence = None,
    task: o.Task = "cursor",
    response: o.Response = 1.0,
    search_time: o.SearchTime = 2.0,
    disturb: o.Disturb = None,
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
    from volition.drivers.simulator.disturbances import check_kind
    from volition.drivers.source import SourceSettings
    from volition.live.rig import Setup
    from volition.paradigms.calibrating import Destination
    from volition.paradigms.imagery.options import ImageryOptions
    from volition.paradigms.running import Plan
    from volition.paradigms.table import named
    from volition.store.home import Person

    chosen, request = named(paradigm, speller.stimulation), Request(paradigm, method)
    chosen.fitter.check(request)
    if disturb:
        check_kind(disturb)
    ignored = unused_flags.of_other_paradigms(context, chosen)
    output.warn(ignored)
    if not headless and not has_display():
        output.tell("There is no display, so the demo runs headless.")
        headless = True
    person = Person(subject)
    setup = Setup(
        "synthetic", SourceSettings(seed=seed), response=response, subject=person, headless=headless, screen=screen
    )
    script = chosen.demo(chosen.only_own([replace(speller, confidence=confidence), ImageryOptions(task=task)]))
    window = None if headless else _window(screen)
    start, written = groups.Start(None, True, method), dict[str, Path | None]()
    if not no_calibration:
        output.tell("A simulated person calibrates, in simulated time.")
        first = terminal.run(replace(setup, headless=True), Plan(chosen, script.calibration))
        fitted = terminal.fit([first.recorder.path], request, Destination(person))
        output.tell(fitted.verdict.text)
        start = groups.Start(fitted.path)
        written = {"model": fitted.path, "report": fitted.report}
        setup = setup.reseeded()
    setup = replace(setup, duration_s=script.duration_s, search_s=search_time, disturb=disturb or None)
    outcome = terminal.use(setup, chosen, start, script.use, window.watch if window else None)
    outcome = replace(outcome, written={**outcome.written, **written}, warnings=(*ignored, *outcome.warnings))
    terminal.print_outcome(outcome, as_json)
    if window:
        window.conclude(outcome.describe(), outcome.warnings, stays_open=not as_json)


def _window(screen: int | None) -> "DemoWindow":
    from volition.app.stage.startup import choose_screen

    place = choose_screen(screen)
    from volition.app.console.demo import DemoWindow

    return DemoWindow(place)
