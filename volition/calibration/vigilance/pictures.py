"""The pictures of a vigilance model."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from volition.calibration.details import Detail, detail_of
from volition.calibration.pictures.captions import weights_in_words
from volition.calibration.pictures.panels import Curve, Heatmaps, Plot, Plots, Scale
from volition.calibration.pictures.picture import Picture
from volition.calibration.vigilance.measures import VigilanceMeasures, held_out_step
from volition.signals.arrays import Floats
from volition.signals.packing import unpack
from volition.store.models import Model
from volition.vigilance.decoder import BIN_HZ, HOP_S, VigilanceParameters


@dataclass(frozen=True)
class Components(Detail):
    """``loadings`` is components x channels x bins, and ``coefficients`` are those of the regression on them."""

    stored_as = "components"
    loadings: Floats
    coefficients: Floats


def pictures(model: Model) -> Iterator[Picture]:
    weights = unpack(VigilanceParameters, model.arrays, "trace").weights
    channels, bins_hz = model.preprocessing.channels, np.arange(1.0, weights.shape[1] + 1, dtype=float) * BIN_HZ
    yield _trace(model.findings.measured(VigilanceMeasures))
    if components := detail_of(model, Components):
        yield _loadings(components, channels, bins_hz)
    scale = Scale("drowsiness per unit of ln power", ends=("alert", "drowsy"), marks_zeros=True)
    yield Picture(
        "weights",
        "The model's weights",
        "The components' loadings, each times its coefficient, added up. More power in a red cell counts as drowsy, "
        f"and in a blue cell as alert. {weights_in_words('The model', weights, channels, bins_hz, 'Hz')}",
        (Heatmaps(("Drowsy against alert",), channels, bins_hz, "Hz", weights[None], scale),),
    )


def _trace(measures: VigilanceMeasures) -> Picture:
    labels, estimates = np.array(measures.held_out)
    times_s = np.arange(len(labels)) * held_out_step(measures.windows) * HOP_S
    curves = (Curve("held-out estimate", times_s, estimates), Curve("label", times_s, labels, 1, "dashed"))
    return Picture(
        "trace",
        "Estimate against label",
        "Each stretch is estimated by the same method, fitted without that stretch. The closer the two lines, the "
        f"better. They correlate at {measures.correlation:.2f}.",
        (
            Plots(
                (Plot("", curves),),
                "seconds of labelled EEG, with the recordings end to end",
                "drowsiness (0 alert, 1 drowsy)",
            ),
        ),
    )


def _loadings(components: Components, channels: tuple[str, ...], bins_hz: Floats) -> Picture:
    loadings = components.loadings
    most, size = int(np.count_nonzero(loadings, axis=(1, 2)).max()), loadings[0].size
    name, count = "PCA", f"Each uses all {size} channels and frequencies."
    if most < size:
        name, count = "sparse PCA", f"Each keeps at most {most} of {size} loadings, and grey cells are zero."
    titles = tuple(
        f"Component {number}, coefficient {each:+.2g}" for number, each in enumerate(components.coefficients, 1)
    )
    return Picture(
        "loadings",
        f"The loadings of {name}",
        f"The {len(loadings)} components in which the log spectrum varies most, found without the labels. {count} A "
        "component's coefficient is the change in drowsiness for one unit of it. With a positive coefficient, more "
        "power in its red cells counts as drowsy, and with a negative one as alert.",
        (
            Heatmaps(
                titles,
                channels,
                bins_hz,
                "Hz",
                loadings,
                Scale("loading (each component has length 1)", marks_zeros=True),
            ),
        ),
    )
