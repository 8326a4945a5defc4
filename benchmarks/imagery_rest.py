"""Commands at rest and during imagery, on real recordings: python -m benchmarks.imagery_rest DATA_FOLDER [--all-runs]

Each person's third run is replayed by a model of the other two. With --all-runs, so is each of the others.
"""

import sys
from dataclasses import astuple, replace
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

from benchmarks.imagery import people
from volition.calibration.imagery.fitter import calibrate_imagery
from volition.calibration.runs import Request, decode
from volition.evaluation.splits import leaving_one_out
from volition.imagery.decoder import ImageryDecoder, ImagerySettings
from volition.imagery.parameters import ImageryParameters
from volition.imagery.rest import FALSE_COMMANDS

SETTINGS = {
    **{f"--false-commands {share}": ImagerySettings(false_commands=share) for share in (0.01, 0.03, 0.06)},
    f"--false-commands {FALSE_COMMANDS} (the default)": ImagerySettings(),
    **{f"--false-commands {share}": ImagerySettings(false_commands=share) for share in (0.2, 0.4)},
    "--switch": ImagerySettings(switch=True),
    "With no rest state": None,
}


def _remembering(scorer):
    """Every setting scores the same windows, which is most of the work."""
    known = {}

    def score(samples, rate_hz):
        if (key := hash(samples.tobytes())) not in known:
            known[key] = scorer(samples, rate_hz)
        return known[key]

    return score


def rates_of(train, test, settings=SETTINGS):
    model = calibrate_imagery(train, Request("imagery"))
    fitted = ImageryParameters.from_arrays(model.arrays, model.options.classes)
    rest = replace(fitted.rest, scorers=tuple(map(_remembering, fitted.rest.scorers)))
    fitted = replace(fitted, scorers=tuple(map(_remembering, fitted.scorers)), rest=rest)
    found = []
    for each in settings.values():
        parameters = fitted if each else replace(fitted, rest=None)
        decode(
            test,
            decoder := ImageryDecoder(test.recording.info, model.preprocessing, parameters, each or ImagerySettings()),
        )
        found.append(decoder.result().commands)
    return found


def main(data, all_runs):
    splits = [split for runs in people(data).values() for split in leaving_one_out(runs)[0 if all_runs else 2 :]]
    found = Parallel(-1)(delayed(rates_of)(train, test) for train, (test,) in splits)
    print("setting | commands at rest | right during imagery | wrong | false commands a minute of rest")
    for name, rates in zip(SETTINGS, zip(*found, strict=True), strict=True):
        *shares, a_minute = np.mean([astuple(each) for each in rates], axis=0)
        print(name, *(f"{share:.1%}" for share in shares), f"{a_minute:.1f}", sep=" | ")
    default = [rates[list(SETTINGS.values()).index(ImagerySettings())] for rates in found]
    print("The default's false commands in each run:", *(f"{each.false_commands:.0%}" for each in default))
    print("The default's right commands in each run:", *(f"{each.right_commands:.0%}" for each in default))


if __name__ == "__main__":
    from benchmarks import imagery_rest  # Under its own name, so that the workers can import its functions.

    imagery_rest.main(Path(sys.argv[1]), "--all-runs" in sys.argv)
