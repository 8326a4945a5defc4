"""Motor imagery's record."""

from collections.abc import Callable
from dataclasses import replace

from volition.calibration.imagery.best_pair import BEST_PAIR, FITTER
from volition.calibration.runs import Run
from volition.evaluation.imagery import COMPARISON
from volition.imagery import NAME
from volition.imagery.answers import Answer
from volition.imagery.decoder import ImageryDecoder, Trial, scored_trials
from volition.imagery.game import Round
from volition.imagery.levels import BLOCK_TRIALS, CURSOR, GAME, YES_NO
from volition.imagery.rest import FALSE_COMMANDS
from volition.paradigms.decoders import recorded_decisions
from volition.paradigms.imagery.options import ImageryOptions
from volition.paradigms.imagery.replay import recorded_result, replay_decoder, scene_builder, uncalibrated_decoder
from volition.paradigms.imagery.runs import (
    begin_calibration,
    begin_uncalibrated,
    begin_use,
    cautions,
    learnt_arrays,
)
from volition.paradigms.record import Choice, Demo, Paradigm, Recorded, Switch, Text, Uncalibrated
from volition.signals.events import Cue

_CLASSES = (
    ("Left and right hand", "left,right"),
    ("Both hands and feet", "hands,feet"),
    ("Left, right and feet", "left,right,feet"),
    ("Left, right, feet and tongue", "left,right,feet,tongue"),
    ("Try each hand, feet and rest, and keep the best pair", BEST_PAIR),
)
_TASKS = (("Move a cursor to targets", CURSOR), ("Play Fireflies", GAME), ("Say yes and no", YES_NO))
_FALSE_COMMANDS = (
    (f"Usual: at most {FALSE_COMMANDS:.0%} of rest", None),
    ("Fewer: 5%, and commands take more effort", 0.05),
    ("Fewest: 1%", 0.01),
    ("More: 25%, and commands come easily", 0.25),
)


def _demo(options: ImageryOptions) -> Demo[ImageryOptions]:
    use = replace(options, trials=10, rest_s=2) if options.task == CURSOR else replace(options, trials=2 * BLOCK_TRIALS)
    return Demo(replace(options, trials=40), use)


def _as_cued(decoder: ImageryDecoder, read: Callable[[], Run]) -> Run | None:
    return read() if any(trial.label for trial in decoder.trials) else None


def _summary(run: Run) -> str:
    if rounds := recorded_decisions(Round, run):
        return f"Fireflies: {rounds[-1].score} points"
    if answers := recorded_decisions(Answer, run):
        return ", ".join(each.word for each in answers)
    right = [trial.predicted == trial.label for trial in scored_trials(recorded_decisions(Trial, run))]
    return f"{sum(right)} of {len(right)} trials right" if right else ""


PARADIGM = Paradigm(
    name=NAME,
    place=2,
    stimulus=Cue,
    options=ImageryOptions,
    fitter=FITTER,
    begin_calibration=begin_calibration,
    begin_use=begin_use,
    replay_decoder=replay_decoder,
    scene_builder=scene_builder,
    recorded=Recorded(Trial, recorded_result),
    demo=_demo,
    comparison=COMPARISON,
    uncalibrated=Uncalibrated(
        begin_uncalibrated,
        uncalibrated_decoder,
        "Starting now takes five seconds of rest, but steers only by left and right hand, and less surely. "
        "Calibrating takes a few minutes, and fits this person.",
        _as_cued,
        infers_labels=False,
    ),
    learnt_arrays=learnt_arrays,
    cautions=cautions,
    summary=_summary,
    goal="Steer by imagined movement",
    doing="Steering",
    instructions="An arrow asks for a movement. The person imagines how it feels, without moving. "
    "This takes two to five minutes.",
    calibration_controls=(
        Choice("classes", "&Movements", _CLASSES),
        Switch("feedback", "Give &feedback from the first trials on"),
    ),
    use_controls=(
        Choice("task", "&Task", _TASKS),
        Switch("free", "Show only the &feedback, with no targets"),
        Switch("switch", "&One command: any imagery works as a switch"),
        Choice("false_commands", "Fa&lse commands", _FALSE_COMMANDS),
        Text("press", "Press &keys", "In another program: arrows, or pairs like left=a,right=d. Esc stops them"),
        Text("udp", "&UDP port", "A port of this computer that gets the commands, like 20320"),
    ),
)
