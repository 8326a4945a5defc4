"""Testing whether cross-validated estimates are better than chance, though they are not independent.

Each test is one-sided, and uses an effective sample size. The levels were checked on simulated noise.
"""

import numpy as np
from scipy import signal, stats

from volition.signals.arrays import Array, Floats

_CROSS_VALIDATION_FACTOR = 2.0


def auc_beats_chance(scores: Floats, is_target: Array) -> bool:
    """The Mann-Whitney test of the held-out scores of flashes, in order, at the 1% level.

    It is computed as the correlation between the scores' ranks and the labels, which rises with the AUC.
    """
    ranks = stats.rankdata(scores)
    return _p_value(_correlation(ranks, is_target), effective_sample_size(ranks, is_target)) < 0.01


def accuracy_beats_chance(scores: Floats, truth: Array) -> bool:
    """A test of held-out accuracy a against the commonest class's share c, at the 5% level.

    ``scores`` is trials x classes, in order, and ``truth`` has each trial's column. By the binomial distribution, the
    agreement κ = (a − c) / (1 − c) varies by chance like a correlation of n_eff · (1 − c) / c samples.
    """
    chance = np.bincount(truth).max() / len(truth)
    kappa = (np.mean(scores.argmax(axis=1) == truth) - chance) / (1 - chance)
    centred = scores - scores.mean(axis=1, keepdims=True)
    size = np.mean([effective_sample_size(column, truth == index) for index, column in enumerate(centred.T)])
    return _p_value(kappa, size * (1 - chance) / chance) < 0.05


def correlation_beats_chance(estimates: Floats, levels: Floats) -> bool:
    """The t-test of the correlation between held-out estimates and a label, both in order, at the 5% level.

    The level is exceeded by a drift in the EEG that is as slow as the whole recording, which no test can tell from the
    label. It is exceeded slightly if the recording is under ten times as long as the smoothing.
    """
    size = effective_sample_size(estimates, levels, is_schedule=False)
    return _p_value(_correlation(estimates, levels), size) < 0.05


def effective_sample_size(estimates: Floats, labels: Array, is_schedule: bool = True) -> float:
    """How many independent samples a series of held-out estimates is worth, as evidence of its labels.

        n_eff = n / (2 · (1 + 2 Σₖ max(0, ρₑ(k) ρₗ(k))))

    Both arguments have n values, in the order of time. The inner bracket is Bartlett's (1935) variance inflation of a
    correlation, over lags k from 1 to n / 4. ρₗ is the autocorrelation of the labels, and ρₑ that of the estimates.

    A schedule of stimuli may repeat in a pattern, and a true response to it must not be taken for autocorrelated noise.
    So with ``is_schedule``, from the first lag at which ρₗ is not positive, ρₑ is that of the estimates' residuals
    after regression on the labels.

    The outer 2 is for cross-validation. A chance likeness between two folds counts twice, once with each as the test
    fold, and that doubles the variance of a linear classifier's pooled result.
    """
    labels, estimates = labels - np.mean(labels), estimates - np.mean(estimates)
    of_labels, of_estimates = _autocorrelation(labels), _autocorrelation(estimates)
    if is_schedule:
        residuals = estimates - labels * (estimates @ labels) / max(labels @ labels, 1e-30)
        of_estimates = np.where(np.minimum.accumulate(of_labels) > 0, of_estimates, _autocorrelation(residuals))
    inflation = 1 + 2 * float(np.maximum(of_estimates * of_labels, 0).sum())
    return len(labels) / (_CROSS_VALIDATION_FACTOR * inflation)


def _autocorrelation(centred: Floats) -> Floats:
    """At lags from 1 to a quarter of the series."""
    products = signal.correlate(centred, centred)[len(centred) - 1 :]
    return products[1 : 1 + len(centred) // 4] / max(products[0], 1e-30)


def _correlation(estimates: Floats, labels: Array) -> float:
    return float(np.corrcoef(estimates, labels)[0, 1]) if estimates.std() > 1e-9 else 0.0


def _p_value(correlation: float, size: float) -> float:
    """The upper tail of t = r √(n_eff / (1 − r²)), with n_eff degrees of freedom."""
    return float(stats.t.sf(correlation * np.sqrt(size / max(1 - correlation**2, 1e-12)), size))
