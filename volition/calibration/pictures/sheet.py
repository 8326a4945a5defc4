"""A figure that is filled from the top down, and the colours and text that all its panels share.

Panels are placed by hand, in inches. Matplotlib's own layout draws a figure twice more, and a carer is waiting.
"""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.transforms import ScaledTranslation

from volition.calibration.pictures.panels import Scale
from volition.signals.arrays import Array, Floats

WIDTH = 9.0
INK, GREY = "#1c2230", "#6b7385"
PALETTE = ("#2456d6", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")  # Safe for colour-blind readers.
_ZERO = (0.80, 0.81, 0.84, 1.0)


class Sheet:
    """Positions are in inches from the left, and down from the end of what has been drawn."""

    def __init__(self) -> None:
        self.figure = Figure((WIDTH, 1))
        to_top = ScaledTranslation(0, 1, self.figure.transFigure)  # type: ignore[arg-type]
        self.inches = self.figure.dpi_scale_trans + to_top
        self.top = 0.08
        self._boxes: list[tuple[Axes, float, float, float, float]] = []

    def axes(self, left: float, down: float, width: float, height: float) -> Axes:
        axes = self.figure.add_axes((0, 0, 1, 1))
        # The sheet writes titles and labels itself. Fixed places spare Matplotlib measuring every tick to find some.
        axes.set_title("", y=1)
        axes.xaxis.set_label_coords(0, 0)
        axes.yaxis.set_label_coords(0, 0)
        self._boxes.append((axes, left, self.top + down + height, width, height))
        return axes

    def text(self, left: float, down: float, text: str, **style: object) -> None:
        centred = {"ha": "center", "va": "center", **style}
        self.figure.text(left, -self.top - down, text, centred, transform=self.inches)

    def advance(self, inches: float) -> None:
        self.top += inches

    def finished(self) -> Figure:
        self.figure.set_size_inches(WIDTH, self.top)
        for axes, left, bottom, width, height in self._boxes:
            axes.set_position((left / WIDTH, 1 - bottom / self.top, width / WIDTH, height / self.top))
        return self.figure


class Colours:
    """A scale that reaches the largest of some values."""

    def __init__(self, scale: Scale, values: Array) -> None:
        self.high = float(np.abs(values).max()) or 1.0
        self.low, self._marks_zeros = -self.high if scale.is_signed else 0.0, scale.marks_zeros
        colours = colormaps["RdBu_r" if scale.is_signed else "Purples"]
        self.mappable = ScalarMappable(Normalize(self.low, self.high), colours)

    def of(self, values: Array) -> Floats:
        """Red, green, blue and alpha, as (...) x 4."""
        colours = np.array(self.mappable.to_rgba(values.ravel())).reshape(*values.shape, 4)
        if self._marks_zeros:
            colours[values == 0] = _ZERO
        return colours


def ink_on(colour: Floats) -> str:
    return INK if colour[:3] @ [0.3, 0.59, 0.11] > 0.5 else "white"


def shown(text: str, most: int = 200) -> str:
    """A user's text, shortened, and without the characters that XML cannot hold."""
    text = "".join(each if each.isprintable() or each in "\u200c\u200d" else "\ufffd" for each in text)
    return text if len(text) <= most else text[: most - 1] + "…"


def number(value: float) -> str:
    """Three significant digits at most, or all of a whole number's."""
    return (f"{value:.0f}" if 100 <= abs(value) < 1e6 else f"{value:.3g}").replace("-", "−")
