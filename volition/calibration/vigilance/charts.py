"""The charts of a vigilance report."""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.figure import Figure

from volition.calibration.charts import BLUE, GREY, Chart, channel_map
from volition.calibration.runs import Run
from volition.calibration.vigilance.measures import VigilanceMeasures
from volition.store.models import Model


def charts(model: Model, runs: Sequence[Run]) -> Iterator[Chart]:
    figure = Figure((9, 2.6))
    axes = figure.add_subplot(xlabel="% of the calibration", ylabel="drowsiness")
    labels, estimates = model.findings.measured(VigilanceMeasures).held_out
    axes.plot(np.linspace(0, 100, len(labels)), labels, "--", color=GREY, label="label")
    axes.plot(np.linspace(0, 100, len(labels)), estimates, color=BLUE, label="held-out estimate")
    figure.legend(loc="outside upper right", ncols=2, frameon=False)
    yield "Estimate against label", "Each stretch is estimated by a model that did not see it.", figure
    weights = model.arrays["trace.weights"]
    range_hz = (1, 2 * weights.shape[1] + 1)
    yield (
        "Weights",
        "Red rhythms count as drowsy, and blue as alert.",
        channel_map(weights, model.preprocessing.channels, range_hz, "Hz", "weight"),
    )
