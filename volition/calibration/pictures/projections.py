"""Z-LDA's picture, after figure 1 of Zhang et al. (2013): two classes' projections, and two boundaries."""

import numpy as np
from scipy import stats

from volition.calibration.pictures.panels import Curve, Mark, Plot
from volition.signals.arrays import Floats

_MOST_DOTS = 200  # More projections than this are drawn as a histogram.
_BINS = 50

HOW_TO_READ = (
    "Each curve is the Gaussian of one class's projections. LDA puts the boundary midway between the two means. Z-LDA "
    "puts it equally many SDs from both, which is nearer to the narrower class."
)


def projections_plot(title: str, by_class: dict[str, Floats], colours: tuple[int, int], boundary: float) -> Plot:
    """``by_class`` holds the projections of two classes, and ``boundary`` is Z-LDA's."""
    pooled = np.concatenate(list(by_class.values()))
    spread = float(np.ptp(pooled)) or 1.0
    edges = np.linspace(pooled.min() - spread / 8, pooled.max() + spread / 8, _BINS + 1)
    curves = []
    for colour, (name, values) in zip(colours, by_class.items(), strict=True):
        mean, sd = float(values.mean()), max(float(values.std()), spread / 500)
        x = mean + sd * np.linspace(-3.5, 3.5, 57)
        curves.append(Curve(f"{name}: Gaussian", x, stats.norm.pdf(x, mean, sd), colour))
        if len(pooled) > _MOST_DOTS:
            density = np.histogram(values, edges, density=True)[0]
            curves.append(Curve(f"{name}: histogram", (edges[1:] + edges[:-1]) / 2, density, colour, "histogram"))
        else:
            curves.append(Curve(f"{name}: each trial", values, np.zeros(len(values)), colour, "dots"))
    marks = (Mark("Z-LDA's boundary", boundary), Mark("LDA's boundary", _midpoint(by_class), is_dashed=True))
    return Plot(title, tuple(curves), marks)


def described(by_class: dict[str, Floats], boundary: float) -> str:
    sds = " and ".join(f"{values.std():.3g} for {name}" for name, values in by_class.items())
    return f"Here the SDs are {sds}; Z-LDA's boundary is at {boundary:.2f}, and LDA's at {_midpoint(by_class):.2f}."


def _midpoint(by_class: dict[str, Floats]) -> float:
    return float(np.mean([values.mean() for values in by_class.values()]))
