"""The pictures of the methods that use common spatial patterns (CSP), sparse or not."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from volition.basics.errors import abridge
from volition.calibration.details import detail_of, eeg_unit
from volition.calibration.imagery.details import DenseFilters, Patterns, TrialScores, pairs_of_filters
from volition.calibration.imagery.electrode_choice import ElectrodeChoice, stacked_filters
from volition.calibration.imagery.measures import ImageryMeasures
from volition.calibration.imagery.methods import USE_SPARSE_CSP, USE_ZLDA
from volition.calibration.imagery.weight_pictures import PER_LOG_POWER, by_class
from volition.calibration.pictures import projections
from volition.calibration.pictures.panels import Bars, Curve, Plot, Plots, Scale, ScalpMaps
from volition.calibration.pictures.picture import Picture
from volition.imagery.parameters import FilterScorer, ImageryParameters
from volition.signals.arrays import Floats
from volition.store.models import Model

_MOST_MAPS = 12


def csp_pictures(model: Model, parameters: ImageryParameters) -> Iterator[Picture]:
    maps = _Maps(model, parameters)
    yield _filters(maps)
    if maps.patterns:
        yield _patterns(maps, maps.patterns)
    if choice := detail_of(model, ElectrodeChoice):
        yield _electrodes(choice, model)
    if isinstance(scorer := parameters.scorers[0], FilterScorer):
        yield _classifier(maps, scorer)
    if found := detail_of(model, TrialScores):
        yield _projections(found, parameters.classes)


class _Maps:
    """A model's filters, and those of them that are drawn: all, or the first few for each pair of classes."""

    def __init__(self, model: Model, parameters: ImageryParameters) -> None:
        self.model, self.classes, self.filters = model, parameters.classes, stacked_filters(parameters.scorers)
        self.patterns, self.dense = detail_of(model, Patterns), detail_of(model, DenseFilters)
        self.powers = self.patterns.powers if self.patterns else None
        self.name = "sparse CSP" if model.method in USE_SPARSE_CSP else "CSP"
        self.band = "{:g}–{:g} Hz".format(*parameters.scorers[0].band_hz)
        self._pairs = pairs_of_filters(len(self.filters), len(self.classes))
        each = _MOST_MAPS // len(set(self._pairs))
        self._drawn = [index for index, pair in enumerate(self._pairs) if index - self._pairs.index(pair) < each]
        self.note = (
            f" The first {each} of each pair of classes are drawn." if len(self._drawn) < len(self._pairs) else ""
        )

    def title(self, index: int, powers: Floats | None) -> str:
        """A filter's number, and the class in which its output has more power."""
        pair = self._pairs[index]
        if powers is None:
            return f"{index + 1}: {self.classes[pair[0]]} against {self.classes[pair[1]]}"
        less, more = sorted(pair, key=lambda each: powers[index, each])
        ratio = powers[index, more] / max(powers[index, less], 1e-30)
        return f"{index + 1}: {self.classes[more]} > {self.classes[less]} ({ratio:.1f}×)"

    def panel(self, heading: str, values: Floats, powers: Floats | None, scale: Scale, is_field: bool) -> ScalpMaps:
        titles, channels = tuple(self.title(index, powers) for index in self._drawn), self.model.preprocessing.channels
        return ScalpMaps(heading, titles, channels, values[self._drawn], scale, is_field, shares_scale=False)


def _filters(maps: _Maps) -> Picture:
    scale = Scale(f"weight per {eeg_unit(maps.model)}", marks_zeros=True)
    panels = [maps.panel(f"The model's filters: {maps.name}", maps.filters, maps.powers, scale, False)]
    caption = (
        f"A filter mixes the electrodes into one signal, whose power at {maps.band} differs most between two classes. "
        + ("Its title says which class has more power, and how many times more. " if maps.patterns else "")
    )
    if maps.model.method in USE_SPARSE_CSP:
        caption += (
            f"Each sparse filter keeps at most {np.count_nonzero(maps.filters, axis=1).max()} of the "
            f"{maps.filters.shape[1]} electrodes, and grey ones have no weight. An elastic net chose them, to "
            "approximate a dense filter. One near 1.0× tells little alone, though the classifier may use it to "
            f"cancel what the others share. Together the filters use {maps.filters.any(axis=0).sum()}. "
        )
    if maps.dense:
        heading = "For comparison: the dense filters from which they were made"
        panels.append(maps.panel(heading, maps.dense.filters, maps.dense.powers, scale, False))
    caption += (
        "Each map has its own colour scale. A weight may be there to cancel noise, and a filter's sign means nothing."
    )
    return Picture("filters", f"The filters of {maps.name}", caption + maps.note, tuple(panels))


def _patterns(maps: _Maps, found: Patterns) -> Picture:
    scale = Scale(f"amplitude, in {eeg_unit(maps.model)}")
    panels = [
        maps.panel(f"The patterns of the model's filters: {maps.name}", found.patterns, found.powers, scale, True)
    ]
    if maps.dense:
        heading = "For comparison: the patterns of the dense filters"
        panels.append(maps.panel(heading, maps.dense.patterns, maps.dense.powers, scale, True))
    return Picture(
        "patterns",
        f"The patterns of {maps.name}",
        "How strongly the signal that each filter extracts appears at every electrode. Read these, and not the "
        "filters, for where a rhythm comes from. Imagery lowers power over the opposite hemisphere, so “left > "
        "right” should peak around C3, and “right > left” around C4; the feet show at Cz. A peak at the forehead or "
        "the temples may be eyes or muscle. Red and blue are opposite signs, and not more and less power."
        + (" A sparse filter's pattern is dense too, since its signal reaches every electrode." if maps.dense else "")
        + maps.note,
        tuple(panels),
    )


def _electrodes(choice: ElectrodeChoice, model: Model) -> Picture:
    channels, measures = model.preprocessing.channels, model.findings.measured(ImageryMeasures)
    order, accuracies = np.argsort(-choice.shares, kind="stable"), choice.accuracies
    best = float(accuracies.max())
    error = float(np.sqrt(max(best * (1 - best), 1 / measures.trials) / measures.trials))
    enough = int(choice.counts[np.argmax(accuracies >= best - error)])
    advice = "No smaller set comes within that of the best. The line shows what fewer would cost."
    if not model.findings.better_than_chance:
        advice = "This model is no better than chance, so the ranking may be noise. Choose no electrodes by it."
    elif enough < len(channels):
        names = abridge([channels[row] for row in order[:enough]], enough)
        advice = (
            f"The fewest electrodes within that of the best are {enough}: {names}. To keep only those, calibrate "
            "again with --channels, and check the result on a new recording."
        )
    curves = (
        Curve("held-out trials", choice.counts, 100 * accuracies, style="marked"),
        Curve("chance", choice.counts[[0, -1]], np.full(2, 100 / len(measures.classes)), None, "dashed"),
    )
    return Picture(
        "electrodes",
        "Accuracy against the number of electrodes",
        "The bars rank the electrodes by their share of the model's filter weights, where a filter counts by how "
        "well it tells the classes apart (r²). The line is the accuracy when the method is fitted again on only the "
        "top few. That ranking is made afresh without the held-out trials, so it may differ from the bars. One trial "
        f"of the {measures.trials} is {100 / measures.trials:.0f} percentage points, and the best point is uncertain "
        f"by at least {100 * error:.0f}. {advice}",
        (
            Bars(
                ("share",),
                tuple(channels[row] for row in order),
                "electrode",
                100 * choice.shares[None, order],
                "% of the weight",
            ),
            Plots((Plot("", curves),), "electrodes kept", "% of trials correct", (0, 104), "counts"),
        ),
    )


def _classifier(maps: _Maps, scorer: FilterScorer) -> Picture:
    name, weights = "Z-LDA" if maps.model.method in USE_ZLDA else "LDA", by_class(scorer.weights, maps.classes)
    titles = tuple(maps.title(index, maps.powers) for index in range(len(maps.filters)))
    reading = "A bar above zero counts for its class."
    if len(maps.classes) == 2:
        reading = f"A bar above zero counts for {maps.classes[1]}, and one below for {maps.classes[0]}."
    return Picture(
        "weights",
        f"The weights of {name}",
        f"{name} adds up the log power of each filter's signal, times these weights. {reading}",
        (Bars(tuple(weights), titles, "filter", np.array(list(weights.values())), PER_LOG_POWER),),
    )


def _projections(found: TrialScores, classes: tuple[str, ...]) -> Picture:
    plots = []
    for first, second in combinations(range(len(classes)), 2):
        projected = found.scores[:, second] - found.scores[:, first]
        pair = {classes[index]: projected[found.truth == index] for index in (first, second)}
        plots.append(
            projections.projections_plot(f"{classes[second]} against {classes[first]}", pair, (first, second), 0.0)
        )
    here = "With over two classes, each boundary is as near to that as the others allow."
    if len(classes) == 2:
        here = f"{projections.described(pair, 0.0)} A trial to the right of the boundary is taken for {classes[1]}."
    return Picture(
        "projections",
        "The projections, and the boundaries of Z-LDA and LDA",
        "The scores of the trials that the model was fitted on, which overlap less than new ones will. "
        f"{projections.HOW_TO_READ} {here}",
        (Plots(tuple(plots), "score: the trial projected on the weights", "density within the class"),),
    )
