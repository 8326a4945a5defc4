"""Drawing curves and bars."""

import math
import textwrap

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator, NullLocator

from volition.calibration.pictures.panels import Bars, Curve, Plot, Plots
from volition.calibration.pictures.sheet import GREY, INK, PALETTE, WIDTH, Sheet, number, shown

_LEFT, _RIGHT, _GAP = 0.95, 0.2, 0.5
_STYLES = {"line": "-", "dashed": "--", "marked": "o-", "dots": "|"}


def draw_plots(sheet: Sheet, panel: Plots) -> None:
    count, height = len(panel.plots), panel.height_inches
    across = math.ceil(count / math.ceil(count / 4))
    width, lines = (WIDTH - _LEFT - _RIGHT + _GAP) / across - _GAP, math.ceil(count / across)
    labels = {each.label for plot in panel.plots for each in filter(_is_in_legend, plot.curves)}
    labels |= {each.label for plot in panel.plots for each in plot.marks}
    columns = max(1, min(len(labels), 115 // (8 + min(50, max(map(len, labels), default=0)))))
    columns = math.ceil(len(labels) / math.ceil(len(labels) / columns))  # So that the lines are equally long.
    legend = 0.08 + 0.19 * math.ceil(len(labels) / columns) if len(labels) > 1 else 0
    above = 0.27 if any(plot.title for plot in panel.plots) else 0.08
    step = above + height + 0.27
    drawn: dict[str, Artist] = {}
    for index, plot in enumerate(panel.plots):
        line, column = divmod(index, across)
        left, down = _LEFT + column * (width + _GAP), legend + line * step + above
        axes = sheet.axes(left, down, width, height)
        sheet.text(left + width / 2, down - 0.11, shown(plot.title, round(15 * width)))
        drawn |= _plot(axes, plot)
        _set_scales(axes, panel, plot, width)
    if legend:
        _legend(sheet, drawn, columns)
    _labels(sheet, panel.x_unit, panel.unit, legend + above, lines * step - above - 0.27, 0.27)


def _is_in_legend(curve: Curve) -> bool:
    return curve.style != "faint"


def _plot(axes: Axes, plot: Plot) -> dict[str, Artist]:
    """Draw one plot, and return what its legend lists."""
    drawn: dict[str, Artist] = {}
    if faint := [np.column_stack([each.x, each.y]) for each in plot.curves if each.style == "faint"]:
        axes.add_collection(LineCollection(faint, colors=GREY, linewidths=0.5, alpha=0.4))
    for curve in filter(_is_in_legend, plot.curves):
        colour = GREY if curve.colour is None else PALETTE[curve.colour % len(PALETTE)]
        if curve.style == "histogram":
            drawn[curve.label] = axes.fill_between(curve.x, curve.y, step="mid", color=colour, alpha=0.25, linewidth=0)
        else:
            size = 14 if curve.style == "dots" else 4
            (drawn[curve.label],) = axes.plot(curve.x, curve.y, _STYLES[curve.style], color=colour, markersize=size)
    for mark in plot.marks:
        drawn[mark.label] = axes.axvline(mark.x, color=INK, linewidth=1, linestyle="--" if mark.is_dashed else "-")
    return drawn


def _set_scales(axes: Axes, panel: Plots, plot: Plot, width: float) -> None:
    xs = np.unique(np.concatenate([curve.x for curve in plot.curves]))
    if panel.x_scale == "falling log":
        least = xs[xs > 0].min()
        axes.set_xscale("symlog", linthresh=least, linscale=0.2)  # A path may end at zero.
        ticks = np.outer(10.0 ** np.arange(-12, 7), [1, 2, 5] if xs[-1] < 1000 * least else [1]).ravel()
        axes.set_xticks([*ticks[(ticks >= least) & (ticks <= xs[-1])], *xs[xs == 0]])
        axes.xaxis.set_minor_locator(NullLocator())
        axes.invert_xaxis()
    elif panel.x_scale == "counts":
        if np.diff(xs).max(initial=0) > 2:
            axes.set_xscale("log")
            axes.xaxis.set_minor_locator(NullLocator())
        axes.set_xticks(xs)
    else:
        axes.xaxis.set_major_locator(MaxNLocator(max(5, round(1.3 * width)), steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(lambda x, _: number(x))
    if panel.y_range:
        axes.set_ylim(panel.y_range)
    _value_axis(axes, 4 if panel.height_inches < 1.5 else 7)


def draw_bars(sheet: Sheet, panel: Bars) -> None:
    height, width, count = 1.9, min(WIDTH - _LEFT - _RIGHT, 2.2 * len(panel.names)), len(panel.series)
    legend, room = 0.3 if count > 1 else 0.05, width / len(panel.names)
    axes, drawn = sheet.axes((_LEFT + WIDTH - _RIGHT - width) / 2, legend, width, height), {}
    for index, (series, values) in enumerate(zip(panel.series, panel.values, strict=True)):
        places = np.arange(len(values)) + (index - (count - 1) / 2) * 0.7 / count
        drawn[series] = axes.bar(places, values, 0.7 / count, color=PALETTE[index % len(PALETTE)])[0]
    font, is_upright = min(8.5, 62 * room), room < 0.6
    if is_upright:
        names = [shown(name, 28) for name in panel.names]
        below = 0.2 + 0.0072 * font * max(map(len, names))
    else:
        names = [textwrap.fill(shown(name), round(14 * room), max_lines=3) for name in panel.names]
        below = 0.12 + 0.14 * max(len(name.split("\n")) for name in names)
    axes.set_xticks(range(len(names)), names, fontsize=font, rotation=90 if is_upright else 0)
    axes.set_xlim(-0.6, len(names) - 0.4)
    _value_axis(axes, 6)
    if count > 1:
        _legend(sheet, drawn, count)
    _labels(sheet, panel.x_unit, panel.unit, legend, height, below, (WIDTH - _LEFT - _RIGHT - width) / 2)


def _value_axis(axes: Axes, intervals: int) -> None:
    axes.yaxis.set_major_locator(MaxNLocator(intervals, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(lambda y, _: number(y))
    axes.tick_params(axis="y", labelsize=8)
    axes.grid(axis="y", alpha=0.3)
    axes.set_axisbelow(True)


def _legend(sheet: Sheet, drawn: dict[str, Artist], columns: int) -> None:
    # Matplotlib hides a label that starts with an underscore, as a user's may, so the texts are set afterwards.
    legend = sheet.figure.legend(
        list(drawn.values()),
        ["-"] * len(drawn),
        loc="upper center",
        bbox_to_anchor=((_LEFT + WIDTH - _RIGHT) / 2, -sheet.top),
        bbox_transform=sheet.inches,
        borderaxespad=0,
        ncols=columns,
        frameon=False,
        fontsize=8.5,
    )
    for text, label in zip(legend.get_texts(), drawn, strict=True):
        text.set_text(shown(label, 50))


def _labels(sheet: Sheet, x_unit: str, unit: str, down: float, height: float, below: float, inset: float = 0) -> None:
    """Label the axes of a block that starts ``down`` inches down, and go on below it."""
    wrapped = textwrap.fill(shown(unit), max(24, round(16 * height)))
    sheet.text(inset + 0.22, down + height / 2, wrapped, rotation=90, fontsize=8.5, multialignment="center")
    sheet.text((_LEFT + WIDTH - _RIGHT) / 2, down + height + below + 0.1, shown(x_unit, 120))
    sheet.advance(down + height + below + 0.3)
