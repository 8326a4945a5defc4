"""Motor imagery's record."""

from collections.abc import Callable
from dataclasses import replace

from volition.calibration.imagery.fitter import FITTER
from volition.calibration.runs import Run
from volition.evaluation.imagery import COMPARISON
from volition.imagery import NAME
from volition.imagery.decoder import ImageryDecoder, Trial, scored_trials
from volition.paradigms.decoders import recorded_decisions
from volition.paradigms.imagery.replay import recorded_result, replay_decoder, scene_builder, uncalibrated_decoder
from volition.paradigms.imagery.runs import (
    ImageryOptions,
    begin_calibration,
    begin_uncalibrated,
    begin_use,
    learnt_arrays,
)
from volition.paradigms.record import Choice, Demo, Paradigm, Recorded, Switch, Uncalibrated
from volition.signals.events import Cue

_CLASSES = (
    ("Left and right hand", "left,right"),
    ("Both hands and feet", "hands,feet"),
    ("Left, right and feet", "left,right,feet"),
    ("Left, right, feet and tongue", "left,right,feet,tongue"),
)


def _demo(options: ImageryOptions) -> Demo[ImageryOptions]:
    return Demo(replace(options, trials=40), replace(options, trials=10, rest_s=2))


def _as_cued(decoder: ImageryDecoder, read: Callable[[], Run]) -> Run | None:
    return read() if any(trial.label for trial in decoder.trials) else None


def _summary(run: Run) -> str:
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
    summary=_summary,
    goal="Steer by imagined movement",
    doing="Steering",
    instructions="An arrow asks for a movement. The person imagines how it feels, without moving. "
    "This takes two to five minutes.",
    calibration_controls=(
        Choice("classes", "&Movements", _CLASSES),
        Switch("feedback", "Give &feedback from the first trials on"),
    ),
    use_controls=(Switch("free", "Show only the &feedback, with no targets"),),
)
