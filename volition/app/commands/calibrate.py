from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Context, Option

from volition.app.commands.shared import groups, unused_flags
from volition.app.commands.shared import options as o
from volition.app.commands.shared import output as out
from volition.app.commands.shared.help import IMAGERY, SPELLER, VIGILANCE
from volition.basics.errors import VolitionError
from volition.basics.files import check_writable, require_distinct

if TYPE_CHECKING:
    from volition.live.rig import Setup
    from volition.paradigms.imagery.options import ImageryOptions
    from volition.paradigms.speller.options import SpellerOptions


@groups.with_options(setup=groups.setup, speller=groups.speller, imagery=groups.imagery)
def calibrate(
    context: Context,
    recordings: Annotated[list[Path] | None, Argument(help="Recordings to fit from.", show_default=False)] = None,
    paradigm: Annotated[str | None, Option(help="speller, imagery or vigilance. Recognised when it can be.")] = None,
    method: o.Method = "auto",
    assignments: o.Set = None,
    output: Annotated[Path | None, Option(help="Where to write the model. Default: the person's folder.")] = None,
    stream: o.Stream = None,
    characters: Annotated[
        int | None,
        Option(help="Characters to copy. Default: until more add little.", min=1, max=200, rich_help_panel=SPELLER),
    ] = None,
    classes: Annotated[str, Option(help="The movements to cue in a live run.", rich_help_panel=IMAGERY)] = "left,right",
    trial_seconds: Annotated[float, o.number("Seconds of imagery in each live trial.", 1.5, 10, IMAGERY)] = 4.0,
    feedback: Annotated[
        bool, Option("--feedback", help="Move a cursor from the first live trials on.", rich_help_panel=IMAGERY)
    ] = False,
    transfer: Annotated[Path | None, Option(help="Other people's recordings, one subfolder each.")] = None,
    band: o.Band = None,
    labels: Annotated[
        str | None,
        Option(help="Drowsiness: a CSV of time and value, or a stream in the recording.", rich_help_panel=VIGILANCE),
    ] = None,
    smoothing: o.Smoothing = None,
    minutes: Annotated[float, o.number("The length of a live vigilance task.", 0.5, 600, VIGILANCE)] = 30,
    report: Annotated[bool, Option(help="Write an HTML report beside the model.")] = True,
    pictures: Annotated[
        Path | None, Option(metavar="FOLDER", help="Also write each picture here, as SVG, PNG and CSV.")
    ] = None,
    as_json: o.Json = False,
    *,
    speller: "SpellerOptions",
    imagery: "ImageryOptions",
    setup: "Setup",
) -> None:
    """Fit a model from recordings, or from a live run with --source."""
    from volition.app.commands.shared import terminal
    from volition.calibration.methods import parse_assignments
    from volition.calibration.runs import Request
    from volition.paradigms.calibrating import Destination, check_before_recording
    from volition.paradigms.running import Plan, with_earlier_model
    from volition.paradigms.table import every_paradigm, named
    from volition.paradigms.vigilance.runs import VigilanceOptions

    if bool(recordings) == bool(setup.source):
        raise VolitionError("Calibration needs recordings or a live --source, and not both. Give one of the two.")
    if recordings and (characters or setup.record or setup.markers or setup.simulate_user or setup.duration_s):
        raise VolitionError(
            "--characters, --record, --markers, --simulate-user and --duration need a live --source. Leave them out."
        )
    if recordings and setup.disturb:
        raise VolitionError("--disturb needs a simulated live --source. Leave it out.")
    reading = replace(setup.reading, stream=stream)
    parameters = parse_assignments(assignments or ())
    request = Request(paradigm, method, reading, transfer, band, labels or None, smoothing, parameters=parameters)
    request = replace(request, stimulation=speller.stimulation)
    if setup.source and not paradigm and not setup.markers:
        request = replace(request, paradigm="imagery" if transfer else every_paradigm()[0].name)
    if request.paradigm:
        named(request.paradigm, request.stimulation).fitter.check(request)
    elif setup.source:
        check_before_recording(request)
    if output:
        for other in (*(recordings or ()), setup.record):
            require_distinct(output, other)
        check_writable(output, setup.overwrite)
    if pictures:
        check_writable(pictures / "picture.svg", overwrite=True)
    recorded = None
    if recordings:
        ignored = unused_flags.of_live_runs(context)
        out.warn(ignored)
    else:
        chosen = named(request.paradigm) if request.paradigm else every_paradigm()[0]
        ignored = unused_flags.of_other_paradigms(context, chosen)
        out.warn(ignored)
        offered = (
            replace(speller, characters=characters),
            replace(imagery, classes=classes, trial_s=trial_seconds, feedback=feedback),
            VigilanceOptions(minutes),
        )
        recorded = terminal.run(setup, Plan(chosen, chosen.only_own(offered))).recorder.path
        request = with_earlier_model(request, chosen, setup)
    destination = Destination(setup.subject, output, setup.overwrite, report, pictures)
    fitted = terminal.fit([recorded] if recorded else recordings or [], request, destination)
    fitted = replace(fitted, warnings=[*ignored, *fitted.warnings])
    terminal.tell_standing(setup.subject, fitted.path)
    if as_json and fitted.model.findings.better_than_chance is False:
        out.warn([fitted.verdict.text])
    text = f"{fitted.verdict.text}\nModel: {fitted.path}" + (f"\nReport: {fitted.report}" if fitted.report else "")
    text += f"\nPictures: {pictures}" if fitted.pictures else ""
    out.result(as_json, {**fitted.to_plain(), "recording": recorded}, text)
