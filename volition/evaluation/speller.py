"""Testing a speller method, through the live engine."""

import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from volition.calibration.runs import Request, Run, choose_preprocessing, decode
from volition.calibration.speller.fitter import BETWEEN_SELECTIONS_S, calibrate_speller
from volition.calibration.speller.flashes import labelled_flashes, mean_soa
from volition.calibration.speller.methods import USE_TRANSFER, method_named
from volition.calibration.speller.templates import erp_of_other, templates_for
from volition.evaluation.comparison import TRANSFER, Comparison, Figures, Task, auc_of
from volition.evaluation.measures import source_subjects
from volition.evaluation.splits import by_halves
from volition.signals.decoding import bits_per_selection
from volition.signals.events import Flash
from volition.speller.calibrated import CalibratedDecoder
from volition.speller.decoding.model import BAND, SpellerParameters
from volition.speller.settings import SpellerSettings


def _measure(task: Task, train: list[Run], test: list[Run], whole: bool) -> Figures:
    preprocessing, _ = choose_preprocessing(train, BAND)
    flashes = labelled_flashes(train, preprocessing)
    request = Request(method=task.method.removesuffix(TRANSFER), parameters=dict(task.parameters))
    others = source_subjects(task, preprocessing, erp_of_other)
    started = time.process_time()
    scorer = method_named(request.method, templates_for(preprocessing, None, others), request.parameters)(flashes)
    figures = Figures(
        fit_seconds=time.process_time() - started, nonzero_weights=float(np.mean(scorer.linear.weights != 0))
    )
    unseen = labelled_flashes(test, preprocessing, scales=flashes.scales)
    figures = replace(figures, auc=auc_of(unseen.is_target, scorer(unseen.features)))
    if not whole:  # Stopping needs cross-validation, which costs five more fits.
        return figures
    parameters = SpellerParameters.from_arrays(calibrate_speller(train, request, others=others).arrays)
    chosen = []
    for run in test:
        decoder = CalibratedDecoder(run.recording.info, preprocessing, parameters, SpellerSettings())
        decode(run, decoder)
        chosen += [each for each in decoder.selections if each.target is not None]
    if not chosen:
        return figures
    accuracy = float(np.mean([each.key == each.target for each in chosen]))
    seconds = float(np.mean([each.flashes for each in chosen])) * mean_soa(test) + BETWEEN_SELECTIONS_S
    bits = bits_per_selection(decoder.selector.keyboard.layout.key_count, accuracy)
    return replace(figures, accuracy=accuracy, bits_per_minute=60 * bits / seconds)


def _class_counts(runs: Sequence[Run]) -> list[int]:
    labels = [event.is_target for run in runs for event in run.events if isinstance(event, Flash)]
    return [labels.count(False), labels.count(True)]


COMPARISON = Comparison(
    Flash,
    "flashes",
    "auc",
    ("auto", "gsda", "shrinkage-lda", "swlda"),
    (180, 360, 720, 1440),
    by_halves,
    _measure,
    _class_counts,
    "flashes",
    USE_TRANSFER,
)
