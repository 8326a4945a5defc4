"""Spelling with no calibration, on real recordings: python -m benchmarks.no_calibration DATA_FOLDER [PART...]

The parts are speller and models. With none named, both run. Imagery with no calibration is in benchmarks.imagery.
"""

import sys
from dataclasses import replace
from itertools import chain
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed
from sklearn.metrics import roc_auc_score

from benchmarks import p300
from volition.calibration.runs import Request, decode, read_run
from volition.calibration.speller.fitter import BETWEEN_SELECTIONS_S, calibrate_speller
from volition.calibration.speller.flashes import mean_soa
from volition.drivers.intake.reading import Reading
from volition.imagery.decoder import ImagerySettings
from volition.imagery.uncalibrated import UncalibratedDecoder
from volition.paradigms.decoders import Overrides
from volition.paradigms.replaying import prepare_uncalibrated
from volition.paradigms.speller.replay import self_labelled

GUGER = "Fz,Cz,P3,Pz,P4,PO7,Oz,PO8"
GOOD, WEAK, PANELS = ("guger-s4", "guger-s8", "competition-iib"), ("guger-s6",), ("panel-a", "panel-b", "panel-c")


def read(path):
    return read_run(path, Reading(GUGER if path.parent.name.startswith("guger") else None))


def runs_of(data, names):
    return [path for name in names for path in sorted((data / "p300" / name).glob("*.xdf"))]


def decoded(run, repetitions=None):
    replay = prepare_uncalibrated(run, Reading(), Overrides(repetitions))
    replay.decode()
    return replay.decoder


def selections(path, repetitions, delay_s=0.0, is_inverted=False):
    """``delay_s`` puts the EEG so much later than the markers."""
    run = read(path)
    if is_inverted:
        eeg = replace(run.recording.eeg, samples=-run.recording.eeg.samples)
        run = replace(run, recording=replace(run.recording, eeg=eeg))
    events = tuple(replace(event, time_s=event.time_s - delay_s) for event in run.events)
    return decoded(replace(run, events=events), repetitions).selections


def self_taught_aucs(path):
    """On the person's other runs: of the model that this run taught itself, and of one fitted with its labels."""
    run, others = read(path), [read(each) for each in sorted(path.parent.glob("*.xdf")) if each != path]
    taught = self_labelled(decoded(run, 15), lambda: run)
    return [
        roc_auc_score(*p300.labelled_scores(calibrate_speller([each], Request()), others)) if each else np.nan
        for each in (taught, run)
    ]


def imagery_trials(path):
    run = read_run(path, Reading(events="T1=left,T2=right"))
    decode(run, decoder := UncalibratedDecoder(run.recording.info, ImagerySettings(trials_only=True)))
    return decoder.trials


def _all(work, paths, *arguments):
    return Parallel(-1)(delayed(work)(path, *arguments) for path in paths)


def _outcomes(chosen):
    attended = [each for each in chosen if each.target is not None]
    right = sum(each.key == each.target for each in attended)
    nothing = sum(each.key is None for each in attended)
    return f"{right} of {len(attended)} | {len(attended) - right - nothing} | {nothing}"


def first_letter_s(path, chosen):
    """From the first flash to the first right key, counting each selection up to its decision and 3.5 s after it."""
    soa_s, seconds = mean_soa([read(path)]), 0.0
    for each in chosen:
        seconds += each.flashes * soa_s + BETWEEN_SELECTIONS_S
        if each.key == each.target:
            return seconds
    return np.inf


def speller(data):
    paths = runs_of(data, GOOD + WEAK)
    good = len(runs_of(data, GOOD))
    print("people | stopping | right | wrong | nothing typed")
    dynamic = _all(selections, paths, None)
    for stopping, runs in (
        ("dynamic", dynamic),
        ("dynamic, with the EEG 200 ms later", _all(selections, paths, None, 0.2)),
        ("15 repetitions", _all(selections, paths, 15)),
        ("15 repetitions, with the EEG inverted", _all(selections, paths, 15, 0.0, True)),
    ):
        for people, some in (("All four", runs), ("Good responders", runs[:good]), ("Weak responder", runs[good:])):
            print(people, stopping, _outcomes(chain(*some)), sep=" | ", flush=True)
    for stopping, repetitions in (("dynamic", None), ("10 repetitions", 10)):
        chosen = list(chain(*_all(selections, runs_of(data, PANELS), repetitions)))
        typed = [each.key is not None for each in chosen if each.target is None]
        print("Panel", stopping, _outcomes(chosen), f"{sum(typed)} of {len(typed)} idle blocks typed", sep=" | ")
    seconds = [first_letter_s(path, chosen) for path, chosen in zip(paths, dynamic, strict=True)]
    print(f"Seconds to the first right letter, with dynamic stopping: median {np.median(seconds):.0f}")
    for path, each in zip(paths, seconds, strict=True):
        print(f"{path.parent.name}/{path.name}: {'never' if np.isinf(each) else round(each)}", flush=True)


def models(data):
    paths = runs_of(data, GOOD)
    aucs = np.array(_all(self_taught_aucs, paths))
    for path, (taught, labelled) in zip(paths, aucs, strict=True):
        print(f"{path.parent.name}/{path.name}: AUC {taught:.3f} self-taught, {labelled:.3f} with labels")
    has_model = ~np.isnan(aucs[:, 0])
    taught, labelled = aucs[has_model].mean(axis=0)
    print(
        f"{has_model.sum()} of {len(paths)} runs leave a model: mean AUC {taught:.3f}, and {labelled:.3f} with labels"
    )


if __name__ == "__main__":
    from benchmarks import no_calibration  # Under its own name, so that the workers can import its functions.

    for part in sys.argv[2:] or ("speller", "models"):
        getattr(no_calibration, part)(Path(sys.argv[1]))
