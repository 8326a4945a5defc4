"""What differs between the speller's kinds of stimulation, above what ``speller/stimulation/table.py`` shows."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from volition.calibration.cvep import fitter as cvep
from volition.calibration.runs import Run
from volition.calibration.speller.fitter import FITTER
from volition.calibration.speller.learning_curve import MOST_CHARACTERS, learning_curve_is_flat
from volition.evaluation.cvep import COMPARISON as CVEP_COMPARISON
from volition.evaluation.speller import COMPARISON
from volition.paradigms.decoders import checking_model
from volition.paradigms.record import Variant
from volition.signals.channels import StreamInfo
from volition.signals.events import CodeFrame, Flash
from volition.speller.calibrated import CalibratedDecoder
from volition.speller.code_decoder import CodeDecoder
from volition.speller.decoder import SpellerDecoder
from volition.speller.decoding.code_model import CodeParameters
from volition.speller.decoding.model import SpellerParameters
from volition.speller.selector import Language
from volition.speller.settings import SpellerSettings
from volition.speller.stimulation.stimulus import CVEP, MATRIX
from volition.store.models import Model


@dataclass(frozen=True, kw_only=True)
class SpellerVariant(Variant):
    """A calibration cues up to ``most_keys``, each for ``repetitions``, until ``is_enough`` says so.

    That function is given the run so far, and the person's earlier model.
    """

    make_decoder: Callable[[Model, StreamInfo, SpellerSettings, Language | None], SpellerDecoder]
    most_keys: int
    repetitions: int
    is_enough: Callable[[Run, Model | None], bool]


def _p300_decoder(
    model: Model, info: StreamInfo, settings: SpellerSettings, language: Language | None
) -> CalibratedDecoder:
    with checking_model(model) as window:
        parameters = SpellerParameters.from_arrays(model.arrays)
        float(parameters.scorer(parameters.features(window)))
        return CalibratedDecoder(info, model.preprocessing, parameters, settings, language)


def _cvep_decoder(model: Model, info: StreamInfo, settings: SpellerSettings, language: Language | None) -> CodeDecoder:
    with checking_model(model) as window:
        parameters = CodeParameters.from_arrays(model.arrays)
        np.square(parameters.innovations(window))
        return CodeDecoder(info, model.preprocessing, parameters, settings, language)


VARIANTS = {
    each.stimulation: each
    for each in (
        SpellerVariant(
            stimulation=MATRIX,
            title="Flashing keys (P300)",
            suits="For a person who can look at a key and count its flashes. It is the gentler on the eyes.",
            instructions="A key is framed. The person looks at it, and silently counts each time it flashes. "
            "This takes two to five minutes.",
            stimulus=Flash,
            fitter=FITTER,
            comparison=COMPARISON,
            starts_uncalibrated=True,
            make_decoder=_p300_decoder,
            most_keys=MOST_CHARACTERS,
            repetitions=10,
            is_enough=learning_curve_is_flat,
        ),
        SpellerVariant(
            stimulation=CVEP,
            title="Flickering keys (c-VEP)",
            suits="Often faster, for a person who can hold their gaze steady, with electrodes at the back of the head. "
            "Flicker tires the eyes more, and is riskier in epilepsy: ask the person first.",
            instructions="A key is framed, and then all the keys flicker. The person keeps looking at that key, and "
            "blinks between keys. This takes one to three minutes.",
            stimulus=CodeFrame,
            fitter=cvep.FITTER,
            comparison=CVEP_COMPARISON,
            make_decoder=_cvep_decoder,
            most_keys=cvep.MOST_KEYS,
            repetitions=cvep.SECONDS_PER_KEY,
            is_enough=cvep.has_enough_keys,
        ),
    )
}
