"""Drawing values on the scalp, seen from above with the nose up."""

import math
import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.patches import Circle
from scipy.interpolate import RBFInterpolator
from scipy.spatial.distance import cdist, pdist

from volition.calibration.pictures.heatmaps import draw_heatmaps
from volition.calibration.pictures.panels import Heatmaps, ScalpMaps
from volition.calibration.pictures.sheet import GREY, WIDTH, Colours, Sheet, ink_on, number, shown
from volition.signals.arrays import Floats
from volition.signals.electrodes import position, tidy

_FEWEST_PLACED = 2
_NAME_INCHES = 0.19  # The least room in which an electrode's name can be read.
_GRID = 56
_ANGLES = np.linspace(0, 2 * np.pi, 61)
_OUTLINE = (np.column_stack([np.sin(_ANGLES), np.cos(_ANGLES)]), np.array([[-0.1, 0.995], [0, 1.1], [0.1, 0.995]]))


def draw_scalp_maps(sheet: Sheet, panel: ScalpMaps) -> None:
    """Channels whose names give no position, or the position of an earlier one, go in a table under the heads."""
    rows_by_place: dict[tuple[float, float], int] = {}
    for row, name in enumerate(panel.channels):
        if place := position(name):
            rows_by_place.setdefault(place, row)
    placed = list(rows_by_place.values()) if len(rows_by_place) >= _FEWEST_PLACED else []
    colours = [Colours(panel.scale, panel.values if panel.shares_scale else each) for each in panel.values]
    if placed:
        _heads(sheet, panel, placed, np.array(list(rows_by_place)), colours)
    if rest := [row for row in range(len(panel.channels)) if row not in placed]:
        title = "Channels with no known position" if placed else panel.heading
        names, values = tuple(panel.channels[row] for row in rest), panel.values[None, :, rest]
        label = "channel" if placed else "channel (their names give no positions on the scalp)"
        draw_heatmaps(sheet, Heatmaps((title,), panel.titles, names, label, values, panel.scale))


def _heads(sheet: Sheet, panel: ScalpMaps, placed: list[int], places: Floats, colours: list[Colours]) -> None:
    """The axes count in inches, and hold all the heads: that is far quicker than axes for each."""
    count, spacing = len(panel.titles), float(pdist(places).min())
    most = next((each for each in (6, 5, 4) if spacing * _radius(each) >= _NAME_INCHES), 3)
    across = math.ceil(count / math.ceil(count / most))
    radius = _radius(min(most, max(across, 4)))
    width = min(WIDTH / across, 3.2)
    titles = [textwrap.fill(shown(title), round(14 * width), max_lines=2) for title in panel.titles]
    above = 0.1 + 0.14 * max(len(each.split("\n")) for each in titles) + 1.1 * radius
    step = above + 1.08 * radius + 0.45
    height = step * math.ceil(count / across)

    ends = f" Blue: {panel.scale.ends[0]}. Red: {panel.scale.ends[1]}." if any(panel.scale.ends) else ""
    sheet.text(0.1, 0.1, shown(panel.heading, 100), ha="left", fontweight="bold")
    sheet.text(
        0.1,
        0.28,
        shown(f"Seen from above. Colour scale: {panel.scale.unit}.{ends}", 150),
        ha="left",
        fontsize=8,
        color=GREY,
    )
    axes = sheet.axes(0, 0.4, WIDTH, height)
    axes.set_axis_off()
    fields, opacity = _interpolated(places, panel.values[:, placed]) if panel.is_field else (None, None)
    names, disc = [tidy(panel.channels[row]) for row in placed], min(0.28, 1.04 * spacing * radius)
    for index, scale in enumerate(colours):
        line, column = divmod(index, across)
        centre = np.array([WIDTH / 2 + (column - (across - 1) / 2) * width, -line * step - above])
        axes.text(centre[0], centre[1] + 1.1 * radius + 0.03, titles[index], ha="center", va="bottom", fontsize=8.5)
        if fields is not None:
            image = np.array(scale.mappable.to_rgba(fields[index]))
            image[..., 3] = opacity
            extent = (centre[0] - radius, centre[0] + radius, centre[1] - radius, centre[1] + radius)
            drawn = axes.imshow(image, extent=extent, origin="lower", aspect="auto", interpolation="bilinear")
            drawn.set_clip_path(Circle(tuple(centre), radius, transform=axes.transData))
        axes.add_collection(LineCollection([centre + radius * each for each in _OUTLINE], colors=GREY, linewidths=1))
        _electrodes(axes, centre + radius * places, names, scale.of(panel.values[index, placed]), disc)
        _colour_bar(axes, centre - [0, 1.08 * radius + 0.08], min(1.4, 1.7 * radius), scale)
    axes.set(xlim=(0, WIDTH), ylim=(-height, 0))
    sheet.advance(0.4 + height)


def _radius(across: int) -> float:
    return 0.45 * WIDTH / across


def _interpolated(places: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Each map's field over the head (maps x y x x), which passes through the electrodes' values, and its opacity.

    A field fades out where there is no electrode, since there it would be a guess.
    """
    steps = (np.arange(_GRID) + 0.5) * 2 / _GRID - 1
    grid = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    fields = RBFInterpolator(places, values.T, kernel="linear")(grid).T
    spacing = np.median(np.sort(cdist(places, places), axis=1)[:, 1])
    reach = np.clip(1.4 * spacing, 0.2, 0.5)
    near = np.clip((reach - cdist(grid, places).min(axis=1)) / (reach / 4), 0, 1)
    return fields.reshape(-1, _GRID, _GRID), near.reshape(_GRID, _GRID)


def _electrodes(axes: Axes, places: Floats, names: list[str], colours: Floats, disc: float) -> None:
    axes.scatter(
        places[:, 0], places[:, 1], s=(72 * disc) ** 2, c=colours, edgecolors="#1c223055", linewidths=0.4, zorder=2.5
    )
    for (x, y), name, colour in zip(places, names, colours, strict=True):
        font = min(7.5, 96 * disc / max(3, len(name)))
        axes.text(x, y, name, ha="center", va="center_baseline", fontsize=font, color=ink_on(colour))


def _colour_bar(axes: Axes, top: Floats, width: float, scale: Colours) -> None:
    edges, (x, y) = np.linspace(-width / 2, width / 2, 22), top
    boxes = [
        [(x + left, y), (x + edges[-1], y), (x + edges[-1], y - 0.08), (x + left, y - 0.08)] for left in edges[:-1]
    ]
    colours = scale.mappable.to_rgba(np.linspace(scale.low, scale.high, len(boxes)))
    axes.add_collection(PolyCollection(boxes, facecolors=colours, linewidths=0))
    for place, value, side in ((edges[0], scale.low, "left"), (edges[-1], scale.high, "right")):
        axes.text(x + place, y - 0.11, number(float(f"{value:.2g}")), ha=side, va="top", fontsize=7.5)
