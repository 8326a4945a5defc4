"""How fast a person can expect to type, with the usual settings."""

from volition.basics.errors import VolitionError
from volition.basics.values import from_plain
from volition.signals.scenes import check_looks
from volition.speller.layout_file import DEFAULT_LAYOUT, built_in
from volition.speller.orders import ADAPTIVE, ORDERS
from volition.speller.prediction.predictor import WordPredictor
from volition.speller.prediction.sources import Predicted
from volition.speller.rehearsal import Effort, Rehearsal, Responses
from volition.speller.scene import Stimulus
from volition.speller.selector import Selector
from volition.speller.settings import RULES, SpellerSettings
from volition.speller.task import LOOK_S, SpellerTask
from volition.store.models import Remembered

SENTENCES = (
    "PLEASE OPEN THE WINDOW A LITTLE",
    "I WOULD LIKE SOME TEA WITH MILK",
    "MY LEFT SHOULDER HURTS THIS MORNING",
    "CAN YOU CALL MY SISTER AFTER LUNCH",
    "THE NEW PILLOW IS MUCH BETTER",
    "WHAT TIME DOES THE FOOTBALL START",
)
_LONGEST_S = 420


def stimulus_in(options: Remembered) -> Stimulus:
    try:
        stimulus = from_plain(Stimulus, options.stimulus or {})
        if stimulus.order not in ORDERS or not 0.01 < min(stimulus.flash_s, stimulus.gap_s) < 10:
            raise ValueError("no flashes can be like that")
        check_looks(stimulus.colours, stimulus.text_size)
    except (ValueError, VolitionError) as error:
        cause = str(error).partition(". ")[0]
        raise VolitionError(f"The description of the flashes is damaged ({cause}). Calibrate again.") from error
    return stimulus


def usual_effort(responses: Responses, stimulus: Stimulus) -> Effort:
    layout, is_adaptive = built_in(DEFAULT_LAYOUT), stimulus.order == ADAPTIVE
    settings = SpellerSettings(layout=layout.pages, own_window=True, rules=RULES, adaptive=is_adaptive)
    task, prospects = (
        SpellerTask(layout, stimulus, LOOK_S, lambda: None, 0),
        Predicted(WordPredictor("en", layout, None)),
    )
    return Rehearsal(responses).copy(SENTENCES, task, lambda: Selector(settings, lambda _: prospects), _LONGEST_S)
