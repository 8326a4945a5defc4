"""The pictures of an imagery model: the person's rhythms, the method's own pictures, and its mistakes."""

from collections.abc import Iterator

import numpy as np

from volition.calibration.details import detail_of
from volition.calibration.imagery.csp_pictures import csp_pictures
from volition.calibration.imagery.measures import ImageryMeasures
from volition.calibration.imagery.rhythms import ErdCourse, RSquared
from volition.calibration.imagery.weight_pictures import opti_pictures, tangent_picture
from volition.calibration.pictures.captions import ranked
from volition.calibration.pictures.panels import Curve, Heatmaps, Mark, Plot, Plots, Scale, ScalpMaps
from volition.calibration.pictures.picture import Picture
from volition.imagery.parameters import ImageryParameters, SpectrumScorer, TangentScorer
from volition.signals.electrodes import distances
from volition.store.models import Model

_MOTOR_CORTEX = ("C3", "Cz", "C4")
_NEAR = 0.25  # A neighbour in the 10-10 system.
_IMAGERY_FROM_S = 0.5


def pictures(model: Model) -> Iterator[Picture]:
    measures = model.findings.measured(ImageryMeasures)
    parameters = ImageryParameters.from_arrays(model.arrays, measures.classes)
    if r_squared := detail_of(model, RSquared):
        yield _r_squared(r_squared, model.preprocessing.channels, measures.classes)
    if erd := detail_of(model, ErdCourse):
        yield _erd(erd, model.preprocessing.channels, measures)
    if isinstance(first := parameters.scorers[0], TangentScorer):
        yield tangent_picture(model, parameters)
    elif isinstance(first, SpectrumScorer):
        yield from opti_pictures(model, first, measures)
    else:
        yield from csp_pictures(model, parameters)
    if measures.confusion:
        yield _confusion(measures)


def _r_squared(found: RSquared, channels: tuple[str, ...], classes: tuple[str, ...]) -> Picture:
    row, column = np.unravel_index(found.shares.argmax(), found.shares.shape)
    scale = Scale("r² (share of the variance)", is_signed=False)
    return Picture(
        "r-squared",
        "Where the movements differ",
        "The share of the variance of each rhythm's log power that the cue explains. Darker is more telling. Hands "
        "should show at C3 and C4, and feet at Cz, near 10 or 20 Hz. Here it is highest on "
        f"{ranked(found.shares.max(axis=1), channels)}, with its peak on {channels[row]} at "
        f"{found.bins_hz[column]:.0f} Hz. Neighbouring electrodes see much the same, so their rows are alike. This "
        "shows the filtered EEG, and not the method.",
        (Heatmaps((" against ".join(classes),), channels, found.bins_hz, "Hz", found.shares[None], scale),),
    )


def _erd(erd: ErdCourse, channels: tuple[str, ...], measures: ImageryMeasures) -> Picture:
    during = erd.percentages[..., erd.times_s >= _IMAGERY_FROM_S].mean(axis=-1)
    nearest = (distances(channels, [centre]) for centre in _MOTOR_CORTEX)
    rows, which = list(dict.fromkeys(int(each.argmin()) for each in nearest if each.min() < _NEAR)), ""
    if len(rows) < 2:
        rows, which = (
            sorted(np.argsort(-np.ptp(during, axis=0))[:3]),
            " The plots are of the channels that differ most.",
        )
    plots = tuple(
        Plot(
            channels[row],
            tuple(Curve(name, erd.times_s, erd.percentages[k, row], k) for k, name in enumerate(measures.classes)),
            (Mark("cue", 0.0, is_dashed=True),),
        )
        for row in rows
    )
    shown, unit = erd.percentages[:, rows], "% change in power"
    scale = Scale(unit, ends=("less power (ERD)", "more power (ERS)"))
    heading = f"The mean from {_IMAGERY_FROM_S:g} s after the cue"
    return Picture(
        "erd",
        "ERD over time",
        f"Each class's power at {measures.band_hz[0]:g}–{measures.band_hz[1]:g} Hz, against the power just before the "
        "cue. Imagining a movement lowers it, which is event-related desynchronisation (ERD): at C4 for the left hand, "
        "at C3 for the right, and at Cz for the feet. If no rest comes before a cue, the baseline is the end of the "
        f"trial before.{which}",
        (
            Plots(plots, "seconds after the cue", unit, (shown.min() - 5, shown.max() + 5), height_inches=1.7),
            ScalpMaps(heading, measures.classes, channels, during, scale, is_field=True),
        ),
    )


def _confusion(measures: ImageryMeasures) -> Picture:
    counts, classes = np.array([measures.confusion]), measures.classes
    return Picture(
        "confusion",
        "Confusion matrix",
        "What held-out trials were taken for. Those on the diagonal were correct.",
        (Heatmaps(("",), classes, classes, "taken for", counts, Scale("trials", is_signed=False), "cued"),),
    )
