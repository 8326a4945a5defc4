"""Learning on later days, on real recordings: python -m benchmarks.imagery_learning DATA_FOLDER

Each person of graz-2b is fitted on day 1, and days 4 and 5 are each replayed from that model. A trial's label is used
only after the trial has been judged.

The peer is pyRiemann's tangent space with logistic regression. It gets the epochs that our decoder gets, after the
filter and the repairs, with our filter bank, our running mean and our weights for earlier trials, day 1's among
them. It too is refitted after every trial.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
from pyriemann.tangentspace import TangentSpace
from sklearn.linear_model import LogisticRegression

from volition.calibration.imagery.fitter import calibrate_imagery
from volition.calibration.runs import Request, decode, read_run
from volition.drivers.intake.reading import Reading
from volition.imagery import learning
from volition.imagery.decoder import ImageryDecoder, ImagerySettings
from volition.imagery.parameters import ImageryParameters, band_covariances
from volition.imagery.recentring import RunningScoreMean


class EpochKeepingDecoder(ImageryDecoder):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.epochs, self.labels = [], []

    def _classify(self, cue, epoch):
        trial = super()._classify(cue, epoch)
        if trial.predicted:
            self.epochs.append(epoch.samples)
            self.labels.append(cue.label)
        return trial


def replayed(model, run, learn, learnt=None):
    parameters = ImageryParameters.from_arrays(model.arrays, model.options.classes)
    parameters = replace(parameters, learnt=learnt or parameters.learnt)
    settings = ImagerySettings(trials_only=True, learn=learn)
    decode(run, decoder := EpochKeepingDecoder(run.recording.info, model.preprocessing, parameters, settings))
    return decoder


def peer_accuracy(first, later, rate_hz, learn):
    bands = [
        [band_covariances(np.array(day.epochs), rate_hz, band_hz) for day in (first, later)]
        for band_hz in learning.BANDS_HZ
    ]
    spaces = [TangentSpace().fit(before) for before, _ in bands]
    before, after = (
        np.hstack([space.transform(band[day]) for space, band in zip(spaces, bands, strict=True)]) for day in (0, 1)
    )
    mean = RunningScoreMean(before.mean(axis=0), first.parameters.control_parameters.trial_s)
    features, labels, right = list(before), list(first.labels), []
    regression = LogisticRegression().fit(features, labels)
    for trial, label in zip(after, later.labels, strict=True):
        features.append(trial - mean.drift)
        right.append(regression.predict(features[-1:])[0] == label)
        mean.update(trial)
        labels.append(label)
        if learn:
            regression.fit(features, labels, learning.trial_weights(np.arange(len(labels)) < len(before)))
    return np.mean(right)


def accuracies(folder):
    """For each method, the accuracy on day 4 and on day 5."""
    first, *_, fourth, fifth = days = [read_run(path, Reading()) for path in sorted(folder.glob("*.xdf"))]
    model = calibrate_imagery([first], Request("imagery"))
    calibration, rate_hz = replayed(model, first, False), model.preprocessing.rate_hz
    fixed, learning_ = ([replayed(model, day, learn) for day in (fourth, fifth)] for learn in (False, True))
    every_day = []
    for day in days[1:]:
        every_day.append(replayed(model, day, True, every_day[-1].learner.trials if every_day else None))
    return {
        "Volition": [each.result().accuracy for each in fixed],
        "Volition, with --learn": [each.result().accuracy for each in learning_],
        "Volition, with --learn on every day from day 2": [each.result().accuracy for each in every_day[-2:]],
        "pyRiemann": [peer_accuracy(calibration, each, rate_hz, False) for each in fixed],
        "pyRiemann, refitted after each trial": [peer_accuracy(calibration, each, rate_hz, True) for each in fixed],
    }


if __name__ == "__main__":
    found = [accuracies(folder) for folder in sorted((Path(sys.argv[1]) / "imagery/graz-2b").iterdir())]
    print("method | days 4 and 5 | day 4 | day 5 | each person")
    for name in found[0]:
        table = np.array([person[name] for person in found])
        people = ", ".join(f"{each:.2f}" for each in table.mean(axis=1))
        print(name, *(f"{each:.3f}" for each in (table.mean(), *table.mean(axis=0))), people, sep=" | ")
