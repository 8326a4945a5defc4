"""Rewording messages for the console, where each flag that a message names is a control."""

import re
from collections.abc import Collection

from volition.paradigms.table import every_paradigm

# Each flag's control, and the page that has it.
CONTROLS = {
    "--band": ("Band", "Methods"),
    "--board-option": ("Board options", "Source"),
    "--channels": ("Channels", "Signal"),
    "--classes": ("Movements", "Calibrate"),
    "--events": ("Marker meanings", "Source"),
    "--false-commands": ("False commands", "Use"),
    "--free": ("Show only the feedback", "Use"),
    "--labels": ("Labels", "Methods"),
    "--language": ("Language", "Personal"),
    "--language-model": ("Word offers", "Personal"),
    "--layout": ("Keys", "Personal"),
    "--lsl-network": ("Look on other computers", "Source"),
    "--markers": ("Stimuli", "Source"),
    "--method": ("Method", "Methods"),
    "--model": ("Model", "Use"),
    "--no-calibration": ("Start now", "Calibrate"),
    "--paradigm": ("Goal", "Methods"),
    "--press": ("Press keys", "Use"),
    "--rate": ("Rate", "Source"),
    "--screen": ("Show", "Use"),
    "--send": ("Type into other programs", "Use"),
    "--separator": ("Separator", "Source"),
    "--serial-number": ("Serial number", "Source"),
    "--serial-port": ("Serial port", "Source"),
    "--simulate-user": ("Add a simulated person", "Source"),
    "--set": ("Parameters", "Methods"),
    "--source": ("Source", "Source"),
    "--stimulation": ("Stimulation", "Calibrate"),
    "--stream": ("Stream", "Source"),
    "--style": ("Flashing keys", "Personal"),
    "--switch": ("One command", "Use"),
    "--task": ("Task", "Use"),
    "--transfer": ("Other people", "Methods"),
    "--udp": ("UDP port", "Use"),
    "--unit": ("Unit", "Source"),
    "`volition calibrate`": ("Calibrate", "Calibrate"),
    "`volition sources`": ("Source", "Source"),
}
# For a file, one dialog has all of these.
READING = ("--events", "--channels", "--stream", "--rate", "--unit", "--separator")
_ANY = re.compile(rf"(?<![\w/-])({'|'.join(CONTROLS)})(?![\w-])(?: (?:NAME|BOARD|FOLDER|KEY=VALUE|lsl:NAME)\b)?")
_EXAMPLE = re.compile(r',? like --events "[^"]*"')
_GOAL = re.compile(r"add --paradigm (\w+)")
_OTHER = re.compile(r'(?<![\w/-])(?<!pip install )--[a-z][a-z-]+(?: "[^"]*")?')


def flags_in(message: str) -> list[str]:
    return _ANY.findall(message)


def in_console_terms(message: str, working: Collection[str] = CONTROLS) -> str:
    """Only the ``working`` flags become controls. Any other is said to be for a terminal."""

    def goal(found: re.Match[str]) -> str:
        goals = [each.goal for each in every_paradigm() if each.name == found[1]]
        return f"choose “{goals[0]}” as the --paradigm" if goals else found[0]

    if "--paradigm" in working:
        message = _GOAL.sub(goal, message)
    if "--events" in working:
        message = _EXAMPLE.sub(", in --events", message)
    message = _ANY.sub(lambda found: f"“{CONTROLS[found[1]][0]}”" if found[1] in working else found[0], message)
    return _OTHER.sub(r"\g<0> (in a terminal)", message)
