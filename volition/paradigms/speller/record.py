"""The speller's record."""

from dataclasses import replace

from volition.paradigms.record import Choice, Demo, Paradigm, Recorded, Switch, Uncalibrated
from volition.paradigms.speller.accessibility import ACCESSIBILITY
from volition.paradigms.speller.options import SpellerOptions
from volition.paradigms.speller.replay import (
    recorded_result,
    recorded_scene_builder,
    replay_decoder,
    scene_builder,
    self_labelled,
    summary,
    uncalibrated_decoder,
)
from volition.paradigms.speller.runs import begin_calibration, begin_uncalibrated, begin_use
from volition.paradigms.speller.stimulations import VARIANTS
from volition.speller import NAME
from volition.speller.decoder import SpellerDecoder
from volition.speller.selector import Selection
from volition.speller.stimulation.stimulus import MATRIX

_ORDERS = (
    ("Adaptive, the fastest", "adaptive"),
    ("Rows and columns", "rows-columns"),
    ("Checkerboard", "checkerboard"),
    ("One key at a time", "single"),
)


def _demo(options: SpellerOptions) -> Demo[SpellerOptions]:
    calibration = replace(options, characters=8, repetitions=8, text=None)
    return Demo(calibration, replace(options, names_only=True, restore=False))


PARADIGM = Paradigm[SpellerOptions, SpellerDecoder](
    name=NAME,
    place=1,
    stimulus=VARIANTS[MATRIX].stimulus,
    stimulation=MATRIX,
    variants=tuple(VARIANTS.values()),
    options=SpellerOptions,
    fitter=VARIANTS[MATRIX].fitter,
    begin_calibration=begin_calibration,
    begin_use=begin_use,
    replay_decoder=replay_decoder,
    scene_builder=scene_builder,
    recorded=Recorded(Selection, recorded_result, recorded_scene_builder),
    demo=_demo,
    comparison=VARIANTS[MATRIX].comparison,
    uncalibrated=Uncalibrated(
        begin_uncalibrated,
        uncalibrated_decoder,
        "Starting now needs no calibration: the first letters are slow and may be wrong, and typing speeds up as "
        "Volition learns. Calibrating takes a few minutes, but works for more people.",
        self_labelled,
    ),
    summary=summary,
    goal="Type with the speller",
    doing="Typing",
    instructions=VARIANTS[MATRIX].instructions,
    calibration_controls=(Choice("order", "&Order", _ORDERS),),
    use_controls=(
        Switch("learn_words", "Learn this person's own &words"),
        Switch("send", "Type into &other programs, from a small window"),
    ),
    accessibility=ACCESSIBILITY,
)
