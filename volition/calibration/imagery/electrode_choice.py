"""Which electrodes a sparse CSP model needs: their order, and the accuracy with only the first few."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from volition.calibration.details import Detail
from volition.calibration.imagery.trials import Trials, explained_share, held_out_folds
from volition.calibration.runs import Progress
from volition.imagery.parameters import FilterScorer, KernelScorer, Scorer, total_scores
from volition.signals.arrays import Array, Floats
from volition.signals.spectra import band_limited

_COUNTS = (2, 3, 4, 6, 8, 12, 16, 32, 64)


@dataclass(frozen=True)
class ElectrodeChoice(Detail):
    """``shares`` are the model's, one for each channel. ``accuracies`` go with ``counts``, of which the last is all."""

    stored_as = "electrodes"
    shares: Floats
    counts: Array
    accuracies: Floats


def stacked_filters(scorers: tuple[Scorer, ...]) -> Floats:
    """All the spatial filters of a CSP model, for the pairs of classes in turn."""
    return np.vstack([each.filters for each in scorers if isinstance(each, FilterScorer | KernelScorer)])


def electrode_choice(
    trials: Trials, scorers: tuple[Scorer, ...], fit: Callable[[Trials], tuple[Scorer, ...]], progress: Progress
) -> ElectrodeChoice:
    """Cross-validate ``fit`` on fewer electrodes. Each fold ranks them by a fit to its own training trials."""
    total, folds = trials.epochs.shape[1], held_out_folds(trials)
    counts = np.array([*(count for count in _COUNTS if count < total), total])
    truth, right = np.searchsorted(trials.classes, trials.labels), np.zeros(len(counts))
    for done, test in enumerate(folds):
        on_all = fit(trials[~test])
        order = np.argsort(-_shares(trials[~test], on_all), kind="stable")
        for index, count in enumerate(counts):
            progress((done + index / len(counts)) / len(folds))
            kept = _on_channels(trials, np.sort(order[:count]))
            fitted = on_all if count == total else fit(kept[~test])
            scores = total_scores(fitted, kept.epochs[test], trials.preprocessing.rate_hz)
            right[index] += np.sum(scores.argmax(axis=1) == truth[test])
    return ElectrodeChoice(_shares(trials, scorers), counts, right / len(truth))


def _shares(trials: Trials, scorers: tuple[Scorer, ...]) -> Floats:
    """Each channel's share of a filter's absolute weight, once the channels have equal power, averaged over filters.

    A filter counts by the r² of its log power with the class, so that one which tells nothing chooses no electrode.
    """
    epochs, filters = (
        band_limited(trials.epochs, trials.preprocessing.rate_hz, scorers[0].band_hz),
        stacked_filters(scorers),
    )
    sizes = np.abs(filters) * epochs.std(axis=(0, 2))
    worth = explained_share(np.log(np.mean((filters @ epochs) ** 2, axis=-1) + 1e-30), trials)
    return np.average(sizes / sizes.sum(axis=1, keepdims=True), axis=0, weights=worth + 1e-12)


def _on_channels(trials: Trials, rows: Array) -> Trials:
    names = tuple(trials.preprocessing.channels[row] for row in rows)
    preprocessing = replace(trials.preprocessing, channels=names, covariance=None)
    return replace(trials, preprocessing=preprocessing, epochs=trials.epochs[:, rows])
