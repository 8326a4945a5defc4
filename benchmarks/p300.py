"""The speller's accuracy on real recordings: python -m benchmarks.p300 DATA_FOLDER"""

import sys
from pathlib import Path

import numpy as np
from sklearn.metrics import roc_auc_score

from volition.app.decoders import make_decoder
from volition.calibration.runs import Reading, Request, read_run
from volition.calibration.speller import calibrate_speller
from volition.signals.events import Flash


def people(data):
    folders = sorted((data / "p300").iterdir())
    return {folder.name: [read_run(path, Reading()) for path in sorted(folder.glob("*.xdf"))] for folder in folders}


def halves(runs):
    first, second = runs[: len(runs) // 2], runs[len(runs) // 2 :]
    return [(first, second), (second, first)]


def decode(model, run, **settings):
    decoder = make_decoder(model, run.recording.info, settings)
    for chunk, events in run.recording.play(run.events):
        decoder.feed(chunk, events)
    decoder.finish()
    return decoder


def auc(model, runs):
    pairs = [
        (flash.is_target, score)
        for run in runs
        for flash, score in zip([e for e in run.events if isinstance(e, Flash)], decode(model, run).scores, strict=True)
        if flash.is_target is not None and score is not None
    ]
    return roc_auc_score(*zip(*pairs, strict=True))


def mean_auc(runs, method):
    return np.mean([auc(calibrate_speller(train, Request(method=method)), test) for train, test in halves(runs)])


if __name__ == "__main__":
    everyone = people(Path(sys.argv[1]))
    for name in ("gsda", "z-lda"):
        aucs = {person: round(float(mean_auc(runs, name)), 3) for person, runs in everyone.items()}
        print(name, f"{np.mean(list(aucs.values())):.4f}", aucs)
