"""Options that several commands share, so that each has one spelling and one help text."""

import math
from pathlib import Path
from typing import Annotated, Any

from typer import BadParameter, Option

from volition.app.commands.shared.help import IMAGERY, READING, SIMULATION, SOURCE, SPELLER, WINDOW


def _finite(value: float | None) -> float | None:
    if value is not None and not math.isfinite(value):
        raise BadParameter("it must be a finite number")
    return value


def number(help: str, least: float, most: float | None = None, under: str | None = None) -> Any:
    return Option(help=help, min=least, max=most, callback=_finite, rich_help_panel=under)


Json = Annotated[bool, Option("--json", help="Print one JSON object.")]
Force = Annotated[bool, Option("--force", help="Replace a model or recording that exists.", rich_help_panel=SOURCE)]
Subject = Annotated[str, Option(help="The person under whose name models and recordings are filed.")]
ModelPath = Annotated[
    Path | None, Option("--model", help="The model. Default: the person's pinned or newest usable one.")
]
Method = Annotated[str, Option(help="How to fit: auto, gsda, sparse-csp, opti, ... `volition methods` lists them.")]
Set = Annotated[
    list[str] | None,
    Option("--set", metavar="NAME=VALUE", help="A method's parameter; repeat for more. `volition methods` lists them."),
]
Channels = Annotated[
    str | None,
    Option(
        help='Channels to use ("Fz,Cz" or 1-8), or names for them in order ("C3,-,C4" skips one).',
        rich_help_panel=READING,
    ),
]
Rate = Annotated[
    float | None, number("The EEG's rate in Hz, where it declares none or a wrong one.", 1, 50_000, under=READING)
]
Unit = Annotated[
    str | None,
    Option(help="The unit of the EEG's numbers: uV, mV, V or nV. Default: recognised.", rich_help_panel=READING),
]
Separator = Annotated[
    str | None,
    Option(
        help="What parts a table's columns: comma, semicolon, tab, space or bar. Default: recognised.",
        rich_help_panel=READING,
    ),
]
Stream = Annotated[
    str | None, Option(help="The name of the EEG stream, in a file that has several.", rich_help_panel=READING)
]

SOURCE_HELP = "synthetic, lsl, lsl:NAME or brainflow:BOARD."
Source = Annotated[str, Option(help=SOURCE_HELP, show_default=False)]
Markers = Annotated[
    str | None,
    Option(
        help="Another program shows the stimuli, and marks them on lsl:NAME, or on a trigger channel: source.",
        rich_help_panel=READING,
    ),
]
SerialPort = Annotated[
    str,
    Option(help="A BrainFlow board's port, such as COM3 or /dev/ttyUSB0.", show_default=False, rich_help_panel=SOURCE),
]
SerialNumber = Annotated[
    str, Option(help="A BrainFlow board's serial number.", show_default=False, rich_help_panel=SOURCE)
]
BoardOption = Annotated[
    list[str] | None,
    Option(help="Any other BrainFlow parameter, as KEY=VALUE. May be repeated.", rich_help_panel=SOURCE),
]
LslNetwork = Annotated[
    bool, Option("--lsl-network", help="Let LSL use the lab network, not this machine alone.", rich_help_panel=SOURCE)
]
Wait = Annotated[float, number("Seconds to look for an LSL stream.", 0, under=SOURCE)]
Duration = Annotated[float | None, number("Stop after this many seconds.", 0, under=SOURCE)]
Record = Annotated[Path | None, Option(help="Where to record. Default: the person's folder.", rich_help_panel=SOURCE)]

SimulateUser = Annotated[
    bool,
    Option("--simulate-user", help="Add a simulated person's responses to the source.", rich_help_panel=SIMULATION),
]
Response = Annotated[float, number("The size of the simulated responses; 0 is none.", 0, 100, under=SIMULATION)]
Seed = Annotated[
    int | None, Option(help="Make the simulation and the stimulus order repeatable.", min=0, rich_help_panel=SIMULATION)
]

Headless = Annotated[bool, Option("--headless", help="Open no window.", rich_help_panel=WINDOW)]
Screen = Annotated[
    int | None, Option(help="Go full screen on this monitor, counting from 1.", min=1, rich_help_panel=WINDOW)
]
StartAfter = Annotated[
    float | None, number("Start this many seconds after the opening notice, with no key press.", 1, under=WINDOW)
]

Repetitions = Annotated[
    int | None,
    Option(
        help="Decide after this many repetitions (c-VEP: seconds), not by confidence.",
        min=1,
        max=100,
        rich_help_panel=SPELLER,
    ),
]
Confidence = Annotated[
    float | None, number("Stop flashing at this probability. Default: 0.95.", 0.01, 0.999999, under=SPELLER)
]
LanguageModel = Annotated[
    str | None,
    Option(
        metavar="NAME_OR_FOLDER",
        help="A neural model to offer words, such as HuggingFaceTB/SmolLM2-135M. It is downloaded once.",
        rich_help_panel=SPELLER,
    ),
]
FlashMs = Annotated[float | None, number("Length of a flash. Default: as calibrated, or 100.", 15, 1000, under=SPELLER)]
GapMs = Annotated[
    float | None, number("Darkness between flashes. Default: as calibrated, or 67.", 15, 2000, under=SPELLER)
]
LookSeconds = Annotated[
    float | None, number("Seconds to find the next key. Default: the person's own pace.", 0.2, 60, under=SPELLER)
]
Text = Annotated[
    str | None, Option(help="Text to copy, with each key cued. It may hold keys like {speak}.", rich_help_panel=SPELLER)
]

Events = Annotated[
    str | None,
    Option(help='What markers mean, like "T1=left,T2=right" or "1=nontarget,2=target".', rich_help_panel=READING),
]
Trials = Annotated[
    int | None,
    Option(
        help="Imagery trials. Default: 20 in use; to calibrate, until more add little.",
        min=0,
        max=10_000,
        rich_help_panel=IMAGERY,
    ),
]
RestSeconds = Annotated[float, number("Seconds between imagery trials.", 0.2, 60, under=IMAGERY)]
Smoothing = Annotated[float | None, number("Seconds over which imagery or vigilance is smoothed.", 0, 3600)]
Threshold = Annotated[
    float | None,
    number("Imagery rests below this probability (0.6 or 0.7); the vigilance alarm sounds above it (0.6).", 0, 1),
]
FalseCommands = Annotated[
    float | None, number("The most of rest that may give a command (0.12).", 0.0001, 0.5, under=IMAGERY)
]
Switch = Annotated[bool, Option("--switch", help="Let any imagery give one command, go.", rich_help_panel=IMAGERY)]
Task = Annotated[
    str,
    Option(help="cursor; training, which learns and grows harder; game; or yes-no.", rich_help_panel=IMAGERY),
]
Learn = Annotated[
    bool,
    Option(
        "--learn", help="Learn from each cued trial once it is judged, and save a new model.", rich_help_panel=IMAGERY
    ),
]
Adapt = Annotated[
    bool | None,
    Option(
        "--adapt/--no-adapt", help="Follow slow changes in the EEG. Default: on, except for another program's speller."
    ),
]
Publish = Annotated[str | None, Option(help="Send the results over LSL, under this stream name.")]
Layout = Annotated[
    str | None,
    Option(help="talk (the default), compact, classic, keyboard, needs, or a file.", rich_help_panel=SPELLER),
]
Language = Annotated[
    str | None,
    Option(help="The person's language, as a code. none predicts no words. Default: en; none for other programs."),
]
Stimulation = Annotated[
    str | None,
    Option(
        help="matrix, or cvep, whose keys flicker. Default: that of the model or the recording, or matrix.",
        rich_help_panel=SPELLER,
    ),
]
Order = Annotated[
    str | None,
    Option(
        help="adaptive, rows-columns, checkerboard or single. Default: as calibrated, or adaptive.",
        rich_help_panel=SPELLER,
    ),
]
Style = Annotated[
    str | None,
    Option(help="brighten, colour, face, or a picture file. Default: as calibrated.", rich_help_panel=SPELLER),
]
Colours = Annotated[
    str | None,
    Option(help="dark, contrast or light. Default: dark, or as calibrated.", rich_help_panel=WINDOW),
]
TextSize = Annotated[float | None, number("The size of letters, where 1 is usual.", 0.5, 2, under=WINDOW)]
SearchTime = Annotated[
    float, number("The median seconds that the simulated person needs to find a key.", 0, 60, under=SIMULATION)
]
Drift = Annotated[
    float, number("How fast the simulated response changes; 1 is a lot in half an hour.", 0, 100, under=SIMULATION)
]
Disturb = Annotated[
    str | None,
    Option(
        metavar="KIND",
        help="Disturb the simulated or rehearsed EEG, as by loose-electrode, motor, mains, sweat or cap-off.",
        rich_help_panel=SIMULATION,
    ),
]
Band = Annotated[
    str | None,
    Option(help="The imagery band in Hz, or auto to choose it by r². Default: 8-30.", rich_help_panel=IMAGERY),
]
NoCalibration = Annotated[bool, Option("--no-calibration", help="Start with no model, and learn during use.")]
LearntMethod = Annotated[str, Option("--method", help="With --no-calibration: how to fit the model that is saved.")]
LearntOutput = Annotated[
    Path | None, Option("--output", help="Where to save what is learnt. Default: the person's folder.")
]
