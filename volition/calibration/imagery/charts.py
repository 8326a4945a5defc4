"""The charts of an imagery report."""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from scipy.interpolate import RBFInterpolator

from volition.calibration.charts import BLUE, GREY, Chart, channel_map
from volition.calibration.imagery.measures import ImageryMeasures
from volition.calibration.imagery.trials import cut_trials, r_squared
from volition.calibration.runs import Run
from volition.classifiers import CSP
from volition.signals.arrays import Array, Floats
from volition.signals.electrodes import position
from volition.signals.spectra import band_limited
from volition.store.models import Model


def charts(model: Model, runs: Sequence[Run]) -> Iterator[Chart]:
    measures = model.findings.measured(ImageryMeasures)
    if not measures.trials:
        return
    names, classes = model.preprocessing.channels, measures.classes
    trials = cut_trials(runs, model.preprocessing, measures.trial_s)
    yield (
        "Where the movements differ",
        (
            "The share of each rhythm's power that the cue explains (r²). Hands should show at C3 and C4, "
            "near 10 or 20 Hz."
        ),
        channel_map(r_squared(trials, 8, 30), names, (7.5, 30.5), "Hz", "r²"),
    )
    epochs = band_limited(trials.epochs, model.preprocessing.rate_hz, np.array(measures.band_hz))
    patterns = CSP(n_filters=2 if len(classes) > 2 else 4, shrinkage="auto").fit(epochs, trials.labels).patterns_[:6]
    figure = Figure((9, 2.4))
    for number, pattern in enumerate(patterns, 1):
        _scalp(figure.add_subplot(1, len(patterns), number, title=f"Pattern {number}"), pattern, names)
    yield "Scalp patterns", "The common spatial patterns of these trials, seen from above with the nose up.", figure
    yield (
        "Confusion matrix",
        "What held-out trials were taken for.",
        _confusion(np.array(measures.confusion), classes),
    )


def _scalp(axes: Axes, pattern: Floats, names: Sequence[str]) -> None:
    pattern = pattern / pattern[np.abs(pattern).argmax()]
    placed = {place: value for name, value in zip(names, pattern, strict=True) if (place := position(name))}
    if len(placed) < max(3, len(names) / 2):  # Without standard names there is no map, only a list.
        axes.barh([name[:10] for name in names[:32]], pattern[:32], color=BLUE)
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
    image.set_clip_path(axes.add_patch(Circle((0, 0), 1, fill=False, color=GREY)))
    axes.plot([-0.12, 0, 0.12], [0.99, 1.13, 0.99], color=GREY, linewidth=1)
    axes.plot(*places.T, ".", color="black", markersize=3)
    axes.set(xlim=(-1.1, 1.1), ylim=(-1.05, 1.2))
    axes.axis("off")


def _confusion(counts: Array, classes: Sequence[str]) -> Figure:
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
