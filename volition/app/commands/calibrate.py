from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from volition.app.commands.shared import groups
from volition.app.commands.shared import options as o
from volition.app.commands.shared import output as out
from volition.basics.errors import VolitionError
from volition.basics.files import check_writable, require_distinct

if TYPE_CHECKING:
    from volition.app.spelling import SpellerOptions
    from volition.app.steering import ImageryOptions
    from volition.live.rig import Setup


@groups.with_options(setup=groups.setup, speller=groups.speller, imagery=groups.imagery)
def calibrate(
    recordings: Annotated[list[Path] | None, Argument(help="Recordings to fit from.", show_default=False)] = None,
    paradigm: Annotated[str | None, Option(help="speller, imagery or vigilance. Recognised when it can be.")] = None,
    method: o.Method = "auto",
    output: Annotated[Path | None, Option(help="Where to write the model. Default: the person's folder.")] = None,
    stream: o.Stream = None,
    characters: Annotated[
        int | None, Option(help="Characters to copy. Default: until more add little.", min=1, max=200)
    ] = None,
    classes: Annotated[str, Option(help="The movements to cue in a live run.")] = "left,right",
    trial_seconds: Annotated[float, o.number("Seconds of imagery in each live trial.", 1.5, 10)] = 4.0,
    transfer: Annotated[Path | None, Option(help="Other people's imagery recordings, one subfolder each.")] = None,
    band: o.Band = None,
    labels: Annotated[
        str | None, Option(help="Drowsiness: a CSV of time and value, or a stream in the recording.")
    ] = None,
    smoothing: o.Smoothing = None,
    minutes: Annotated[float, o.number("The length of a live vigilance task.", 0.5, 600)] = 30,
    report: Annotated[bool, Option(help="Write an HTML report beside the model.")] = True,
    as_json: o.Json = False,
    *,
    speller: "SpellerOptions",
    imagery: "ImageryOptions",
    setup: "Setup",
) -> None:
    """Fit a model from recordings, or from a live run with --source."""
    from volition.app import workflows
    from volition.app.fitting import Destination
    from volition.app.watching import VigilanceOptions
    from volition.calibration.fitting import check_request
    from volition.calibration.runs import Request
    from volition.calibration.verdict import verdict

    if bool(recordings) == bool(setup.source):
        raise VolitionError("Calibration needs recordings or a live --source, and not both. Give one of the two.")
    if recordings and (characters or setup.record or setup.markers or setup.simulate_user or setup.duration_s):
        raise VolitionError(
            "--characters, --record, --markers, --simulate-user and --duration need a live --source. Leave them out."
        )
    if setup.source and not paradigm and not setup.markers:
        paradigm = "imagery" if transfer else "speller"
    request = Request(paradigm, method, replace(setup.reading, stream=stream), transfer, band, labels, smoothing)
    if paradigm:
        check_request(request)
    if output:
        for other in (*(recordings or ()), setup.record):
            require_distinct(output, other)
        check_writable(output, setup.overwrite)
    recorded = None
    if not recordings:
        options = {
            "speller": replace(speller, characters=characters),
            "imagery": replace(imagery, classes=classes, trial_s=trial_seconds),
            "vigilance": VigilanceOptions(minutes),
        }
        recorded = workflows.record_calibration(setup, paradigm or "speller", options[paradigm or "speller"])
    destination = Destination(setup.subject, output, setup.overwrite, report)
    fitted = workflows.fit([recorded] if recorded else recordings or [], request, destination)
    model = fitted.model
    if as_json and model.findings["better_than_chance"] is False:
        out.warn([verdict(model)])
    text = f"{verdict(model)}\nModel: {fitted.path}" + (f"\nReport: {fitted.report}" if fitted.report else "")
    out.result(as_json, {**fitted.fields, "recording": recorded}, text)
