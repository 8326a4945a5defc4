"""What a speller's calibration measured, how fast the person can expect to type, and the verdict on both."""

from dataclasses import dataclass, replace

from volition.basics.errors import VolitionError
from volition.basics.values import from_plain
from volition.calibration.fitter import Verdict, verdict_of
from volition.signals.scenes import check_appearance
from volition.speller.code_rehearsal import HeldOutResponses
from volition.speller.keyboard.layout_file import DEFAULT_LAYOUT, built_in
from volition.speller.language.prior import WordPredictor
from volition.speller.language.sources import ComputedPredictions
from volition.speller.rehearsal import HeldOutScores, TypingCounts
from volition.speller.selector import Selector
from volition.speller.settings import SpellerSettings
from volition.speller.stimulation.orders import ADAPTIVE, ORDERS
from volition.speller.stimulation.stimulus import Stimulus
from volition.speller.stimulation.table import STIMULATIONS
from volition.speller.task import SpellerTask
from volition.store.models import CalibrationSetup, Model

SENTENCES = (
    "PLEASE OPEN THE WINDOW A LITTLE",
    "I WOULD LIKE SOME TEA WITH MILK",
    "MY LEFT SHOULDER HURTS THIS MORNING",
    "CAN YOU CALL MY SISTER AFTER LUNCH",
    "THE NEW PILLOW IS MUCH BETTER",
    "WHAT TIME DOES THE FOOTBALL START",
)
_LONGEST_S = 420


def stimulus_in(options: CalibrationSetup) -> Stimulus:
    try:
        stimulus = from_plain(Stimulus, options.stimulus or {})
        stimulus = replace(stimulus, stimulation=options.stimulation or stimulus.stimulation)
        is_known = stimulus.stimulation in STIMULATIONS and stimulus.order in ORDERS
        if not is_known or not 0.01 < min(stimulus.flash_s, stimulus.isi_s) < 10:
            raise ValueError("no flashes can be like that")
        check_appearance(stimulus.colours, stimulus.text_size)
    except (ValueError, VolitionError) as error:
        cause = str(error).partition(". ")[0]
        raise VolitionError(f"The description of the flashes is damaged ({cause}). Calibrate again.") from error
    return stimulus


def rehearse_usual_typing(responses: HeldOutScores | HeldOutResponses, stimulus: Stimulus) -> TypingCounts:
    layout, is_adaptive = built_in(DEFAULT_LAYOUT), stimulus.order == ADAPTIVE
    settings = SpellerSettings(layout=layout.pages, own_window=True, adaptive_order=is_adaptive)
    settings = replace(settings, flashes_per_repetition=STIMULATIONS[stimulus.stimulation].flashes_per_repetition)
    task, predictions = (
        SpellerTask(layout, stimulus, None, lambda: None, 0),
        ComputedPredictions(WordPredictor("en", layout.key_texts, None)),
    )
    return responses.rehearsal().copy(SENTENCES, task, lambda: Selector(settings, lambda _: predictions), _LONGEST_S)


@dataclass(frozen=True)
class SpellerMeasures:
    auc: float
    expected_accuracy: float
    expected_flashes: float
    expected_seconds: float
    accuracy_by_repetitions: list[float]
    flashes: int
    targets: int
    characters_per_minute: float | None = None  # Rehearsed. Version 1 models lack it.


def verdict(model: Model) -> Verdict:
    found = model.findings.measured(SpellerMeasures)
    is_good = found.expected_accuracy >= 0.9 and found.expected_flashes <= 70
    speed = f"{60 / found.expected_seconds:.1f} keys a minute, before word prediction"
    if found.characters_per_minute is not None:
        speed = f"{found.characters_per_minute:.0f} characters a minute, in everyday English with mistakes corrected"
    return verdict_of(
        model.findings,
        f"AUC {found.auc:.3f} on held-out characters",
        "Good: ready to type" if is_good else "Weak: typing will be slow, with mistakes",
        before=f"Expect about {speed}.",
    )
