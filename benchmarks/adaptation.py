"""Adaptation on simulated people, steady and drifting: python -m benchmarks.adaptation"""

import contextlib
import io
import json
import os
import tempfile

import numpy as np

from volition.app import cli


def simulate(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as printed, contextlib.redirect_stderr(io.StringIO()):
        cli.run([*map(str, arguments), "--source", "synthetic", "--headless", "--json"])
    return json.loads(printed.getvalue())


def typing(model, drift, adapt, count=150, seed=0):
    """The share of selections that were right, and the flashes that each took."""
    options = ("--drift", drift, "--adapt" if adapt else "--no-adapt", "--selections", count, "--seed", seed)
    chosen = simulate("spell", "--model", model, "--language", "none", *options)["selections"]
    return np.mean([each["key"] == each["target"] for each in chosen]), np.mean([each["flashes"] for each in chosen])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as os.environ["VOLITION_HOME"]:
        models = [simulate("calibrate", "--seed", seed)["model"] for seed in range(5)]
        for drift in (0, 1):
            for adapt in (False, True):
                results = [typing(model, drift, adapt, seed=10 + seed) for seed, model in enumerate(models)]
                print(
                    "drift {}, adapt {}: {:.1%} right, {:.1f} flashes".format(drift, adapt, *np.mean(results, axis=0))
                )
