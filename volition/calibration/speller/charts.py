"""The charts of a speller's report."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.figure import Figure

from volition.calibration.charts import BLUE, GREY, Chart, channel_map
from volition.calibration.runs import Run
from volition.calibration.speller.flashes import labelled_flashes
from volition.calibration.speller.measures import SpellerMeasures
from volition.classifiers import GSDA
from volition.speller.decoding.model import EPOCH_S
from volition.store.models import Model

_MOST_PANELS = 8


def charts(model: Model, runs: Sequence[Run]) -> Iterator[Chart]:
    names, span = model.preprocessing.channels, (0.0, 1000 * EPOCH_S)
    flashes = labelled_flashes(runs, model.preprocessing)
    shape = flashes.features.shape[1:]
    sparse = GSDA().fit(flashes.features.reshape(len(flashes.features), -1), flashes.is_target)
    divergence, weights = sparse.divergence_.reshape(shape), sparse.coef_.reshape(shape)

    shown = sorted(np.argsort(-divergence.max(axis=1))[:_MOST_PANELS])
    figure = Figure((9, 0.6 + 1.8 * math.ceil(len(shown) / 4)))
    times_ms = (np.arange(shape[1]) + 0.5) * span[1] / shape[1]
    for number, row in enumerate(shown, 1):
        axes = figure.add_subplot(math.ceil(len(shown) / 4), min(4, len(shown)), number, title=names[row][:16])
        for kind, label, style in ((~flashes.is_target, "other keys", "--"), (flashes.is_target, "attended key", "-")):
            average = flashes.features[kind, row].mean(axis=0) * flashes.scales[row]
            axes.plot(times_ms, average, style, color=BLUE if style == "-" else GREY, label=label)
    figure.supxlabel("ms after the flash", fontsize=9)
    figure.supylabel("µV", fontsize=9)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper right", ncols=2, frameon=False)
    yield "Average responses", "The further the two lines part, the easier it is to tell which key was meant.", figure

    yield (
        "Where and when the responses differ",
        "The Kullback-Leibler divergence between attended and other flashes. Darker is more telling.",
        channel_map(divergence, names, span, "ms after the flash", "divergence"),
    )
    yield (
        "Sparse weights",
        f"GSDA keeps {np.count_nonzero(weights)} of {weights.size} weights on these flashes. The others are zero.",
        channel_map(weights, names, span, "ms after the flash", "weight"),
    )
    figure = Figure((9, 2.6))
    accuracies = 100 * np.array(model.findings.measured(SpellerMeasures).accuracy_by_repetitions)
    repetitions = range(1, len(accuracies) + 1)
    axes = figure.add_subplot(xlabel="repetitions", ylabel="% of keys right", ylim=(0, 104), xticks=repetitions)
    axes.plot(repetitions, accuracies, "o-", color=BLUE)
    axes.grid(axis="y", alpha=0.3)
    yield (
        "Accuracy against repetitions",
        "For 6×6 keys with no word prediction, resampled from held-out scores.",
        figure,
    )
