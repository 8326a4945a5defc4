"""A picture of a model, and the files that can be made of it."""

import csv
import io
import os
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from volition.basics.errors import VolitionError
from volition.basics.files import write_atomically
from volition.basics.text import as_spreadsheet_text
from volition.calibration.pictures.heatmaps import draw_heatmaps
from volition.calibration.pictures.panels import Bars, Heatmaps, Panel, Plots, Row, ScalpMaps
from volition.calibration.pictures.plots import draw_bars, draw_plots
from volition.calibration.pictures.scalp import draw_scalp_maps
from volition.calibration.pictures.sheet import Sheet

MEDIA_TYPES = {"svg": "image/svg+xml", "png": "image/png", "csv": "text/csv"}
_PNG_DPI = 150
_STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "volition",
    "text.parse_math": False,
    "text.usetex": False,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "savefig.bbox": "standard",
}
_DRAWING = threading.RLock()  # Matplotlib's settings are shared by all threads.


@dataclass(frozen=True)
class Picture:
    """``name`` is fit for a file. ``caption`` says what is shown and how to read it, and is plain text."""

    name: str
    title: str
    caption: str
    panels: tuple[Panel, ...] = field(repr=False)

    def rows(self) -> list[Row]:
        """Every number that is drawn, as named tuples of ``panel, series, x, value, x_unit, unit``."""
        return [row for panel in self.panels for row in panel.rows()]

    def figure(self) -> Figure:
        """A new Matplotlib figure, 9 inches wide."""
        with _styled():
            sheet = Sheet()
            for panel in self.panels:
                match panel:
                    case Heatmaps():
                        draw_heatmaps(sheet, panel)
                    case ScalpMaps():
                        draw_scalp_maps(sheet, panel)
                    case Plots():
                        draw_plots(sheet, panel)
                    case Bars():
                        draw_bars(sheet, panel)
            return sheet.finished()

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write an SVG, a PNG, or the numbers as CSV, by the suffix of ``path``."""
        kind = Path(path).suffix.lower().removeprefix(".")
        if kind not in MEDIA_TYPES:
            raise VolitionError(f"A picture cannot be saved as {path}. End the name with .svg, .png or .csv.")
        if Path(path).is_file() and not overwrite:
            raise VolitionError(f"{path} already exists. Choose another name, or give overwrite=True.")
        write_atomically(Path(path), self.files([kind])[kind], overwrite)

    def files(self, kinds: Sequence[str] = tuple(MEDIA_TYPES)) -> dict[str, bytes]:
        """The content of each kind of file. The figure is made once for them all."""
        figure = self.figure() if set(kinds) - {"csv"} else None
        return {kind: _image(figure, kind) if figure and kind != "csv" else _csv(self.rows()) for kind in kinds}

    def _repr_svg_(self) -> str:
        """What a notebook shows."""
        return self.files(["svg"])["svg"].decode()


@contextmanager
def _styled() -> Iterator[None]:
    # A browser draws the text of an SVG, so a letter that Matplotlib's own font lacks is lost only from a PNG.
    with _DRAWING, matplotlib.rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        yield


def _image(figure: Figure, kind: str) -> bytes:
    content = io.BytesIO()
    with _styled():
        if kind == "svg":
            figure.savefig(content, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
        else:
            figure.savefig(content, format="png", dpi=_PNG_DPI, metadata={"Software": None})
    return content.getvalue()


def _csv(rows: Sequence[Row]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(Row._fields)
    writer.writerows([as_spreadsheet_text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    return text.getvalue().encode("utf-8-sig", "backslashreplace")
