"""Cued c-VEP trials, cut from a person's recordings by the live engine."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from volition.basics.errors import VolitionError
from volition.calibration.runs import Losses, Run, choose_preprocessing, cut_epochs
from volition.signals.arrays import Floats
from volition.signals.engine import Preprocessing
from volition.signals.events import SelectionStart
from volition.signals.repair.repairer import RepairRule
from volition.speller.decoding.code_model import BAND, on_grid, step_window
from volition.speller.decoding.code_steps import STEP_S, CodeStep, StepCutter

_FEWEST_TRIALS, _LEAST_S = 2, 8.0
_FEWEST_STEPS = 5  # In a trial.
_STEPS_AFTER_SEARCH = 8  # Where the person had to search, only their last steps were surely at the key.


@dataclass(frozen=True)
class Trial:
    """One unbroken flicker. ``eeg`` has each step's EEG on the grid, or ``None`` if that cannot be used."""

    target: int
    steps: tuple[CodeStep, ...]
    eeg: tuple[Floats | None, ...]

    @property
    def usable(self) -> list[int]:
        return [index for index, each in enumerate(self.eeg) if each is not None]

    @property
    def attended(self) -> Floats:
        """The brightness of the target, at each sample."""
        return np.concatenate([step.brightness[self.target] for step in self.steps])


def preprocessing_for(runs: Sequence[Run]) -> tuple[Preprocessing, dict[str, str]]:
    high_hz = min(BAND.high_hz, 0.45 * min(run.recording.info.rate_hz for run in runs))
    return choose_preprocessing(runs, replace(BAND, high_hz=max(high_hz, BAND.high_hz / 2)))


def cued_trials(
    runs: Sequence[Run], preprocessing: Preprocessing, losses: Losses | None = None, repair: RepairRule | None = None
) -> list[Trial]:
    trials = [trial for run in runs for trial in _trials_of(run, preprocessing, losses, repair)]
    seconds = STEP_S * sum(len(trial.usable) for trial in trials)
    if len(trials) < _FEWEST_TRIALS or seconds < _LEAST_S:
        cure = " ".join(losses.describe() if losses else ()) + " Record a longer run in which each key is cued."
        raise VolitionError(
            f"Too little cued flicker: {seconds:.1f} s in {len(trials)} selections, where {_LEAST_S:g} s in "
            f"{_FEWEST_TRIALS} are needed. {cure.strip()}"
        )
    return trials


def _trials_of(run: Run, preprocessing: Preprocessing, losses: Losses | None, repair: RepairRule | None) -> list[Trial]:
    cutter, rate_hz = StepCutter(), preprocessing.rate_hz
    stepped = replace(run, events=tuple(cutter.push(run.events)))
    if losses:
        losses.notes += map(run.about, cutter.warnings())
    start, flickers = SelectionStart(0, 1), list[tuple[SelectionStart, list[CodeStep], list[Floats | None]]]()
    for epoch in cut_epochs(stepped, preprocessing, partial(step_window, rate_hz=rate_hz), losses, repair):
        if isinstance(epoch.event, SelectionStart):
            start = epoch.event
        elif isinstance(epoch.event, CodeStep):
            if epoch.event.is_first:
                flickers.append((start, [], []))
            flickers[-1][1].append(epoch.event)
            flickers[-1][2].append(None if epoch.samples is None else on_grid(epoch.samples, rate_hz))
    trials = []
    for start, steps, eeg in flickers:
        if start.target is not None and start.key_count > 1:
            searching = 0 if start.shown_s is None else max(0, len(eeg) - _STEPS_AFTER_SEARCH)
            trials.append(Trial(start.target, tuple(steps), (*[None] * searching, *eeg[searching:])))
    return [trial for trial in trials if len(trial.usable) >= _FEWEST_STEPS]
