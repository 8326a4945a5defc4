"""Fitting a c-VEP model, and deciding during a live calibration that more keys would add little."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from volition.basics.errors import VolitionError
from volition.basics.values import to_plain
from volition.calibration.cvep.cross_validation import corrected, cross_validate, fit_responses
from volition.calibration.cvep.measures import ACCURACY_EVERY_S, CodeMeasures, Patterns, verdict
from volition.calibration.cvep.pictures import pictures
from volition.calibration.cvep.trials import cued_trials, preprocessing_for
from volition.calibration.details import with_details
from volition.calibration.fitter import Fitter
from volition.calibration.learning_curve import adds_little
from volition.calibration.methods import Method, table_of
from volition.calibration.runs import Losses, Progress, Request, Run, no_progress
from volition.calibration.speller.measures import rehearse_usual_typing, stimulus_in
from volition.signals.events import SelectionStart
from volition.signals.rejections import RejectionCounts
from volition.speller import NAME
from volition.speller.code_decoder import STEPS
from volition.speller.code_rehearsal import HeldOutResponses
from volition.speller.decoding.code_steps import STEP_S
from volition.speller.stimulation.stimulus import CVEP
from volition.store.models import CalibrationSetup, Findings, Model

FEWEST_KEYS, MOST_KEYS, SECONDS_PER_KEY = 6, 24, 5
_LEAST_D_PRIME, _AMPLE_D_PRIME = 1.5, 4.0
_ACCURACY_POINTS = 8


def calibrate_cvep(
    runs: Sequence[Run], request: Request, progress: Progress = no_progress, rehearse: bool = False
) -> Model:
    preprocessing, dropped = preprocessing_for(runs)
    losses = Losses(RejectionCounts(STEPS))
    trials = cued_trials(runs, preprocessing, losses)
    held_out = cross_validate(trials, lambda done: progress(0.1 + 0.6 * done))
    fitted, patterns = fit_responses(trials)
    parameters = replace(corrected(fitted, held_out.noise_sds, held_out.gains), tempering=held_out.tempering)
    accuracies = (held_out.accuracy(round((at + 1) * ACCURACY_EVERY_S / STEP_S)) for at in range(_ACCURACY_POINTS))
    seconds = STEP_S * sum(len(trial.usable) for trial in trials)
    measures = CodeMeasures(held_out.d_prime, [each for each in accuracies if each is not None], len(trials), seconds)
    options = CalibrationSetup(stimulus=runs[-1].recording.settings.stimulus, stimulation=CVEP)
    progress(0.8)
    if rehearse:
        counts = rehearse_usual_typing(HeldOutResponses(held_out.trials, parameters), stimulus_in(options))
        measures = replace(measures, characters_per_minute=counts.characters_per_minute)
    findings = Findings(
        better_than_chance=held_out.beats_chance,
        dropped_channels=dropped,
        warnings=tuple(losses.describe()),
        measures=to_plain(measures),
    )
    model = Model(NAME, request.method, preprocessing, parameters.to_arrays(), options, findings)
    return with_details(model, Patterns(patterns))


def has_enough_keys(run: Run, earlier: Model | None = None) -> bool:
    """Whether two more keys would add little. It is asked after every key, and looks after every second one.

    If the held-out response is g times the fitted one, the rest of the fit is noise. Half of the trials would double
    that noise, and so give 1 / (2 − g) of the evidence.
    """
    count = sum(isinstance(event, SelectionStart) for event in run.events)
    if count < FEWEST_KEYS or count % 2:
        return False
    try:
        held_out = cross_validate(cued_trials([run], preprocessing_for([run])[0]))
    except VolitionError:
        return False
    if (d_prime := held_out.d_prime) < _LEAST_D_PRIME or not held_out.beats_chance:
        return False
    return d_prime >= _AMPLE_D_PRIME or adds_little(math.sqrt(2 - held_out.gains[0]), 1, count)


METHODS = table_of(
    Method(
        "auto",
        "Reconvolution",
        "For c-VEP: the responses to a flash's onset and offset, learnt with filters that remove the rest of the EEG.",
        fit_responses,
    )
)
FITTER = Fitter(METHODS, partial(calibrate_cvep, rehearse=True), verdict, pictures, subject="c-VEP")
