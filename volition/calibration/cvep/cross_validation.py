"""Fitting c-VEP's responses, and correcting their size and their confidence on held-out trials."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import logsumexp
from scipy.stats import norm

from volition.calibration.cvep.trials import Trial
from volition.calibration.runs import Progress, no_progress
from volition.classifiers import Reconvolution
from volition.signals.arrays import Floats
from volition.signals.quality import robust_sd
from volition.speller.code_rehearsal import HeldOutTrial
from volition.speller.decoding.code_likelihood import Matcher
from volition.speller.decoding.code_model import ORDER, CodeParameters, NoiseTracker
from volition.speller.decoding.code_steps import GRID_HZ, STEP_S, STEP_SAMPLES

_FOLDS = 4
_LEAST_GAIN, _MOST_GAIN = 0.01, 1.2
_TEMPERINGS = np.geomspace(0.1, 1, 25)
_WINDOWS = (5, 10, 20)  # In steps: the lengths of evidence at which the confidence is fitted.
_CHANCE_LEVEL, _CROSS_VALIDATION_FACTOR = 0.01, 2.0  # As in ``chance.py``.


@dataclass(frozen=True)
class HeldOut:
    """The trials, each decoded by a fit to others, and the corrections that follow from that.

    ``noise_sds`` and ``gains`` are each component's real noise and response, where the fit expected 1. ``evidence`` has
    for each trial the untempered log likelihoods of the other keys against the target, as steps x keys.
    """

    noise_sds: Floats
    gains: Floats
    evidence: tuple[Floats, ...]
    trials: tuple[HeldOutTrial, ...]

    @property
    def tempering(self) -> float:
        """The factor that gives the targets the highest posterior: temperature scaling (Guo et al. 2017)."""
        windows = [sums for length in _WINDOWS for sums in self._sums(length, 2)]
        losses = sum(np.logaddexp(0, logsumexp(_TEMPERINGS[:, None, None] * each, 2)).sum(axis=1) for each in windows)
        return float(_TEMPERINGS[np.argmin(losses)])

    @property
    def d_prime(self) -> float:
        """How far the target lies from another key after one second, in standard deviations."""
        lead = -np.concatenate([each.mean(axis=1) for each in self.evidence]).mean()
        return float(np.sqrt(2 * self.tempering * max(lead, 0) / STEP_S))

    @property
    def beats_chance(self) -> bool:
        """By chance, the target's rank among the keys is uniform. It is tested over stretches that do not overlap."""
        ranks = np.concatenate([np.sign(-each).mean(axis=1) for each in self._sums(_WINDOWS[0], _WINDOWS[0])])
        z = ranks.sum() / np.sqrt(_CROSS_VALIDATION_FACTOR * max(ranks @ ranks, 1))
        return bool(norm.sf(z) < _CHANCE_LEVEL)

    def accuracy(self, steps: int) -> float | None:
        """How often the target leads after so many steps, if any trial is that long."""
        leads = [each.max(axis=1) < 0 for each in self._sums(steps, 2)]
        return float(np.concatenate(leads).mean()) if leads else None

    def _sums(self, length: int, stride: int) -> list[Floats]:
        long_enough = (each for each in self.evidence if len(each) >= length)
        return [sliding_window_view(each, length, axis=0)[::stride].sum(axis=2) for each in long_enough]


def fit_responses(trials: Sequence[Trial]) -> tuple[CodeParameters, Floats]:
    """The parameters before any correction, and the components' patterns. To the estimator, each step is an epoch."""
    estimator = Reconvolution(rate=GRID_HZ, order=ORDER)
    history = round(estimator.response_seconds * GRID_HZ)
    epochs, codes = np.array([trial.eeg[index] for trial in trials for index in trial.usable]), []
    for trial in trials:
        attended = np.append(np.full(history, np.nan), trial.attended)
        codes.append(sliding_window_view(attended, history + STEP_SAMPLES)[::STEP_SAMPLES][trial.usable])
    estimator.set_params(codes=np.concatenate(codes)).fit(epochs, np.arange(len(epochs)))
    scales = np.maximum(robust_sd(epochs[..., ::4], axis=(0, 2)), 1e-30)
    return CodeParameters(estimator.filters_, estimator.responses_, scales, 1.0), estimator.patterns_


def corrected(parameters: CodeParameters, noise_sds: Floats, gains: Floats) -> CodeParameters:
    filters, responses = parameters.filters, parameters.responses * gains[:, None, None]
    return replace(
        parameters, filters=filters / noise_sds[:, None, None], responses=responses / noise_sds[:, None, None]
    )


def cross_validate(trials: Sequence[Trial], progress: Progress = no_progress) -> HeldOut:
    count, fits = min(_FOLDS, len(trials)), []
    for fold in range(count):
        fits.append(fit_responses([trial for index, trial in enumerate(trials) if index % count != fold])[0])
        progress((fold + 1) / count)
    parts = [_found_and_expected(trial, fits[index % count]) for index, trial in enumerate(trials)]
    found, expected = (np.concatenate(each) for each in zip(*parts, strict=True))
    noise_sds = np.sqrt(np.maximum(np.median(np.mean(found**2, axis=2), axis=0), 1e-12))
    correlations, energies = _weighted_sums(found / noise_sds[:, None], expected / noise_sds[:, None])
    gains = np.clip(correlations / (energies + 1e-12), _LEAST_GAIN, _MOST_GAIN)
    fits = [corrected(each, noise_sds, gains) for each in fits]
    evidence = tuple(_evidence(trial, fits[index % count]) for index, trial in enumerate(trials))
    held_out = tuple(held_out_trial(trial, fits[index % count]) for index, trial in enumerate(trials))
    return HeldOut(noise_sds, gains, evidence, held_out)


def held_out_trial(trial: Trial, parameters: CodeParameters) -> HeldOutTrial:
    found, expected = _found_and_expected(trial, parameters)
    correlations, energies = _weighted_sums(found, expected)
    # The prior of 1 keeps a response that is mostly noise from getting any size at all.
    gain = float((correlations.sum() + 1) / (energies.sum() + 1))
    return HeldOutTrial(gain, found - gain * expected)


def _found_and_expected(trial: Trial, parameters: CodeParameters) -> tuple[Floats, Floats]:
    """Usable steps x components x samples: the innovations after the flicker's start is taken out, and their model."""
    found = [
        parameters.innovations(eeg) - parameters.start_response(STEP_SAMPLES * index)
        for index, eeg in enumerate(trial.eeg)
        if eeg is not None
    ]
    expected = parameters.response_to(trial.attended).reshape(-1, len(trial.steps), STEP_SAMPLES)
    return np.array(found), expected.transpose(1, 0, 2)[trial.usable]


def _weighted_sums(found: Floats, expected: Floats) -> tuple[Floats, Floats]:
    noise = NoiseTracker()
    weights = np.array([noise.weights(each) for each in found])
    return (weights * np.vecdot(found, expected)).sum(axis=0), (weights * np.vecdot(expected, expected)).sum(axis=0)


def _evidence(trial: Trial, parameters: CodeParameters) -> Floats:
    matcher = Matcher(parameters)
    matches = (
        matcher.match(step, None if eeg is None else parameters.innovations(eeg))
        for step, eeg in zip(trial.steps, trial.eeg, strict=True)
    )
    logs = np.array([(each.correlation - each.energy / 2)[:, 0] for each in matches if each])
    return np.delete(logs - logs[:, [trial.target]], trial.target, axis=1)
