"""Confounds: artefacts that go with the class, so that a model scores well without reading the brain.

Each check contrasts one class with the rest, in wide-band epochs of its own. It asks for an effect that is both
statistically certain and unlike a brain's response. None of them changes the model.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft, signal, stats

from volition.basics.errors import abridge
from volition.calibration.runs import Run, cut_epochs
from volition.signals.arrays import Array, Floats
from volition.signals.electrodes import position
from volition.signals.engine import EpochWindow, Preprocessing
from volition.signals.events import Cue, Event, Flash
from volition.signals.filters import Band

BASELINE_S = 0.1
_LEVEL = 1e-3  # Of each contrast, after Bonferroni's correction for its channels and latencies.

_LEAK_WITHIN_S, _LEAK_WIDTHS_S, _LEAK_LEAST_D = (-0.05, 0.08), (0.004, 0.012, 0.02), 0.6

_EYE_WIDTH_S = 0.15
_FRONTAL_UV, _FOCAL_UV, _ANYWHERE_UV = 12.0, 20.0, 60.0
_FRONTAL_RATIO, _FOCAL_RATIO = 1.5, 2.0
_USUAL_HZ, _USUAL_UV = (10.0, 30.0), 6.0

MUSCLE_SPANS_S = ((0.1, 0.4), (0.3, 0.6), (0.5, 0.8))  # After a flash.
_MUSCLE_HZ, _MAINS_HZ = (35.0, 95.0), (50.0, 60.0)
_MUSCLE_LEAST_D, _MUSCLE_LEAST_SHARE = 0.6, 0.001


@dataclass(frozen=True)
class Confound:
    """``cause`` names the artefact in a few words. ``warning`` adds the electrodes and the cure."""

    cause: str
    warning: str


@dataclass(frozen=True)
class WideEpochs:
    """``samples`` is epochs x channels x samples, in µV, and starts ``BASELINE_S`` before each stimulus.

    ``is_named`` says whether the channels' names tell where the electrodes are.
    """

    samples: Array
    labels: Array
    rate_hz: float
    channels: tuple[str, ...]
    is_named: bool

    def index(self, time_s: float) -> int:
        return round((time_s + BASELINE_S) * self.rate_hz)

    @property
    def contrasts(self) -> list[Array]:
        """A mask for each class against the rest. Two classes give only one contrast."""
        masks = [self.labels == label for label in np.unique(self.labels)]
        masks = [mask for mask in masks if 2 <= mask.sum() <= len(mask) - 2]
        return masks[1:] if len(masks) == 2 else masks

    def strongest(self, sizes: Floats) -> str:
        """The names of the channels whose size is at least half the largest, the largest first."""
        return abridge([self.channels[row] for row in np.argsort(-sizes) if sizes[row] >= sizes.max() / 2], 4)


def cut_wide_epochs(runs: Sequence[Run], fitted: Preprocessing, kind: type[Flash | Cue], length_s: float) -> WideEpochs:
    """The labelled flashes or cues on a model's channels, without the band-pass that would blur or hide an artefact."""
    wide = Preprocessing(fitted.channels, fitted.rate_hz, Band(0.5, 0.45 * fitted.rate_hz), fitted.microvolts)
    window = EpochWindow(-BASELINE_S, round((BASELINE_S + length_s) * wide.rate_hz))
    samples, labels = [], []
    for run in runs:
        for epoch in cut_epochs(run, wide, lambda event: window if isinstance(event, kind) else None):
            if epoch.samples is not None and (label := _label(epoch.event)) is not None:
                samples.append(epoch.samples.astype(np.float32))
                labels.append(label)
    is_named = not runs[0].recording.info.unlabelled
    return WideEpochs(np.array(samples), np.array(labels), wide.rate_hz, wide.channels, is_named)


def _label(event: Event) -> bool | str | None:
    if isinstance(event, Flash):
        return event.is_target
    return event.label if isinstance(event, Cue) else None


def confounds_of_flashes(epochs: WideEpochs) -> list[Confound]:
    # A trigger's edges have power in the muscle band too, so muscle is sought only where there is no leak.
    leak = find_trigger_leak(epochs, "at the target flashes")
    return [*(leak or find_muscle(epochs, MUSCLE_SPANS_S, "after the targets")), *find_eye_artefact(epochs)]


def confounds_of_cues(epochs: WideEpochs) -> list[Confound]:
    if not epochs.contrasts:  # A first model, from rest and other people, has no trials.
        return []
    trial_s = epochs.samples.shape[2] / epochs.rate_hz - BASELINE_S
    imagining_s = (min(0.5, trial_s / 3), trial_s - 0.1)  # Clear of a trigger's edges.
    return [
        *find_trigger_leak(epochs, "that depends on the cue"),
        *find_muscle(epochs, [imagining_s], "that depends on the cue"),
    ]


def find_trigger_leak(epochs: WideEpochs, when: str) -> list[Confound]:
    """Crosstalk from a trigger line: an edge that tells the class sooner than any brain could.

        edge(t, w) = step(t, w) − step(t, 2w) / 2,    step(t, w) = mean(x[t : t + w]) − mean(x[t − w : t])

    The widths w are 4 to 20 ms. The latencies t run from −50 to 80 ms, since a marker may be early or late. The second
    term cancels any steady slope, so smooth waves, such as the overlapping ERPs of earlier flashes, have no edges.
    ``when`` is the warning's phrase for the class.
    """
    sizes = leak_sizes(epochs)
    if sizes.max() < _LEAK_LEAST_D:
        return []
    warning = (
        f"A trigger leaks into the EEG on {epochs.strongest(sizes)}: there is a pulse {when}, sooner than any brain "
        "responds. Unplug the trigger cable or move it away from the electrode leads, leave out any trigger channel "
        "with --channels, and calibrate again."
    )
    return [Confound("a trigger leak", warning)]


def leak_sizes(epochs: WideEpochs) -> Floats:
    """Each channel's largest significant Cohen's d among the edges near the marker."""
    if not epochs.contrasts:
        return np.zeros(len(epochs.channels))
    first, last = map(epochs.index, _LEAK_WITHIN_S)
    widths = sorted({max(1, round(width_s * epochs.rate_hz)) for width_s in _LEAK_WIDTHS_S})
    sums = np.cumsum(epochs.samples[..., : last + 2 * widths[-1]], axis=2, dtype=float)

    def step(at: Array, width: int) -> Floats:
        return (sums[..., at + width] - 2 * sums[..., at] + sums[..., at - width]) / width

    edges = []
    for width in widths:
        at = np.arange(max(first, 2 * width), last, max(1, width // 2))
        edges.append(step(at, width) - step(at, 2 * width) / 2)
    features = np.concatenate(edges, axis=2)
    return np.max([np.abs(contrast(features, mask)[1]) for mask in epochs.contrasts], axis=(0, 2))


def find_eye_artefact(epochs: WideEpochs) -> list[Confound]:
    """Blinks or eye movements (EOG) at the targets, told from an ERP by their size and their topography.

    The difference wave is the targets' mean less the non-targets', averaged over 150 ms. At some latency it must be:

    - over 12 µV at a frontal electrode, and 1.5 times its size at every electrode from the vertex backwards; or
    - over 20 µV at an electrode whose place is unknown, and twice the median of the others, for a P300 is broad; or
    - over 60 µV anywhere.
    """
    sizes = eye_sizes(epochs)
    if sizes.max() < 1:
        return []
    warning = (
        f"The person seems to blink or move their eyes at the targets, which shows on {epochs.strongest(sizes)}. "
        "Ask them to keep their eyes still and to count the target's flashes silently, and calibrate again."
    )
    return [Confound("blinks or eye movements", warning)]


def eye_sizes(epochs: WideEpochs) -> Floats:
    """Each channel's largest significant difference wave, as a multiple of its limit in ``find_eye_artefact``."""
    if not epochs.contrasts:
        return np.zeros(len(epochs.channels))
    width = round(_EYE_WIDTH_S * epochs.rate_hz)
    starts = range(epochs.index(0), epochs.samples.shape[2] - width + 1, max(1, width // 3))
    means = np.stack([epochs.samples[..., start : start + width].mean(axis=2) for start in starts], axis=2)
    difference, effect = contrast(means, epochs.contrasts[0])
    # A channel that is in converter units, or is noisy, is scaled down to the usual size of EEG above the eyes' band.
    amplitudes = np.sqrt(np.median(_band_power(epochs.samples, epochs.rate_hz, _USUAL_HZ), axis=0))
    waves = np.abs(difference) / np.maximum(amplitudes / _USUAL_UV, 1)[:, None]

    places = [position(name) if epochs.is_named else None for name in epochs.channels]
    forward = np.array([place[1] if place else np.nan for place in places])
    is_frontal, is_behind = forward > 0.15, forward < 0.01
    limits = np.full(waves.shape, _ANYWHERE_UV)
    for row in np.flatnonzero(~is_behind):
        if is_frontal[row] and is_behind.any():
            limits[row, waves[row] > _FRONTAL_RATIO * waves[is_behind].max(axis=0)] = _FRONTAL_UV
        elif len(waves) > 1:
            limits[row, waves[row] > _FOCAL_RATIO * np.median(np.delete(waves, row, axis=0), axis=0)] = _FOCAL_UV
    return np.max((effect != 0) * waves / limits, axis=1)


def find_muscle(epochs: WideEpochs, spans_s: Sequence[tuple[float, float]], when: str) -> list[Confound]:
    """Muscle activity (EMG) that goes with the class: a contrast of log power at 35–95 Hz, less the mains.

    The power is that of each span after the stimulus. Brain rhythms at the scalp are too weak in this band to tell
    the class of a single epoch. ``when`` is the warning's phrase for the class.
    """
    sizes = muscle_sizes(epochs, spans_s)
    if sizes.max() < _MUSCLE_LEAST_D:
        return []
    warning = (
        f"Jaw or neck muscle activity {when} shows on {epochs.strongest(sizes)}. "
        "Support the person's head, ask them to keep their jaw, face and neck relaxed, and calibrate again."
    )
    return [Confound("muscle activity", warning)]


def muscle_sizes(epochs: WideEpochs, spans_s: Sequence[tuple[float, float]]) -> Floats:
    """Each channel's largest significant Cohen's d of the log power in the muscle band."""
    if not epochs.contrasts:
        return np.zeros(len(epochs.channels))
    parts = [epochs.samples[..., epochs.index(start_s) : epochs.index(end_s)] for start_s, end_s in spans_s]
    power = np.stack([_band_power(part, epochs.rate_hz, _MUSCLE_HZ) for part in parts], axis=2)
    # If this band was filtered out of the recording, what is left in it has leaked from the beta rhythm.
    usual = _band_power(epochs.samples, epochs.rate_hz, _USUAL_HZ)
    has_band = np.quantile(power.max(axis=2) / (usual + 1e-30), 0.9, axis=0) > _MUSCLE_LEAST_SHARE
    effects = [np.abs(contrast(np.log(power + 1e-30), mask)[1]) for mask in epochs.contrasts]
    return has_band * np.max(effects, axis=(0, 2))


def contrast(features: Array, members: Array) -> tuple[Floats, Floats]:
    """Yuen's (1974) robust t-test of each feature, between the ``members`` and the other epochs.

        t = (m₁ − m₂) / √(s₁² / n₁ + s₂² / n₂),    d = (m₁ − m₂) / √((s₁² + s₂²) / 2)

    m is a group's 10% trimmed mean, and s its winsorised SD divided by the share that trimming keeps. ``features`` is
    epochs x (...). Returns m₁ − m₂ and Cohen's d, which is set to 0 where t is not significant.
    """
    means, variances, errors, freedoms = [], [], [], []
    for group in (features[members], features[~members]):
        ordered, count = np.sort(group.astype(float), axis=0), len(group)
        cut = count // 10
        means.append(ordered[cut : count - cut].mean(axis=0))
        kept = count - 2 * cut
        squares = count * np.clip(ordered, ordered[cut], ordered[-1 - cut]).var(axis=0)
        errors.append(squares / (kept * (kept - 1)) + 1e-60)
        variances.append(count * errors[-1])
        freedoms.append(kept - 1)
    difference, error = means[0] - means[1], errors[0] + errors[1]
    freedom = error**2 / (errors[0] ** 2 / freedoms[0] + errors[1] ** 2 / freedoms[1])
    is_significant = 2 * stats.t.sf(np.abs(difference) / np.sqrt(error), freedom) < _LEVEL / difference.size
    return difference, is_significant * difference / np.sqrt((variances[0] + variances[1]) / 2)


def _band_power(samples: Array, rate_hz: float, band_hz: tuple[float, float]) -> Floats:
    """The power in µV² of (...) x samples within a band and clear of the mains, from a Hann periodogram."""
    length = samples.shape[-1]
    frequencies_hz, taper = fft.rfftfreq(length, 1 / rate_hz), signal.get_window("hann", length).astype(np.float32)
    inside = (frequencies_hz >= band_hz[0]) & (frequencies_hz <= band_hz[1])
    for mains_hz in _MAINS_HZ:
        inside &= np.abs(frequencies_hz - mains_hz) >= max(2, 2 * rate_hz / length)
    spectra = fft.rfft((samples - samples.mean(axis=-1, keepdims=True)) * taper)[..., inside]
    return 2 * np.sum(np.abs(spectra).astype(float) ** 2, axis=-1) / (length * np.sum(taper**2))
