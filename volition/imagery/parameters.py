"""Everything that an imagery model holds: its scorers, its control parameters, and their form as plain arrays.

A scorer maps windows, (...) x channels x samples of any length, to one score per class. A model sums its scorers.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import count, takewhile

import numpy as np
from scipy import optimize, special

from volition.basics.values import STORED_AS
from volition.imagery.rest import RestParameters
from volition.signals.arrays import Array, Floats
from volition.signals.covariance import covariances, tangent
from volition.signals.engine import EpochWindow
from volition.signals.events import Cue, Event
from volition.signals.packing import holds, pack, unpack
from volition.signals.spectra import band_limited, log_spectra

LOADING = 0.01
SHORTEST_TRIAL_S = 1.0


def band_covariances(windows: Floats, rate_hz: float, band_hz: Floats) -> Floats:
    """Spatial covariances within a band, as (...) x channels x channels."""
    return covariances(band_limited(windows, rate_hz, band_hz), LOADING)


def variances(windows: Floats, rate_hz: float, band_hz: Floats, filters: Floats) -> Floats:
    """The band power of each spatial filter's output, as (...) x filters."""
    return np.mean(band_limited(filters @ windows, rate_hz, band_hz) ** 2, axis=-1) + 1e-30


@dataclass(frozen=True)
class TangentScorer:
    """A linear classifier in the Riemannian tangent space.

        score of class k = Σ weights[:, :, k] ⊙ log(W C W) + bias[k]

    C is the window's covariance in ``band_hz``, W is ``whitener``, and ``weights`` is channels x channels x classes.

    Barachant, Bonnet, Congedo and Jutten (2012), "Multiclass brain-computer interface classification by Riemannian
    geometry".
    """

    band_hz: Floats
    whitener: Floats
    weights: Floats
    bias: Floats

    def __call__(self, windows: Floats, rate_hz: float) -> Floats:
        logs = tangent(band_covariances(windows, rate_hz, self.band_hz), self.whitener)
        return np.tensordot(logs, self.weights, 2) + self.bias


@dataclass(frozen=True)
class FilterScorer:
    """A linear classifier on the log variances of spatial filters, as in CSP with LDA.

        scores = log(var(filters @ window)) @ weights + bias

    ``filters`` is filters x channels, and ``weights`` is filters x classes.
    """

    band_hz: Floats
    filters: Floats
    weights: Floats
    bias: Floats

    def __call__(self, windows: Floats, rate_hz: float) -> Floats:
        return np.log(variances(windows, rate_hz, self.band_hz, self.filters)) @ self.weights + self.bias


@dataclass(frozen=True)
class KernelScorer:
    """A support vector machine with an RBF kernel, on the variances v of spatial filters.

        scores = Σⱼ weights[j] exp(−γ ‖v − support[j]‖²) + bias

    ``support`` is support vectors x filters, and ``weights`` is support vectors x classes.
    """

    band_hz: Floats
    filters: Floats
    support: Floats
    gamma: float
    weights: Floats
    bias: Floats

    def __call__(self, windows: Floats, rate_hz: float) -> Floats:
        features = variances(windows, rate_hz, self.band_hz, self.filters)
        return (
            np.exp(-self.gamma * ((features[..., None, :] - self.support) ** 2).sum(axis=-1)) @ self.weights + self.bias
        )


@dataclass(frozen=True)
class SpectrumScorer:
    """Linear in the log spectra of the whitened channels. ``weights`` is channels x 1 Hz bins x classes."""

    band_hz: Floats
    whitener: Floats
    weights: Floats
    bias: Floats

    def __call__(self, windows: Floats, rate_hz: float) -> Floats:
        return np.tensordot(log_spectra(self.whitener @ windows, rate_hz, *self.band_hz), self.weights, 2) + self.bias


Scorer = TangentScorer | FilterScorer | KernelScorer | SpectrumScorer
KINDS: dict[str, type[Scorer]] = {
    "tangent": TangentScorer,
    "filter": FilterScorer,
    "kernel": KernelScorer,
    "spectrum": SpectrumScorer,
}


def total_scores(scorers: tuple[Scorer, ...], windows: Floats, rate_hz: float) -> Floats:
    """The sum of the scorers' scores, less its mean over the classes; (...) x classes."""
    scores = np.sum([scorer(windows, rate_hz) for scorer in scorers], axis=0)
    return scores - scores.mean(axis=-1, keepdims=True)


def trial_window(event: Event, rate_hz: float, trial_s: float) -> EpochWindow | None:
    """A cue's epoch window, of at least 1 s: from 0.5 s after the cue, when imagery has begun, to its end."""
    if not isinstance(event, Cue):
        return None
    end_s = max(SHORTEST_TRIAL_S, min(trial_s, event.duration_s or trial_s))
    start_s = min(0.5, end_s - SHORTEST_TRIAL_S)
    return EpochWindow(start_s, round((end_s - start_s) * rate_hz))


@dataclass(frozen=True)
class ControlParameters:
    """What turns scores into control. The field names are keys in model files.

    ``trial_gain`` and ``window_gain`` scale the scores of whole trials and of sliding windows into log odds.
    ``decision_boundary`` is the mean of the classes' mean window scores, and so the decision boundary.
    ``calibration_mean`` is the mean window score over the whole calibration, rests included, from which drift is
    measured. Both have one value per class. A window whose peak exceeds ``artefact_microvolts`` is rejected.
    """

    trial_s: float
    window_s: float
    trial_gain: float
    window_gain: float
    decision_boundary: Floats = field(metadata={STORED_AS: "between_classes"})
    calibration_mean: Floats = field(metadata={STORED_AS: "long_run"})
    artefact_microvolts: float


def temperature_gain(scores: Floats, truth: Array) -> float:
    """Temperature scaling: the g that minimises the cross-entropy of softmax(g · scores) on held-out trials.

    ``scores`` is trials x classes. Label smoothing by 1 / (trials + 2) keeps g finite when no trial was wrong.
    """
    smoothing = 1 / (len(truth) + 2)
    wanted = np.eye(scores.shape[1])[truth] * (1 - smoothing) + smoothing / scores.shape[1]
    size = float(scores.std())
    if size < 1e-12:
        return 0.1
    best = optimize.minimize_scalar(
        lambda gain: -(wanted * special.log_softmax(gain * scores / size, axis=1)).sum(), bounds=(0.01, 10)
    )
    return float(best.x) / size


@dataclass(frozen=True)
class RestDetector:
    """Tells imagery from rest. The sum of the ``scorers``, which have one column each, is a window's activity score."""

    scorers: tuple[TangentScorer, ...]
    parameters: RestParameters

    def __call__(self, window: Floats, rate_hz: float) -> float:
        return sum(float(scorer(window, rate_hz)[0]) for scorer in self.scorers)


@dataclass(frozen=True)
class LearntTrials:
    """The trials that ``learning`` refits from. The field names are keys in model files.

    ``whiteners`` is bands x channels x channels. The means are those of the trials' features, of the sliding windows'
    features, and of the trials' calibrated scores. The rest have a row for each trial, oldest first: its centred
    features and calibrated scores, its class, and whether it is from the calibration.
    """

    whiteners: Floats
    trial_mean: Floats
    window_mean: Floats
    score_mean: Floats
    features: Array
    calibrated: Floats
    labels: Array
    is_calibration: Array


@dataclass(frozen=True)
class ImageryParameters:
    """A model has no ``rest`` if its calibration had no pauses, or was made before Volition learnt rest."""

    classes: tuple[str, ...]
    scorers: tuple[Scorer, ...]
    control_parameters: ControlParameters
    rest: RestDetector | None = None
    learnt: LearntTrials | None = None

    def __post_init__(self) -> None:
        control_parameters, shape = self.control_parameters, (len(self.classes),)
        lengths_fit = 1 <= control_parameters.trial_s <= 10 and 0.9 <= control_parameters.window_s <= 10
        if not (
            lengths_fit
            and 2 <= len(self.classes) <= 4
            and control_parameters.calibration_mean.shape == control_parameters.decision_boundary.shape == shape
        ):
            raise ValueError("impossible imagery parameters")

    def to_arrays(self) -> dict[str, Array]:
        names = {kind: name for name, kind in KINDS.items()}
        arrays = pack(self.control_parameters, "tuning")
        for index, scorer in enumerate(self.scorers):
            arrays |= pack(scorer, f"{names[type(scorer)]}{index}")
        if self.rest:
            arrays |= pack(self.rest.parameters, "rest")
            for index, scorer in enumerate(self.rest.scorers):
                arrays |= pack(scorer, f"rest{index}")
        return arrays | (pack(self.learnt, "learnt") if self.learnt else {})

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array], classes: Sequence[str]) -> "ImageryParameters":
        scorers = tuple(
            unpack(kind, arrays, f"{name}{index}")
            for index in range(min(len(arrays), 64))
            for name, kind in KINDS.items()
            if holds(arrays, f"{name}{index}")
        )
        rest = None
        if holds(arrays, "rest"):
            names = takewhile(partial(holds, arrays), (f"rest{index}" for index in count()))
            rest_scorers = tuple(unpack(TangentScorer, arrays, name) for name in names)
            rest = RestDetector(rest_scorers, unpack(RestParameters, arrays, "rest"))
        learnt = unpack(LearntTrials, arrays, "learnt") if holds(arrays, "learnt") else None
        return cls(tuple(map(str, classes)), scorers, unpack(ControlParameters, arrays, "tuning"), rest, learnt)
