"""Fitting a speller model, and judging it on characters that it has not seen."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from sklearn.metrics import roc_auc_score

from volition.basics.values import to_plain
from volition.calibration.chance import auc_beats_chance
from volition.calibration.confounds import Confound, confounds_of_flashes, cut_wide_epochs
from volition.calibration.details import DeclaredUnit, with_details
from volition.calibration.fitter import Epochs, Fitter
from volition.calibration.runs import (
    Losses,
    Progress,
    Request,
    Run,
    choose_preprocessing,
    no_progress,
)
from volition.calibration.speller.details import MeanResponses
from volition.calibration.speller.flashes import Flashes, held_out_folds, labelled_flashes, mean_soa
from volition.calibration.speller.forecast import forecast
from volition.calibration.speller.measures import SpellerMeasures, rehearse_usual_typing, stimulus_in, verdict
from volition.calibration.speller.methods import METHODS, USE_TRANSFER, method_named
from volition.calibration.speller.pictures import pictures
from volition.calibration.speller.scorers import fit_adaptation
from volition.calibration.speller.templates import erp_of_other, templates_for
from volition.calibration.transfer import read_source_subjects
from volition.signals.arrays import Floats
from volition.signals.events import Flash
from volition.signals.rejections import RejectionCounts
from volition.speller import NAME
from volition.speller.decoding.likelihood import ScoreModel
from volition.speller.decoding.model import BAND, EPOCH_S, Scorer, SpellerParameters
from volition.speller.rehearsal import HeldOutScores
from volition.store.models import CalibrationSetup, Findings, Model

BETWEEN_SELECTIONS_S = 3.5  # The last epoch, the feedback, and finding the next key.


def held_out_scores(flashes: Flashes, fit: Callable[[Flashes], Scorer], progress: Progress = no_progress) -> Floats:
    folds, scores = held_out_folds(flashes), np.zeros(len(flashes.is_target))
    for done, test in enumerate(folds, 1):
        progress(done / (len(folds) + 2))
        scores[test] = fit(flashes[~test])(flashes.features[test])
    return scores


def calibrate_speller(
    runs: Sequence[Run],
    request: Request,
    progress: Progress = no_progress,
    rehearse: bool = False,
    others: Sequence[Floats] = (),
) -> Model:
    preprocessing, dropped = choose_preprocessing(runs, BAND)
    losses = Losses(RejectionCounts("flashes"))
    flashes = labelled_flashes(runs, preprocessing, losses)
    if request.transfer:
        take = partial(erp_of_other, preprocessing=preprocessing)
        others, notes = read_source_subjects(
            request.transfer, runs, request.reading, Flash, take, lambda done: progress(done / 10)
        )
        losses.notes += notes
    templates = templates_for(preprocessing, request.earlier, others)
    fit = method_named(request.method, templates, request.parameters)
    scores = held_out_scores(flashes, fit, lambda done: progress(0.1 + 0.9 * done))
    score_model = ScoreModel.fit(scores, flashes.is_target)
    final = METHODS[request.method](flashes, templates, **request.parameters)
    adaptation = fit_adaptation(flashes.features, flashes.is_target)
    parameters = SpellerParameters(flashes.scales, final.scorer, score_model, adaptation)
    expected = forecast(scores, flashes.is_target, score_model)
    auc = float(roc_auc_score(flashes.is_target, scores))
    targets, total = int(flashes.is_target.sum()), len(scores)
    measures = SpellerMeasures(
        auc,
        expected.accuracy,
        expected.flashes,
        expected.flashes * mean_soa(runs) + BETWEEN_SELECTIONS_S,
        expected.accuracy_by_repetitions,
        total,
        targets,
    )
    options = CalibrationSetup(stimulus=runs[-1].recording.settings.stimulus)
    if rehearse:
        counts = rehearse_usual_typing(HeldOutScores(scores, flashes.is_target, score_model), stimulus_in(options))
        measures = replace(measures, characters_per_minute=counts.characters_per_minute)
    findings = Findings(
        better_than_chance=auc_beats_chance(scores, flashes.is_target),
        dropped_channels=dropped,
        warnings=tuple(losses.describe()),
        measures=to_plain(measures),
    )
    model = Model(NAME, request.method, preprocessing, parameters.to_arrays(), options, findings)
    return with_details(model, DeclaredUnit.of(runs), MeanResponses.of(flashes), *final.details)


def _epochs(runs: Sequence[Run]) -> Epochs:
    flashes = labelled_flashes(runs, choose_preprocessing(runs, BAND)[0])
    return flashes.features, flashes.is_target, flashes.characters


def _confounds(model: Model, runs: Sequence[Run]) -> list[Confound]:
    return confounds_of_flashes(cut_wide_epochs(runs, model.preprocessing, Flash, EPOCH_S))


FITTER = Fitter(
    METHODS,
    partial(calibrate_speller, rehearse=True),
    verdict,
    pictures,
    ("--transfer",),
    transfer_methods=USE_TRANSFER,
    epochs=_epochs,
    confounds=_confounds,
)
