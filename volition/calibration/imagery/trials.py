"""Epoching a person's recordings into imagery trials, with artefact rejection and the choice of a band."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from volition.basics.errors import VolitionError
from volition.calibration.runs import Losses, Run, cut_epochs, stratified_folds
from volition.imagery.parameters import SHORTEST_TRIAL_S, trial_window
from volition.signals.arrays import Array, Floats
from volition.signals.engine import Engine, Preprocessing
from volition.signals.events import Cue
from volition.signals.rejections import RejectionCounts
from volition.signals.spectra import log_spectra
from volition.signals.windows import SlidingWindows, Window

USUAL_TRIAL_S = 4.0  # For cues that do not say how long they last.
ARTEFACT_MICROVOLTS = 300.0
_LONGEST_CUE_S = 10.0
_MOST_WINDOWS = 400


@dataclass(frozen=True)
class Trials:
    """``epochs`` is trials x channels x samples. ``runs`` numbers each trial's recording."""

    preprocessing: Preprocessing
    epochs: Floats
    labels: Array
    runs: Array
    artefact_microvolts: float = ARTEFACT_MICROVOLTS
    artefacts: int = 0
    warnings: tuple[str, ...] = ()
    onsets_s: Floats | None = None  # The time of each trial's cue.

    def __getitem__(self, chosen: Array | slice) -> "Trials":
        onsets_s = None if self.onsets_s is None else self.onsets_s[chosen]
        return replace(
            self, epochs=self.epochs[chosen], labels=self.labels[chosen], runs=self.runs[chosen], onsets_s=onsets_s
        )

    @cached_property
    def classes(self) -> list[str]:
        return sorted(set(self.labels.tolist()))


def labelled_cues(run: Run) -> list[Cue]:
    return [event for event in run.events if isinstance(event, Cue) and event.label is not None]


def trial_length(runs: Sequence[Run]) -> float:
    """The trial length in seconds: the tenth percentile of the cues' durations or of their spacing, if less."""
    cues = [[event for event in run.events if isinstance(event, Cue)] for run in runs]
    spacings_s = [b.time_s - a.time_s for each in cues for a, b in pairwise(each) if b.time_s - a.time_s > 0.05]
    durations_s = [cue.duration_s or USUAL_TRIAL_S for each in cues for cue in each]
    length_s = min((float(np.quantile(each, 0.1)) for each in (spacings_s, durations_s) if each), default=USUAL_TRIAL_S)
    if length_s < 0.95 * SHORTEST_TRIAL_S:
        raise VolitionError(
            f"Cues last only {length_s:.2f} s, and imagery needs {SHORTEST_TRIAL_S:g} s. "
            "List with --events only the markers that begin a trial."
        )
    return float(np.clip(length_s, SHORTEST_TRIAL_S, _LONGEST_CUE_S))


def cut_trials(runs: Sequence[Run], preprocessing: Preprocessing, trial_s: float) -> Trials:
    """Labelled trials, less those with artefacts."""
    losses = Losses(RejectionCounts("trials"))
    window = trial_window(Cue(0), preprocessing.rate_hz, trial_s)
    epochs, labels, numbers, onsets_s = [], [], [], []
    for number, run in enumerate(runs):
        for epoch in cut_epochs(run, preprocessing, lambda event: window if isinstance(event, Cue) else None, losses):
            if isinstance(epoch.event, Cue) and epoch.event.label is not None and epoch.samples is not None:
                epochs.append(epoch.samples)
                labels.append(epoch.event.label)
                numbers.append(number)
                onsets_s.append(epoch.event.time_s)
    trials = Trials(
        preprocessing,
        np.array(epochs),
        np.array(labels),
        np.array(numbers),
        warnings=tuple(losses.describe()),
        onsets_s=np.array(onsets_s),
    )
    return without_artefacts(trials)


def without_artefacts(trials: Trials) -> Trials:
    """Artefact rejection: drop trials whose peak exceeds both 300 µV and three times the median peak."""
    if not len(trials.epochs):
        return trials
    peaks = np.abs(trials.epochs).max(axis=(1, 2))
    limit = max(ARTEFACT_MICROVOLTS, 3 * float(np.median(peaks)))  # Some files are in converter units, not µV.
    return replace(trials[peaks <= limit], artefact_microvolts=limit, artefacts=int((peaks > limit).sum()))


def held_out_folds(trials: Trials) -> list[Array]:
    """Test masks for cross-validation: whole runs if there are three or more, and otherwise contiguous blocks."""
    truth = np.searchsorted(trials.classes, trials.labels)
    masks = [trials.runs % 5 == fold for fold in np.unique(trials.runs % 5)]
    if len(masks) >= 3 and all(np.bincount(truth[~mask], minlength=truth.max() + 1).min() >= 3 for mask in masks):
        return masks
    return stratified_folds(truth)


def cut_windows(runs: Sequence[Run], preprocessing: Preprocessing, length_s: float) -> Floats:
    """Windows from all through the runs, whatever the person was doing."""
    total = sum(len(run.recording.eeg) for run in runs)
    hop = max(round(preprocessing.rate_hz), total // _MOST_WINDOWS)
    found = []
    for run in runs:
        engine = Engine(run.recording.info, preprocessing, lambda event: None)
        windows = SlidingWindows(engine, round(length_s * preprocessing.rate_hz), hop).push(run.recording.eeg)
        found += [each.samples for each in windows if isinstance(each, Window) and each.samples is not None]
    return np.array(found)


def r_squared(trials: Trials, low_hz: int, high_hz: int) -> Floats:
    """Channels x 1 Hz bins: the share of the variance in log power that the class explains."""
    epochs = trials.epochs
    if epochs.shape[1] > 3:
        epochs = epochs - epochs.mean(axis=1, keepdims=True)
    return explained_share(log_spectra(epochs, trials.preprocessing.rate_hz, low_hz, high_hz), trials)


def explained_share(power: Floats, trials: Trials) -> Floats:
    """The r² with the class of each value in ``power``, which is trials x (...)."""
    power = power - power.mean(axis=0)
    explained = sum(
        (trials.labels == name).mean() * power[trials.labels == name].mean(axis=0) ** 2 for name in trials.classes
    )
    return explained / np.maximum(power.var(axis=0), 1e-30)


def band_by_r_squared(trials: Trials, low_hz: int = 8, high_hz: int = 30) -> Floats:
    """The band around the best frequency of the three best channels, out to a third of its r², and 4 Hz at least."""
    spectrum = np.sort(r_squared(trials, low_hz, high_hz), axis=0)[-3:].mean(axis=0)
    spectrum = np.convolve(np.pad(spectrum, 1, "edge"), [0.25, 0.5, 0.25], "valid")
    first = last = peak = int(spectrum.argmax())
    while first > 0 and (peak - first < 2 or spectrum[first - 1] > spectrum[peak] / 3):
        first -= 1
    while last < len(spectrum) - 1 and (last - first < 4 or spectrum[last + 1] > spectrum[peak] / 3):
        last += 1
    return low_hz + np.array([min(first, last - 4), last], float)
