"""What each speller method kept, and why. A method with no details of its own shows its weights."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from volition.calibration.details import detail_of
from volition.calibration.pictures import projections
from volition.calibration.pictures.captions import ranked, weights_in_words
from volition.calibration.pictures.panels import Curve, Heatmaps, Plot, Plots, Scale, ScalpMaps
from volition.calibration.pictures.picture import Picture
from volition.calibration.speller.details import Divergence, Parts, Projections, RegularisationPath, SpatialFilters
from volition.calibration.speller.methods import METHODS
from volition.classifiers.divergence import VARIANTS, penalty_weights
from volition.signals.arrays import Floats
from volition.speller.decoding.model import SpellerParameters
from volition.store.models import Model

AFTER_FLASH = "ms after the flash"
_WEIGHT = Scale("score per SD of the channel", ends=("non-target", "target"), marks_zeros=True)
_HOW_TO_READ_WEIGHTS = (
    "A rise of the EEG in a red cell counts for a target, and in a blue cell against it, by so much for each "
    "standard deviation (SD) of that channel. The largest weights need not lie where the ERP is largest: opposite "
    "weights on neighbouring channels or moments subtract the noise that those share. So judge by the ERP where the "
    "response is, and by the weights what the model needs."
)
_NAMED_WEIGHTS = 3


def bin_centres_ms(parameters: SpellerParameters) -> Floats:
    count = parameters.scorer.linear.weights.shape[1]
    return (np.arange(count) + 0.5) * 1000 * parameters.epoch_s / count


def method_pictures(model: Model, parameters: SpellerParameters) -> Iterator[Picture]:
    maps = _Maps(model, parameters)
    if divergence := detail_of(model, Divergence):
        yield _divergence(maps, divergence.nats)
        if model.method in VARIANTS and model.method != "sda":
            yield _penalties(maps, divergence.nats)
    if parts := detail_of(model, Parts):
        yield _parts(maps, parts)
    else:
        yield _weights(maps, parameters.scorer.linear.weights, has_xdawn=parameters.scorer.xdawn is not None)
    if path := detail_of(model, RegularisationPath):
        yield _path(maps, path)
    if found := detail_of(model, Projections):
        yield _projections(found)
    if fisher := detail_of(model, SpatialFilters):
        caption = "Each mixes the channels into a signal in which the classes' ERPs differ most. LDA sees only these."
        yield _filters(maps, "Fisher's spatial filters", caption, fisher.filters)
    if xdawn := parameters.scorer.xdawn:
        caption = (
            "The third part of the score. Each filter mixes the channels into one signal in which the ERP stands out, "
            "the clearest first. This part reads how those signals covary with the mean ERP, so it has no weight for "
            "each moment."
        )
        yield _filters(maps, "xDAWN's spatial filters", caption, xdawn.filters)


class _Maps:
    """A model's channels and moments, and its method's name."""

    def __init__(self, model: Model, parameters: SpellerParameters) -> None:
        self.model, self.channels, self.times_ms = model, model.preprocessing.channels, bin_centres_ms(parameters)
        self.method = METHODS[model.method].title if model.method in METHODS else model.method

    def panel(self, maps: dict[str, Floats], scale: Scale) -> Heatmaps:
        return Heatmaps(tuple(maps), self.channels, self.times_ms, AFTER_FLASH, np.array(list(maps.values())), scale)

    def in_words(self, who: str, weights: Floats) -> str:
        return weights_in_words(who, weights, self.channels, self.times_ms, "ms")

    def name_of(self, feature: int) -> str:
        row, column = divmod(feature, len(self.times_ms))
        return f"{self.channels[row]} at {self.times_ms[column]:.0f} ms"


def _divergence(maps: _Maps, nats: Floats) -> Picture:
    use = f"{maps.method} penalises a weight less where this is high."
    if maps.model.method == "sda":
        use = "SDA makes no use of it, and penalises every weight alike. GSDA and KLSDA do use it."
    elif maps.model.method not in VARIANTS:
        use = "The model's GSDA part penalises a weight less where this is high."
    return Picture(
        "divergence",
        "Where and when the responses differ",
        "The symmetric Kullback-Leibler divergence J between the histograms of targets and non-targets. Darker is "
        "more telling. Each cell is judged alone, and chance gives every cell a little, so trust patches more than "
        f"single cells. It is highest on {ranked(nats.max(axis=1), maps.channels)}, with its peak on "
        f"{maps.name_of(int(nats.argmax()))}. {use}",
        (maps.panel({"Target against non-target": nats}, Scale("KL divergence (nats)", is_signed=False)),),
    )


def _penalties(maps: _Maps, nats: Floats) -> Picture:
    first, second = (each.reshape(nats.shape) for each in penalty_weights(nats.ravel(), maps.model.method))
    diagonals = {"D1, in the L1 penalty": first, "D2, in the ridge penalty": second}
    logs = {title + (": 1 everywhere" if np.all(each == 1) else ""): np.log2(each) for title, each in diagonals.items()}
    scale = Scale("log₂ of the penalty's factor", ends=("lighter penalty", "heavier penalty"))
    return Picture(
        "penalties",
        f"The penalties of {maps.method}",
        f"{maps.method} minimises ‖Yθ − Xβ‖² + λ1‖D1 β‖₁ + λ2‖D2 β‖², where X holds the flashes, Yθ their classes as "
        "numbers, and β the weights. These maps are the diagonals of D1 and D2, which come from the divergence. A "
        "weight in a blue cell is penalised less, so it is more likely to be kept. White is the even penalty of SDA, "
        "and each step of the scale doubles it.",
        (maps.panel(logs, scale),),
    )


def _weights(maps: _Maps, weights: Floats, has_xdawn: bool) -> Picture:
    who = "The model's linear part" if has_xdawn else maps.method
    origin = " It is the sum of GSDA and block-Toeplitz LDA." if has_xdawn else ""
    if maps.model.findings.adapted_from:
        who, origin = "This model", f" {maps.method} fitted them, and they have since been adapted during use."
    return Picture(
        "weights",
        "The model's weights" if has_xdawn or maps.model.findings.adapted_from else f"The weights of {maps.method}",
        f"{maps.in_words(who, weights)}{origin} {_HOW_TO_READ_WEIGHTS}",
        (maps.panel({"Target against non-target": weights}, _WEIGHT),),
    )


def _parts(maps: _Maps, parts: Parts) -> Picture:
    return Picture(
        "weights",
        "The weights of the two linear parts",
        "The score is the sum of three parts of equal SD: these two, and xDAWN below. "
        f"{maps.in_words('The GSDA part', parts.gsda)} {maps.in_words('Block-Toeplitz LDA', parts.toeplitz)} "
        f"{_HOW_TO_READ_WEIGHTS}",
        (maps.panel({"GSDA": parts.gsda, "Block-Toeplitz LDA": parts.toeplitz}, _WEIGHT),),
    )


def _path(maps: _Maps, path: RegularisationPath) -> Picture:
    penalties, is_active = path.l1_penalties, path.weights != 0
    entries, curves = is_active.argmax(axis=0), []
    order = np.argsort(entries, kind="stable")
    named = list(dict.fromkeys([*order[:_NAMED_WEIGHTS], *np.argsort(-np.abs(path.weights[-1]))[:_NAMED_WEIGHTS]]))
    for column in order:
        knots, name = slice(max(0, entries[column] - 1), None), maps.name_of(int(path.features[column]))
        curve = Curve(name, penalties[knots], path.weights[knots, column], None, "faint")
        curves.append(replace(curve, colour=named.index(column), style="line") if column in named else curve)
    counts, x_unit = is_active.sum(axis=1), "λ1 (the model is at the right-hand end)"
    count = Plot("", (Curve("count", penalties, counts),))
    return Picture(
        "path",
        "The regularisation path",
        "Each line is one weight. At the left the L1 penalty λ1 is so high that all are zero. As it falls they enter "
        "one by one. The first three to enter, and the three that end largest, are named. An early one can shrink "
        f"again, once others explain the same with less noise. The model has {counts[-1]} weights, at λ1 = "
        f"{penalties[-1]:.3g} and λ2 = {path.l2_penalty:.3g}. {_why_it_ends(maps.model)}",
        (
            Plots((Plot("", tuple(curves)),), x_unit, _WEIGHT.unit, x_scale="falling log", height_inches=2.8),
            Plots((count,), x_unit, "non-zero weights", x_scale="falling log", height_inches=1.2),
        ),
    )


def _why_it_ends(model: Model) -> str:
    if (model.options.parameters or {}).get("selection") == "cv":
        return "That point was chosen on held-out characters."
    return "It stops at the limit that max_nonzero or max_l1 sets, and not because more weights would be useless."


def _projections(found: Projections) -> Picture:
    by_class = {"non-target": found.non_target, "target": found.target}
    plot = projections.projections_plot("", by_class, (1, 0), found.boundary)
    return Picture(
        "projections",
        "The projections, and the boundaries of Z-LDA and LDA",
        "The scores of the flashes that the model was fitted on, which overlap less than new ones will. "
        f"{projections.HOW_TO_READ} {projections.described(by_class, found.boundary)} The speller adds up scores over "
        "flashes and applies no boundary, so it types the same with either.",
        (
            Plots(
                (plot,), "score: the flash projected on the weights, in SDs of all flashes", "density within the class"
            ),
        ),
    )


def _filters(maps: _Maps, title: str, caption: str, filters: Floats) -> Picture:
    titles = tuple(f"Filter {number + 1}" for number in range(len(filters)))
    scale = Scale("weight per SD of the channel")
    panel = ScalpMaps("Target against non-target", titles, maps.channels, filters, scale, shares_scale=False)
    return Picture("filters", title, f"{caption} A filter's sign means nothing.", (panel,))
