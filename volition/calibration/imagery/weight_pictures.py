"""The pictures of the imagery methods that weight channels directly: the default method, and OPTI."""

from collections.abc import Iterator, Sequence

import numpy as np

from volition.calibration.details import detail_of
from volition.calibration.imagery.averaged import Part
from volition.calibration.imagery.details import OptiPenalties, OptiTransfer, Parts
from volition.calibration.imagery.measures import ImageryMeasures
from volition.calibration.pictures.captions import weights_in_words
from volition.calibration.pictures.panels import Heatmaps, Scale, ScalpMaps
from volition.calibration.pictures.picture import Picture
from volition.imagery.parameters import ImageryParameters, SpectrumScorer, TangentScorer
from volition.signals.arrays import Floats
from volition.store.models import Model

PER_LOG_POWER = "score per unit of ln power"
_PARTS = {
    Part.OWN: ("This person's classifier", "one fitted to this person's trials"),
    Part.ERD: ("The usual contrast of C3 with C4", "a fixed contrast of C3 with C4, as in most people"),
    Part.TRANSFER: ("Other people's classifiers", "the mean of other people's"),
}


def by_class(weights: Floats, classes: Sequence[str]) -> dict[str, Floats]:
    """The weights to show, from (...) x classes. Of two classes' scores only the difference counts."""
    if len(classes) == 2:
        return {f"{classes[1]} against {classes[0]}": weights[..., 1] - weights[..., 0]}
    return {f"{name} against the rest": weights[..., index] for index, name in enumerate(classes)}


def weight_scale(classes: Sequence[str]) -> Scale:
    ends = (classes[0], classes[1]) if len(classes) == 2 else ("other classes", "this class")
    return Scale(PER_LOG_POWER, ends=ends, marks_zeros=True)


def _how_to_read(classes: Sequence[str]) -> str:
    if len(classes) == 2:
        return f"More power where it is red counts for {classes[1]}, and where it is blue for {classes[0]}."
    return "More power where it is red counts for that map's class, and where it is blue against it."


def tangent_picture(model: Model, parameters: ImageryParameters) -> Picture:
    classes = parameters.classes

    def panel(heading: str, bands_hz: Floats, diagonals: Floats) -> ScalpMaps:
        titles, maps = [], []
        bands = [f"{low_hz:g}–{high_hz:g} Hz" for low_hz, high_hz in bands_hz]
        if len(bands) > 1 and np.all(diagonals == diagonals[0]):
            bands, diagonals = ["Each band"], diagonals[:1]
        for band, diagonal in zip(bands, diagonals, strict=True):
            for name, values in by_class(diagonal, classes).items():
                titles.append(f"{band}: {name}")
                maps.append(values)
        return ScalpMaps(heading, tuple(titles), model.preprocessing.channels, np.array(maps), weight_scale(classes))

    title, panels = "The model's weights", []
    if parts := detail_of(model, Parts):
        kinds = [Part(kind) for kind in np.unique(parts.kinds)]
        for kind in kinds:
            panels.append(
                panel(_PARTS[kind][0], parts.bands_hz[parts.kinds == kind], parts.diagonals[parts.kinds == kind])
            )
        title = "The weights of each part" if len(kinds) > 1 else title
        what = (
            f"The score adds up these classifiers in the tangent space: {'; '.join(_PARTS[kind][1] for kind in kinds)}."
        )
    else:
        scorers = [each for each in parameters.scorers if isinstance(each, TangentScorer)]
        diagonals = np.array([np.einsum("iik->ik", each.weights) for each in scorers])
        panels.append(panel("All parts together", np.array([each.band_hz for each in scorers]), diagonals))
        what = "The score adds up a classifier in the tangent space of each band."
    return Picture(
        "weights",
        title,
        f"{what} The maps show the weight on each channel's log power, after whitening. {_how_to_read(classes)} "
        "Imagining one hand lowers the power on the other side of the head. So more power at C3 should count for the "
        "left hand, and at C4 for the right. The model also weights each pair of channels, which is not drawn.",
        tuple(panels),
    )


def opti_pictures(model: Model, scorer: SpectrumScorer, measures: ImageryMeasures) -> Iterator[Picture]:
    channels, classes = model.preprocessing.channels, measures.classes
    bins_hz = scorer.band_hz[0] + np.arange(scorer.weights.shape[1])
    maps, scale = by_class(scorer.weights, classes), weight_scale(classes)
    weights, transfer = np.array(list(maps.values())), detail_of(model, OptiTransfer)
    shown, titles = weights, tuple(maps)
    if transfer:
        shown = np.concatenate([weights, transfer.alone])
        titles = tuple(f"{how}: {name}" for how in ("With others (the model)", "Without others") for name in maps)
    yield Picture(
        "weights",
        "The channels and frequencies that OPTI chose",
        f"{weights_in_words('OPTI', weights, channels, bins_hz, 'Hz')} {_how_to_read(classes)} "
        f"{_why_chosen(model, measures, weights, transfer)} Of cells that tell the same, it keeps one. It whitens the "
        "EEG first, so it needs every electrode, even those that have no weight here.",
        (Heatmaps(titles, channels, bins_hz, "Hz", shown, scale),),
    )
    totals = Scale("sum over frequencies of the absolute weights", is_signed=False, marks_zeros=True)
    yield Picture(
        "channels",
        "OPTI's channels on the scalp",
        "The same weights, added up for each channel whatever their sign. Grey channels have none. Whitening mixes a "
        "little of every electrode into each channel, so to use fewer, calibrate again with --channels.",
        (ScalpMaps("Where the weight is", titles, channels, np.abs(shown).sum(axis=2), totals),),
    )
    if transfer:
        sizes = Scale("mean distance, in SDs of this person's trials", is_signed=False)
        yield Picture(
            "other-people",
            "Where other people differ from this one",
            "How far each other person's mean log power is from this person's, averaged over them. OPTI's penalty ν "
            "asks that the score be the same for each person's mean. So it avoids dark cells, or sets their weights "
            "against each other so that the differences cancel.",
            (Heatmaps(("All classes together",), channels, bins_hz, "Hz", transfer.differences[None], sizes),),
        )


def _why_chosen(model: Model, measures: ImageryMeasures, weights: Floats, transfer: OptiTransfer | None) -> str:
    if not (penalties := detail_of(model, OptiPenalties)):
        return ""
    given = model.options.parameters or {}
    how = {name: "chosen by cross-validation" if value == "auto" else "as set" for name, value in given.items()}
    sparsity = f"The penalty λ = {penalties.l1_penalty:.3g} ({how['l1_penalty']}) sets the others to zero."
    if not transfer:
        return f"{sparsity} No other people were used, so this is OPTI2. Calibrate with --transfer to add them."
    people = f"{measures.transfer_people} other {'person' if measures.transfer_people == 1 else 'people'}"
    nu = f"With {people}, ν = {penalties.transfer_penalty:.3g} ({how['transfer_penalty']})"
    if not penalties.transfer_penalty:
        return f"{sparsity} {nu}, so they changed nothing. Set transfer_penalty to see their effect."
    both = np.count_nonzero((weights != 0) & (transfer.alone != 0))
    return (
        f"{sparsity} {nu} steers it away from the ways in which people differ, which makes it OPTI3. Without them, "
        f"the same λ keeps {np.count_nonzero(transfer.alone)} weights, and the two have {both} in common."
    )
