"""The pictures of a speller model: the person's ERP, the method's own pictures, and the accuracy to expect."""

from collections.abc import Iterator

import numpy as np

from volition.calibration.details import detail_of, eeg_unit
from volition.calibration.pictures.panels import Curve, Plot, Plots, Scale, ScalpMaps
from volition.calibration.pictures.picture import Picture
from volition.calibration.speller.details import MeanResponses
from volition.calibration.speller.measures import SpellerMeasures
from volition.calibration.speller.method_pictures import AFTER_FLASH, bin_centres_ms, method_pictures
from volition.speller.decoding.model import SpellerParameters
from volition.store.models import Model

_MOST_PLOTS = 8
_SCALP_MAPS, _BINS_EACH, _FIRST_BIN = 6, 4, 4  # From 89 to 622 ms.


def pictures(model: Model) -> Iterator[Picture]:
    parameters = SpellerParameters.from_arrays(model.arrays)
    if responses := detail_of(model, MeanResponses):
        yield _average_responses(model, parameters, responses)
        yield _erp_on_scalp(model, parameters, responses)
    yield from method_pictures(model, parameters)
    yield _accuracy(model.findings.measured(SpellerMeasures))


def _average_responses(model: Model, parameters: SpellerParameters, responses: MeanResponses) -> Picture:
    names, times_ms = model.preprocessing.channels, bin_centres_ms(parameters)
    effects = np.abs(responses.target - responses.non_target).max(axis=1) / parameters.scales
    plots = tuple(
        Plot(
            names[row],
            (
                Curve("non-target (other keys)", times_ms, responses.non_target[row], None, "dashed"),
                Curve("target (the attended key)", times_ms, responses.target[row]),
            ),
        )
        for row in sorted(np.argsort(-effects)[:_MOST_PLOTS])
    )
    which = f" These are the {len(plots)} channels where they part most." if len(plots) < len(names) else ""
    return Picture(
        "erp",
        "Average responses",
        "The mean EEG after a flash, as the model receives it: filtered, clipped and averaged in bins. The further "
        f"the two lines part, the easier it is to tell which key was meant.{which} Each plot has its own scale. This "
        "shows the EEG, and not the method.",
        (Plots(plots, AFTER_FLASH, eeg_unit(model), height_inches=1.15),),
    )


def _erp_on_scalp(model: Model, parameters: SpellerParameters, responses: MeanResponses) -> Picture:
    difference = responses.target - responses.non_target
    bin_ms = 1000 * parameters.epoch_s / difference.shape[1]
    starts = _FIRST_BIN + _BINS_EACH * np.arange(_SCALP_MAPS)
    maps = ScalpMaps(
        "Target minus non-target",
        tuple(f"{start * bin_ms:.0f}–{(start + _BINS_EACH) * bin_ms:.0f} ms" for start in starts),
        model.preprocessing.channels,
        np.array([difference[:, start : start + _BINS_EACH].mean(axis=1) for start in starts]),
        Scale(eeg_unit(model), ends=("target lower", "target higher")),
        is_field=True,
    )
    return Picture(
        "erp-scalp",
        "The ERP across the electrodes",
        "The difference between the two average responses, at six times after the flash. A P300 is usually red "
        "around Cz and Pz, at 300 to 500 ms, and an N200 blue at the back of the head, before it. Another reference "
        "electrode can reverse both, and the screen's delay can move them. Neither is a fault, because the model "
        "learns this person's ERP as it is.",
        (maps,),
    )


def _accuracy(measures: SpellerMeasures) -> Picture:
    percentages = 100 * np.array(measures.accuracy_by_repetitions)
    plot = Plot("", (Curve("accuracy", np.arange(len(percentages)) + 1, percentages, style="marked"),))
    return Picture(
        "accuracy",
        "Accuracy against repetitions",
        "How often the right key would win after each number of repetitions, on 6×6 keys with no word prediction. It "
        f"is resampled from {measures.flashes} held-out flashes, of which {measures.targets} were targets, so it is "
        "an estimate for this sitting. In use, typing stops as soon as a key is sure.",
        (Plots((plot,), "repetitions", "% of keys right", (0, 104), "counts", 1.8),),
    )
