"""The speller on real recordings: python -m benchmarks.p300 DATA_FOLDER"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
from sklearn.metrics import roc_auc_score

from volition.calibration.runs import Request, read_run
from volition.calibration.runs import decode as play
from volition.calibration.speller.fitter import calibrate_speller
from volition.drivers.intake.reading import Reading
from volition.evaluation.splits import by_halves, shortened
from volition.paradigms.decoders import Overrides
from volition.paradigms.table import of_model
from volition.signals.events import Flash, SelectionStart


def people(data):
    folders = sorted((data / "p300").iterdir())
    return {folder.name: [read_run(path, Reading()) for path in sorted(folder.glob("*.xdf"))] for folder in folders}


def decode(model, run, **settings):
    decoder = of_model(model).replay_decoder(model, run, Overrides(**settings))
    play(run, decoder)
    return decoder


def fit_all(everyone, method="auto", count=None):
    """Each person's name, model and test runs, in both directions."""
    return [
        (name, calibrate_speller(shortened(train, count) if count else train, Request(method=method)), test)
        for name, runs in everyone.items()
        for train, test in by_halves(runs)
    ]


def labelled_scores(model, runs):
    pairs = [
        (flash.is_target, score)
        for run in runs
        for flash, score in zip([e for e in run.events if isinstance(e, Flash)], decode(model, run).scores, strict=True)
        if flash.is_target is not None and score is not None
    ]
    return tuple(np.array(column) for column in zip(*pairs, strict=True))


def mean_auc(fits):
    return float(np.mean([roc_auc_score(*labelled_scores(model, test)) for _, model, test in fits]))


def starting_at(run, repetition):
    events, position = [], 0
    for event in run.events:
        position = 0 if isinstance(event, SelectionStart) else position + isinstance(event, Flash)
        if not isinstance(event, Flash) or position > 12 * (repetition - 1):
            events.append(event)
    return replace(run, events=events)


def stopping(fits):
    chosen = [
        selection
        for name, model, (run, *_) in fits
        if name.startswith("guger")
        for repetition in (1, 3, 5)
        for selection in decode(model, starting_at(run, repetition)).selections
    ]
    return {
        "right": np.mean([each.key == each.target for each in chosen]),
        "flashes": np.mean([each.flashes for each in chosen]),
        "right when confident": np.mean([each.key == each.target for each in chosen if each.confidence >= 0.95]),
    }


def no_control(fits):
    chosen = [
        each for name, model, test in fits if name.startswith("panel") for each in decode(model, test[0]).selections
    ]
    return {
        "idle typed": np.mean([each.key is not None for each in chosen if each.target is None]),
        "attended right": np.mean([each.key == each.target for each in chosen if each.target is not None]),
    }


if __name__ == "__main__":
    everyone = people(Path(sys.argv[1]))
    fits = fit_all(everyone)
    for measure in (stopping, no_control):
        print(measure.__name__, {name: round(float(value), 3) for name, value in measure(fits).items()}, flush=True)
