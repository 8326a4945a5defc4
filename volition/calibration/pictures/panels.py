"""The numbers of a picture. The drawing and the CSV are both made from these values, and from nothing else."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from volition.signals.arrays import Array, Floats


class Row(NamedTuple):
    """One number of a picture, as a line of its CSV. The ``value`` of a vertical line is ``None``."""

    panel: str
    series: str
    x: float | str
    value: float | None
    x_unit: str
    unit: str


@dataclass(frozen=True)
class Scale:
    """A colour scale. One that is signed runs from blue through white to red, and ``ends`` says what those mean."""

    unit: str
    is_signed: bool = True
    ends: tuple[str, str] = ("", "")
    marks_zeros: bool = False  # A value of exactly zero is grey, so that a small one can be told from it.


@dataclass(frozen=True)
class Heatmaps:
    """Maps side by side, with one colour scale. ``values`` is maps x rows x columns.

    ``columns`` holds names, or the centres of equal bins.
    """

    titles: tuple[str, ...]
    row_names: tuple[str, ...]
    columns: Floats | tuple[str, ...]
    x_unit: str
    values: Array
    scale: Scale
    row_label: str = ""

    def __post_init__(self) -> None:
        _require_shape(self.values, len(self.titles), len(self.row_names), len(self.columns))

    def rows(self) -> Iterator[Row]:
        columns = list(self.columns) if isinstance(self.columns, tuple) else self.columns.tolist()
        for title, values in zip(self.titles, self.values.tolist(), strict=True):
            for name, line in zip(self.row_names, values, strict=True):
                for x, value in zip(columns, line, strict=True):
                    yield Row(title, name, x, value, self.x_unit, self.scale.unit)


@dataclass(frozen=True)
class ScalpMaps:
    """Heads seen from above. ``values`` is maps x channels.

    A field, such as an ERP, is interpolated between the electrodes. Weights exist only at the electrodes.
    """

    heading: str
    titles: tuple[str, ...]
    channels: tuple[str, ...]
    values: Floats
    scale: Scale
    is_field: bool = False
    shares_scale: bool = True

    def __post_init__(self) -> None:
        _require_shape(self.values, len(self.titles), len(self.channels))

    def rows(self) -> Iterator[Row]:
        for title, values in zip(self.titles, self.values.tolist(), strict=True):
            for name, value in zip(self.channels, values, strict=True):
                yield Row(self.heading, title, name, value, "electrode", self.scale.unit)


@dataclass(frozen=True)
class Curve:
    """``colour`` is an index into the palette, and ``None`` is grey. A faint curve is left out of the legend."""

    label: str
    x: Array
    y: Array
    colour: int | None = 0
    style: Literal["line", "dashed", "marked", "dots", "histogram", "faint"] = "line"

    def __post_init__(self) -> None:
        _require_shape(self.y, len(self.x))


@dataclass(frozen=True)
class Mark:
    """A vertical line."""

    label: str
    x: float
    is_dashed: bool = False


@dataclass(frozen=True)
class Plot:
    title: str
    curves: tuple[Curve, ...]
    marks: tuple[Mark, ...] = ()


@dataclass(frozen=True)
class Plots:
    """Plots side by side, with one legend."""

    plots: tuple[Plot, ...]
    x_unit: str
    unit: str
    y_range: tuple[float, float] | None = None
    x_scale: Literal["linear", "counts", "falling log"] = "linear"
    height_inches: float = 2.2

    def rows(self) -> Iterator[Row]:
        for plot in self.plots:
            for curve in plot.curves:
                for x, y in zip(curve.x.tolist(), curve.y.tolist(), strict=True):
                    yield Row(plot.title, curve.label, x, y, self.x_unit, self.unit)
            for mark in plot.marks:
                yield Row(plot.title, mark.label, mark.x, None, self.x_unit, self.unit)


@dataclass(frozen=True)
class Bars:
    """``values`` is series x names."""

    series: tuple[str, ...]
    names: tuple[str, ...]
    x_unit: str
    values: Floats
    unit: str

    def __post_init__(self) -> None:
        _require_shape(self.values, len(self.series), len(self.names))

    def rows(self) -> Iterator[Row]:
        for series, values in zip(self.series, self.values.tolist(), strict=True):
            for name, value in zip(self.names, values, strict=True):
                yield Row("", series, name, value, self.x_unit, self.unit)


Panel = Heatmaps | ScalpMaps | Plots | Bars


def _require_shape(values: Array, *shape: int) -> None:
    if np.shape(values) != shape or not np.size(values):
        raise ValueError(f"numbers of shape {np.shape(values)}, where {shape} belongs")
