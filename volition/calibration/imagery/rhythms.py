"""What a person's trials show whichever method is fitted: r², and event-related desynchronisation (ERD) over time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import signal

from volition.calibration.details import Detail
from volition.calibration.imagery.trials import Trials, r_squared
from volition.calibration.runs import Run, cut_epochs
from volition.signals.arrays import Floats
from volition.signals.engine import EpochWindow
from volition.signals.events import Cue

_BEFORE_S, _SEGMENT_S, _HOP_S = 1.5, 0.5, 0.125


@dataclass(frozen=True)
class RSquared(Detail):
    """``shares`` is channels x ``bins_hz``."""

    stored_as = "r_squared"
    bins_hz: Floats
    shares: Floats

    @classmethod
    def of(cls, trials: Trials, low_hz: int = 8, high_hz: int = 30) -> "RSquared":
        shares = r_squared(trials, low_hz, high_hz)
        return cls(low_hz + np.arange(shares.shape[1], dtype=float), shares)


@dataclass(frozen=True)
class ErdCourse(Detail):
    """``percentages`` is classes x channels x ``times_s``, which count from the cue."""

    stored_as = "erd"
    times_s: Floats
    percentages: Floats


def erd_course(runs: Sequence[Run], trials: Trials, trial_s: float, band_hz: Floats) -> ErdCourse | None:
    """The band power method of Pfurtscheller and Lopes da Silva (1999): 100 (P − R) / R.

    P is a class's power in half-second segments, after a common average reference if there are over three channels.
    R is the power before the cue, in all classes. Both are geometric means, so that one noisy trial counts for little.
    The result is ``None`` if some class has no sound EEG from before a cue.
    """
    rate_hz = trials.preprocessing.rate_hz
    window = EpochWindow(-_BEFORE_S, round((_BEFORE_S + trial_s) * rate_hz))
    length = round(_SEGMENT_S * rate_hz)
    overlap = length - round(_HOP_S * rate_hz)
    powers: dict[str, list[Floats]] = {name: [] for name in trials.classes}
    for run in runs:
        for epoch in cut_epochs(run, trials.preprocessing, lambda event: window if isinstance(event, Cue) else None):
            label, samples = epoch.event.label if isinstance(epoch.event, Cue) else None, epoch.samples
            if label in powers and samples is not None and np.abs(samples).max() <= trials.artefact_microvolts:
                referenced = samples - samples.mean(axis=0) if len(samples) > 3 else samples
                hz, times_s, power = signal.spectrogram(referenced, rate_hz, "hann", length, overlap, detrend=False)
                powers[label].append(power[:, (hz >= band_hz[0] - 0.5) & (hz <= band_hz[1] + 0.5)].sum(axis=1))
    if not all(powers.values()):
        return None
    logs = np.array([np.log(np.maximum(each, 1e-30)).mean(axis=0) for each in powers.values()])
    times_s = times_s - _BEFORE_S
    reference = logs[..., times_s <= -_SEGMENT_S / 2].mean(axis=(0, 2), keepdims=True)
    return ErdCourse(times_s, 100 * np.expm1(logs - reference))
