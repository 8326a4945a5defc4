"""Drawing maps of channels against time or frequency, and other tables of colours."""

import math
import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from volition.calibration.pictures.panels import Heatmaps
from volition.calibration.pictures.sheet import WIDTH, Colours, Sheet, ink_on, number, shown
from volition.signals.arrays import Array

_RIGHT, _GAP, _MOST_ACROSS = 1.5, 0.26, 5
_MOST_WRITTEN_COLUMNS = 12


def draw_heatmaps(sheet: Sheet, panel: Heatmaps) -> None:
    names, count = [shown(name, 34) for name in panel.row_names], len(panel.titles)
    row_inches = 0.4 if len(names) <= 4 else float(np.clip(3 / len(names), 0.11, 0.22))
    height, font = len(names) * row_inches, min(8.5, 62 * row_inches)
    inset, left = 0.0, 0.25 + 0.0085 * font * max(map(len, names)) + (0.25 if panel.row_label else 0)
    across = math.ceil(count / math.ceil(count / _MOST_ACROSS))
    width = (WIDTH - left - _RIGHT + _GAP) / across - _GAP
    if isinstance(panel.columns, tuple):
        narrower = min(width, 1.2 * len(panel.columns))
        inset, width = across * (width - narrower) / 2, narrower
    left += inset
    titles = [textwrap.fill(shown(title), round(14 * width), max_lines=3) for title in panel.titles]
    colours, above = Colours(panel.scale, panel.values), 0.14 + 0.15 * max(len(each.split("\n")) for each in titles)
    _colour_bar(sheet, panel, colours, left + across * (width + _GAP), above, min(height, 2.4))
    for first in range(0, count, across):
        for place, index in enumerate(range(first, min(first + across, count))):
            x = left + place * (width + _GAP)
            axes = sheet.axes(x, above, width, height)
            below = _cells(axes, panel, panel.values[index], colours, width)
            axes.set_yticks(*(([], []) if place else (range(len(names)), names)), fontsize=font)
            axes.tick_params(axis="y", length=0)
            sheet.text(x + width / 2, above - 0.05, titles[index], va="bottom")
        if panel.row_label:
            sheet.text(inset + 0.15, above + height / 2, panel.row_label, rotation=90)
        sheet.text(left + (across * (width + _GAP) - _GAP) / 2, above + height + below + 0.1, panel.x_unit)
        sheet.advance(above + height + below + 0.3)


def _cells(axes: Axes, panel: Heatmaps, values: Array, colours: Colours, width: float) -> float:
    """Draw one map, and return the inches that its columns' labels take."""
    columns, cells, below = panel.columns, colours.of(values), 0.25
    centres = np.arange(len(columns)) if isinstance(columns, tuple) else columns
    half = (centres[1] - centres[0]) / 2 if len(centres) > 1 else 0.5
    extent = (centres[0] - half, centres[-1] + half, len(values) - 0.5, -0.5)
    axes.imshow(cells, aspect="auto", interpolation="nearest", extent=extent)
    axes.spines[:].set_visible(False)
    if len(values) > 16:  # Rules lead the eye from a cell to its channel's name.
        axes.hlines(np.arange(3.5, len(values) - 1, 4), *extent[:2], colors="white", linewidths=0.5)
    if not isinstance(columns, tuple):
        axes.xaxis.set_major_locator(MaxNLocator(max(3, round(1.4 * width)), steps=[1, 2, 5, 10], integer=True))
        return below
    names, room = [shown(name, 16) for name in columns], width / len(columns)
    font, longest = min(8.5, 62 * room), max(map(len, names))
    is_upright = 0.0085 * font * longest > room
    axes.set_xticks(centres, names, fontsize=font, rotation=90 if is_upright else 0)
    if len(columns) <= _MOST_WRITTEN_COLUMNS:
        for (row, column), value in np.ndenumerate(values):
            ink = ink_on(cells[row, column])
            axes.text(column, row, number(value), ha="center", va="center", color=ink, fontsize=min(9, 14 * room))
    return 0.15 + 0.0085 * font * longest if is_upright else below


def _colour_bar(sheet: Sheet, panel: Heatmaps, colours: Colours, left: float, down: float, height: float) -> None:
    height = max(height, 0.8)
    bar = sheet.figure.colorbar(colours.mappable, sheet.axes(left, down, 0.13, height), format=lambda x, _: number(x))
    bar.set_ticks(MaxNLocator(5, steps=[1, 2, 5, 10], integer=panel.values.dtype.kind == "i"))
    bar.ax.tick_params(labelsize=8)
    unit = textwrap.fill(panel.scale.unit, max(20, round(16 * height)))
    sheet.text(left + 0.72, down + height / 2, unit, rotation=90, ha="left", fontsize=8, multialignment="center")
    for end, place in zip(panel.scale.ends, (down + height + 0.13, down - 0.13), strict=True):
        sheet.text(left, place, shown(end, 20), ha="left", fontsize=8)
