"""What the reports' charts share."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from volition.signals.arrays import Floats

Chart = tuple[str, str, Figure]  # With its title and its caption.
BLUE, GREY = "#2456d6", "#6b7385"


def channel_map(values: Floats, names: Sequence[str], x_range: tuple[float, float], unit: str, scale: str) -> Figure:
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
        extent=(*x_range, len(names) - 0.5, -0.5),
    )
    step = math.ceil(len(names) / 40)
    axes.set_yticks(range(0, len(names), step), [name[:16] for name in names[::step]])
    axes.set_xlabel(unit)
    figure.colorbar(image, label=scale)
    return figure
