"""The report's charts. Each comes with a title and a caption."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from scipy.interpolate import RBFInterpolator

from volition.calibration.imagery.trials import cut_trials, r_squared
from volition.calibration.runs import Run
from volition.calibration.speller.fitter import labelled_flashes
from volition.classifiers import CSP, GSDA
from volition.signals.arrays import Array, Floats
from volition.signals.electrodes import position
from volition.signals.spectra import band_limited
from volition.speller.scorer import EPOCH_S
from volition.store.models import Model

Chart = tuple[str, str, Figure]
_BLUE, _GREY = "#2456d6", "#6b7385"
_MOST_PANELS = 8


def _channel_map(values: Floats, names: Sequence[str], span: tuple[float, float], unit: str, scale: str) -> Figure:
    figure = Figure((9, min(8, 1.2 + 0.2 * len(names))))
    axes, largest = figure.subplots(), max(float(np.abs(values).max()), 1e-12)
    signed = values.min() < 0
    image = axes.imshow(
        values,
        cmap="RdBu_r" if signed else "Blues",
        vmin=-largest if signed else 0,
        vmax=largest,
        aspect="auto",
        interpolation="nearest",
        extent=(*span, len(names) - 0.5, -0.5),
    )
    step = math.ceil(len(names) / 40)
    axes.set_yticks(range(0, len(names), step), [name[:16] for name in names[::step]])
    axes.set_xlabel(unit)
    figure.colorbar(image, label=scale)
    return figure


def _speller(model: Model, runs: Sequence[Run]) -> Iterator[Chart]:
    names, span = model.frontend.channels, (0.0, 1000 * EPOCH_S)
    flashes = labelled_flashes(runs, model.frontend)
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
            axes.plot(times_ms, average, style, color=_BLUE if style == "-" else _GREY, label=label)
    figure.supxlabel("ms after the flash", fontsize=9)
    figure.supylabel("µV", fontsize=9)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper right", ncols=2, frameon=False)
    yield "Average responses", "The further the two lines part, the easier it is to tell which key was meant.", figure

    yield (
        "Where and when the responses differ",
        "The Kullback-Leibler divergence between attended and other flashes. Darker is more telling.",
        _channel_map(divergence, names, span, "ms after the flash", "divergence"),
    )
    yield (
        "Sparse weights",
        f"GSDA keeps {np.count_nonzero(weights)} of {weights.size} weights on these flashes. The others are zero.",
        _channel_map(weights, names, span, "ms after the flash", "weight"),
    )
    figure = Figure((9, 2.6))
    accuracies = 100 * np.array(model.findings["accuracy_by_repetitions"])
    repetitions = range(1, len(accuracies) + 1)
    axes = figure.add_subplot(xlabel="repetitions", ylabel="% of keys right", ylim=(0, 104), xticks=repetitions)
    axes.plot(repetitions, accuracies, "o-", color=_BLUE)
    axes.grid(axis="y", alpha=0.3)
    yield (
        "Accuracy against repetitions",
        "For 6×6 keys with no word prediction, resampled from held-out scores.",
        figure,
    )


def _imagery(model: Model, runs: Sequence[Run]) -> Iterator[Chart]:
    if not model.findings["trials"]:
        return
    names, classes = model.frontend.channels, model.findings["classes"]
    trials = cut_trials(runs, model.frontend, model.findings["trial_s"])
    yield (
        "Where the movements differ",
        (
            "The share of each rhythm's power that the cue explains (r²). Hands should show at C3 and C4, "
            "near 10 or 20 Hz."
        ),
        _channel_map(r_squared(trials, 8, 30), names, (7.5, 30.5), "Hz", "r²"),
    )
    epochs = band_limited(trials.epochs, model.frontend.rate_hz, np.array(model.findings["band_hz"]))
    patterns = CSP(n_filters=2 if len(classes) > 2 else 4, shrinkage="auto").fit(epochs, trials.labels).patterns_[:6]
    figure = Figure((9, 2.4))
    for number, pattern in enumerate(patterns, 1):
        _scalp(figure.add_subplot(1, len(patterns), number, title=f"Pattern {number}"), pattern, names)
    yield "Scalp patterns", "The common spatial patterns of these trials, seen from above with the nose up.", figure
    yield (
        "Confusion matrix",
        "What held-out trials were taken for.",
        _confusion(np.array(model.findings["confusion"]), classes),
    )


def _scalp(axes: Axes, pattern: Floats, names: Sequence[str]) -> None:
    pattern = pattern / pattern[np.abs(pattern).argmax()]
    placed = {place: value for name, value in zip(names, pattern, strict=True) if (place := position(name))}
    if len(placed) < max(3, len(names) / 2):  # Without standard names there is no map, only a list.
        axes.barh([name[:10] for name in names[:32]], pattern[:32], color=_BLUE)
        return
    places, grid = np.array(list(placed)), np.mgrid[-1:1:60j, -1:1:60j][::-1].reshape(2, -1).T
    field = RBFInterpolator(
        places, np.array(list(placed.values())), kernel="gaussian", epsilon=3, degree=-1, smoothing=0.05
    )
    image = axes.imshow(
        field(grid).reshape(60, 60),
        cmap="RdBu_r",
        vmin=-1,
        vmax=1,
        extent=(-1, 1, -1, 1),
        origin="lower",
        interpolation="bilinear",
    )
    image.set_clip_path(axes.add_patch(Circle((0, 0), 1, fill=False, color=_GREY)))
    axes.plot([-0.12, 0, 0.12], [0.99, 1.13, 0.99], color=_GREY, linewidth=1)
    axes.plot(*places.T, ".", color="black", markersize=3)
    axes.set(xlim=(-1.1, 1.1), ylim=(-1.05, 1.2))
    axes.axis("off")


def _confusion(counts: Array, classes: list[str]) -> Figure:
    figure = Figure((9, 1.4 + 0.6 * len(classes)))
    axes = figure.add_subplot(xlabel="taken for", ylabel="cued")
    axes.imshow(counts, cmap="Blues", vmin=0, aspect=0.5)
    axes.set_xticks(range(len(classes)), [name[:16] for name in classes])
    axes.set_yticks(range(len(classes)), [name[:16] for name in classes])
    for (row, column), count in np.ndenumerate(counts):
        axes.text(
            column, row, str(count), ha="center", va="center", color="white" if count > 0.6 * counts.max() else "black"
        )
    return figure


def _vigilance(model: Model, runs: Sequence[Run]) -> Iterator[Chart]:
    figure = Figure((9, 2.6))
    axes = figure.add_subplot(xlabel="% of the calibration", ylabel="drowsiness")
    labels, estimates = model.findings["held_out"]
    axes.plot(np.linspace(0, 100, len(labels)), labels, "--", color=_GREY, label="label")
    axes.plot(np.linspace(0, 100, len(labels)), estimates, color=_BLUE, label="held-out estimate")
    figure.legend(loc="outside upper right", ncols=2, frameon=False)
    yield "Estimate against label", "Each stretch is estimated by a model that did not see it.", figure
    weights = model.arrays["trace.weights"]
    span = (1, 2 * weights.shape[1] + 1)
    yield (
        "Weights",
        "Red rhythms count as drowsy, and blue as alert.",
        _channel_map(weights, model.frontend.channels, span, "Hz", "weight"),
    )


CHARTS: dict[str, Callable[[Model, Sequence[Run]], Iterator[Chart]]] = {
    "speller": _speller,
    "imagery": _imagery,
    "vigilance": _vigilance,
}
