"""Testing c-VEP, through the live engine."""

import time
from collections.abc import Sequence

import numpy as np

from volition.calibration.cvep.fitter import calibrate_cvep
from volition.calibration.runs import Request, Run, decode
from volition.calibration.speller.fitter import BETWEEN_SELECTIONS_S
from volition.evaluation.comparison import Comparison, Figures, Task
from volition.evaluation.splits import by_halves
from volition.signals.decoding import bits_per_selection
from volition.signals.events import CodeFrame, SelectionStart
from volition.speller.code_decoder import CodeDecoder
from volition.speller.decoding.code_model import CodeParameters
from volition.speller.decoding.code_steps import STEP_S
from volition.speller.settings import SpellerSettings


def _measure(task: Task, train: list[Run], test: list[Run], whole: bool) -> Figures:
    started = time.process_time()
    model = calibrate_cvep(train, Request(method=task.method))
    fit_seconds, parameters, chosen = time.process_time() - started, CodeParameters.from_arrays(model.arrays), []
    for run in test:
        decoder = CodeDecoder(run.recording.info, model.preprocessing, parameters, SpellerSettings())
        decode(run, decoder)
        chosen += [each for each in decoder.selections if each.target is not None]
    if not chosen:
        return Figures(fit_seconds=fit_seconds)
    accuracy = float(np.mean([each.key == each.target for each in chosen]))
    seconds = float(np.mean([each.flashes for each in chosen])) * STEP_S + BETWEEN_SELECTIONS_S
    bits = bits_per_selection(decoder.selector.keyboard.layout.key_count, accuracy)
    return Figures(accuracy=accuracy, bits_per_minute=60 * bits / seconds, fit_seconds=fit_seconds)


def _class_counts(runs: Sequence[Run]) -> list[int]:
    return [sum(isinstance(event, SelectionStart) and event.target is not None for run in runs for event in run.events)]


COMPARISON = Comparison(
    CodeFrame, "frames", "accuracy", ("auto",), (1800, 3600), by_halves, _measure, _class_counts, "c-VEP selections"
)
