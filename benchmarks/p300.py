"""The speller on real recordings: python -m benchmarks.p300 DATA_FOLDER"""

import sys
from dataclasses import replace
from itertools import chain, islice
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
from volition.speller.attempt import Attempt, Stopping
from volition.speller.language import WordModel
from volition.speller.layout import WORD, Layout
from volition.speller.layout_file import built_in
from volition.speller.orders import rows_and_columns
from volition.speller.parameters import SpellerParameters
from volition.speller.typist import Typist

# Written for this benchmark.
SENTENCES = (
    "PLEASE OPEN THE WINDOW A LITTLE",
    "I WOULD LIKE SOME TEA WITH MILK",
    "MY LEFT SHOULDER HURTS THIS MORNING",
    "CAN YOU CALL MY SISTER AFTER LUNCH",
    "THE NEW PILLOW IS MUCH BETTER",
    "WHAT TIME DOES THE FOOTBALL START",
    "THANK YOU FOR READING TO ME YESTERDAY",
    "WE SHOULD PLANT TOMATOES IN THE GARDEN",
)
# The last epoch takes 0.8 s to arrive, and the window flashes on meanwhile.
FLASHES_IN_FLIGHT = 5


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


def flashes_per_character(model, is_target, scores, predict, rng):
    """Copy the sentences, correcting every mistake, with each flash's score drawn from real held-out ones."""
    layout = built_in("compact")
    plain = Layout.of([[[key.replace(WORD, "{blank}") for key in row] for row in page] for page in layout.pages])
    language = WordModel("en", layout.letters, None) if predict else None
    score_model = SpellerParameters.from_arrays(model.arrays).score_model
    order, pools = rows_and_columns(layout.shape, rng), (scores[~is_target], scores[is_target])
    flashes = correct = 0
    for sentence in SENTENCES:
        typist = Typist(layout if predict else plain, language)
        for _ in range(6 * len(sentence)):
            if (target := typist.next_key(sentence)) is None:
                break
            attempt = Attempt(typist, score_model, Stopping(), target)
            for keys in chain.from_iterable(islice(order, 15)):
                pool = pools[target in keys]
                if attempt.add(Flash(0, keys), pool[rng.integers(len(pool))]):
                    break
            flashes += attempt.conclude()[0].flashes + FLASHES_IN_FLIGHT
        correct += max(length for length in range(len(sentence) + 1) if typist.text.startswith(sentence[:length]))
    return flashes / max(correct, 1)


def language_saving(fits):
    rng = np.random.default_rng(0)
    held_out = [(model, *labelled_scores(model, test)) for _, model, test in fits]
    without, with_ = np.array([[flashes_per_character(*each, predict, rng) for each in held_out] for predict in (0, 1)])
    return {
        "without": without.mean(),
        "with": with_.mean(),
        "mean saving": np.mean(1 - with_ / without),
        "least": np.min(1 - with_ / without),
    }


if __name__ == "__main__":
    everyone = people(Path(sys.argv[1]))
    fits = fit_all(everyone)
    for measure in (stopping, no_control, language_saving):
        print(measure.__name__, {name: round(float(value), 3) for name, value in measure(fits).items()}, flush=True)
