"""Starting with no calibration, on real recordings: python -m benchmarks.no_calibration DATA_FOLDER [PART...]"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed
from sklearn.metrics import roc_auc_score

from benchmarks import p300
from volition.calibration.runs import Request, decode, read_run
from volition.calibration.speller.fitter import BETWEEN_SELECTIONS_S, calibrate_speller
from volition.calibration.speller.flashes import flash_interval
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


def selections(path, repetitions, delay_s=0.0):
    """``delay_s`` puts the EEG so much later than the markers."""
    run = read(path)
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


def speller(data):
    for names, repetitions, delay_s in (
        (GOOD, 15, 0),
        (GOOD, 15, 0.2),
        (GOOD, None, 0),
        (WEAK, 15, 0),
        (PANELS, 10, 0),
        (PANELS, None, 0),
    ):
        runs = _all(selections, runs_of(data, names), repetitions, delay_s)
        wanted, idle = ([one for run in runs for one in run if (one.target is None) == kind] for kind in (False, True))
        marks = " ".join("".join("-" if s.key is None else "x+"[s.key == s.target] for s in run) for run in runs)
        print(
            f"{', '.join(names)}; {repetitions or 'no fixed'} repetitions, {1000 * delay_s:.0f} ms later: "
            f"{sum(one.key == one.target for one in wanted)} of {len(wanted)} right, "
            f"{sum(one.key is not None for one in idle)} of {len(idle)} idle blocks typed. {marks}",
            flush=True,
        )


def first_letter_s(path):
    """From the first flash to the first right key, counting each selection up to its decision and 3.5 s after it."""
    run, seconds = read(path), 0.0
    for each in decoded(run).selections:
        seconds += each.flashes * flash_interval([run]) + BETWEEN_SELECTIONS_S
        if each.key == each.target:
            return round(seconds)
    return np.inf


def first_letters(data):
    seconds = _all(first_letter_s, runs_of(data, GOOD))
    print(f"seconds to the first right letter: median {np.median(seconds):.0f} of {seconds}")


def models(data):
    paths = runs_of(data, GOOD)
    for path, (taught, labelled) in zip(paths, _all(self_taught_aucs, paths), strict=True):
        print(f"{path.parent.name}/{path.name}: AUC {taught:.3f} self-taught, {labelled:.3f} with labels")


def imagery(data):
    runs = _all(imagery_trials, sorted((data / "imagery/physionet-left-right").glob("*/*.edf")))
    right = [trial.predicted == trial.label for trials in runs for trial in trials]
    print(f"imagery: {np.mean(right):.3f} of {len(right)} trials right")


if __name__ == "__main__":
    from benchmarks import no_calibration  # Under its own name, so that the workers can import its functions.

    for part in sys.argv[2:] or ("speller", "first_letters", "models", "imagery"):
        getattr(no_calibration, part)(Path(sys.argv[1]))
