"""What an imagery model keeps of its method for its pictures.

This is worked out once, from the final scorers and their trials, so that cross-validation does not pay for it.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from volition.calibration.details import Detail
from volition.calibration.imagery.averaged import parts_of
from volition.calibration.imagery.electrode_choice import stacked_filters
from volition.calibration.imagery.methods import USE_SPARSE_CSP, USE_ZLDA, opti_features
from volition.calibration.imagery.transfer import SourceSubject
from volition.calibration.imagery.trials import Trials
from volition.classifiers import CSP, OPTI
from volition.imagery.parameters import Scorer, SpectrumScorer, TangentScorer, total_scores
from volition.signals.arrays import Array, Floats
from volition.signals.spectra import band_limited


@dataclass(frozen=True)
class Patterns(Detail):
    """For the model's filters. ``patterns`` is filters x channels, and ``powers`` is filters x classes."""

    stored_as = "patterns"
    patterns: Floats
    powers: Floats


@dataclass(frozen=True)
class DenseFilters(Detail):
    """The filters of plain CSP from which the sparse ones were made, and their patterns and powers."""

    stored_as = "dense"
    filters: Floats
    patterns: Floats
    powers: Floats


@dataclass(frozen=True)
class TrialScores(Detail):
    """The scores (trials x classes) of the calibration's trials, and the index of each one's class."""

    stored_as = "scores"
    scores: Floats
    truth: Array


@dataclass(frozen=True)
class OptiPenalties(Detail):
    stored_as = "opti"
    l1_penalty: float
    transfer_penalty: float


@dataclass(frozen=True)
class OptiTransfer(Detail):
    """``alone`` holds the weights at the same λ with ν = 0, as one map (channels x bins) for each row of ``coef_``.

    ``differences`` is the mean over other people of |dₖ|, in SDs of this person's features.
    """

    stored_as = "transfer"
    alone: Floats
    differences: Floats


@dataclass(frozen=True)
class Parts(Detail):
    """The terms of the default method, one for each ``Part`` and band. ``diagonals`` is terms x channels x classes."""

    stored_as = "parts"
    kinds: Array
    bands_hz: Floats
    diagonals: Floats


def pairs_of_filters(count: int, classes: int) -> list[tuple[int, int]]:
    """The two classes that each of a CSP model's filters tells apart."""
    pairs = list(combinations(range(classes), 2))
    return [pairs[index * len(pairs) // count] for index in range(count)]


def method_details(
    method: str,
    keywords: Mapping[str, Any],
    trials: Trials,
    scorers: tuple[Scorer, ...],
    others: Sequence[SourceSubject],
) -> Iterator[Detail]:
    rate_hz, band_hz = trials.preprocessing.rate_hz, scorers[0].band_hz
    if isinstance(scorers[0], TangentScorer):
        yield _parts(trials, band_hz, others)
    elif isinstance(scorers[0], SpectrumScorer):
        yield from _opti(trials, band_hz, others, keywords)
    else:
        epochs, filters = band_limited(trials.epochs, rate_hz, band_hz), stacked_filters(scorers)
        found = _patterns(filters, epochs, trials)
        yield found
        if method in USE_SPARSE_CSP:
            csp = CSP(keywords["n_filters"], shrinkage=keywords.get("csp_shrinkage")).fit(epochs, trials.labels)
            # A filter's sign is arbitrary, and the two are easier to compare with the same one.
            dense = csp.filters_ * np.where(np.sum(csp.filters_ * found.patterns, axis=1) < 0, -1, 1)[:, None]
            of_dense = _patterns(dense, epochs, trials)
            yield DenseFilters(dense, of_dense.patterns, of_dense.powers)
    if method in USE_ZLDA:
        yield TrialScores(total_scores(scorers, trials.epochs, rate_hz), np.searchsorted(trials.classes, trials.labels))


def _patterns(filters: Floats, epochs: Floats, trials: Trials) -> Patterns:
    """Each filter v's pattern R v / √(vᵀR v), where R is the mean covariance of its two classes (Haufe et al. 2014).

    That is the amplitude at each electrode of the component that the filter extracts, in the EEG's unit.
    """
    covariances = epochs @ epochs.transpose(0, 2, 1) / epochs.shape[2]
    by_class = np.array([covariances[trials.labels == name].mean(axis=0) for name in trials.classes])
    pairs = pairs_of_filters(len(filters), len(by_class))
    patterns = np.array([by_class[list(pair)].mean(axis=0) @ each for pair, each in zip(pairs, filters, strict=True)])
    powers = np.sum(filters @ by_class * filters, axis=-1).T
    return Patterns(patterns / np.sqrt(np.sum(patterns * filters, axis=1, keepdims=True)), powers)


def _opti(
    trials: Trials, band_hz: Floats, others: Sequence[SourceSubject], penalties: Mapping[str, Any]
) -> Iterator[Detail]:
    _, spectra, means = opti_features(trials, band_hz, others)
    features = spectra.reshape(len(spectra), -1)
    opti = OPTI(**penalties).fit(features, trials.labels, transfer_means=means)  # It gives the model's weights again.
    yield OptiPenalties(opti.l1_penalty_, opti.transfer_penalty_)
    if means is not None:
        alone = OPTI(l1_penalty=opti.l1_penalty_).fit(features, trials.labels).coef_
        differences = np.abs(means - features.mean(axis=0)).mean(axis=0) / np.maximum(features.std(axis=0), 1e-12)
        yield OptiTransfer(alone.reshape(-1, *spectra.shape[1:]), differences.reshape(spectra.shape[1:]))


def _parts(trials: Trials, band_hz: Floats, others: Sequence[SourceSubject]) -> Parts:
    terms = [(kind, each) for kind, scorers in parts_of(trials, band_hz, others).items() for each in scorers]
    return Parts(
        np.array([kind.value for kind, _ in terms]),
        np.array([each.band_hz for _, each in terms]),
        np.array([np.einsum("iik->ik", each.weights) for _, each in terms]),
    )
