"""Real recordings with synthetic disturbances added: python -m benchmarks.disturbances DATA_FOLDER [PART] [KIND...]

Each model is fitted on clean runs, and each disturbance is added to the held-out runs from their first sample. The
parts are `speller` and `imagery`.
"""

import sys
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

from benchmarks import imagery, p300
from volition.calibration.imagery.fitter import calibrate_imagery
from volition.calibration.runs import Request, decode
from volition.drivers.simulator.disturbances import KINDS
from volition.evaluation import disturbing
from volition.evaluation.splits import leaving_one_out
from volition.imagery.decoder import ImagerySettings
from volition.paradigms.imagery.runs import make_decoder

# Each person's runs get these in turn: a size, and a place that chooses the electrode or the pattern.
VARIANTS = ((1.0, 5), (0.5, 3), (2.0, 6), (1.0, 1), (2.0, 7), (0.5, 5))
IMAGERY_ELECTRODES = ("C3", "C4", "Cz", "CP3", "FC4", "C3")


def disturbed(run, model, kind, size, place):
    return run if kind == "clean" else disturbing.disturbed(run, model.preprocessing, kind, size, place)


def _is_told(decoder):
    return bool(decoder.engine.repairer.diagnosis.told or getattr(decoder, "is_inverted", False))


def _speller_counts(fits, kind):
    """Letters right, letters wrong, all letters, runs with a note, and all runs."""
    counts = np.zeros(5, int)
    runs = [(model, run) for _, model, test in fits for run in test]
    for number, (model, run) in enumerate(runs):
        decoder = p300.decode(model, disturbed(run, model, kind, *VARIANTS[number % len(VARIANTS)]))
        chosen = [each for each in decoder.selections if each.target is not None]
        right, wrong = (sum(each.key == each.target for each in chosen), sum(each.key is not None for each in chosen))
        counts += right, wrong - right, len(chosen), _is_told(decoder), 1
    return counts


def speller(data, kinds):
    fits = p300.fit_all(p300.people(data))
    print("disturbance | letters right | wrong | runs with a note")
    found = Parallel(-1, return_as="generator")(delayed(_speller_counts)(fits, kind) for kind in kinds)
    for kind, (right, wrong, letters, told, runs) in zip(kinds, found, strict=True):
        print(f"{kind} | {right / letters:.0%} | {wrong / letters:.0%} | {told} of {runs}", flush=True)


def _imagery_counts(fits, kind):
    """Trials right, trials wrong, all trials, runs with a note, and all runs."""
    counts = np.zeros(5, int)
    for number, (model, run) in enumerate(fits):
        place = run.recording.info.eeg_names.index(IMAGERY_ELECTRODES[number % len(VARIANTS)])
        decoder = make_decoder(model, run.recording.info, ImagerySettings(trials_only=True))
        decode(disturbed(run, model, kind, VARIANTS[number % len(VARIANTS)][0], place), decoder)
        right = sum(each.predicted == each.label for each in decoder.trials)
        wrong = sum(each.predicted not in (None, each.label) for each in decoder.trials)
        counts += right, wrong, len(decoder.trials), _is_told(decoder), 1
    return counts


def imagery_fits(data):
    """Every run, with a model of the other two."""
    return [
        (calibrate_imagery(train, Request("imagery")), test)
        for runs in imagery.people(data).values()
        for train, (test,) in leaving_one_out(runs)
    ]


def imagery_part(data, kinds):
    fits = imagery_fits(data)
    print("disturbance | trials right | wrong | runs with a note")
    found = Parallel(-1, return_as="generator")(delayed(_imagery_counts)(fits, kind) for kind in kinds)
    for kind, (right, wrong, trials, told, runs) in zip(kinds, found, strict=True):
        print(f"{kind} | {right / trials:.0%} | {wrong / trials:.0%} | {told} of {runs}", flush=True)


if __name__ == "__main__":
    from benchmarks import disturbances  # Under its own name, so that the workers can import its functions.

    parts = {"speller": disturbances.speller, "imagery": disturbances.imagery_part}
    for part in sys.argv[2:3] or parts:
        parts[part](Path(sys.argv[1]), sys.argv[3:] or ("clean", *KINDS))
