"""What a recorded run typed, without decoding it again."""

import numpy as np

from volition.calibration.runs import Run
from volition.paradigms.decoders import recorded_decisions, recorded_settings
from volition.speller import NAME
from volition.speller.attempt import Selection
from volition.speller.layout import CALL, Layout
from volition.speller.prediction.prospect import Prospect
from volition.speller.settings import SpellerSettings
from volition.speller.typist import Typist

_OF_REST = ((0, "wake"), (1, "call"))


def typed_text(run: Run) -> str:
    settings = recorded_settings(SpellerSettings, run, NAME)
    chosen = [
        (each.key, each.symbol) for each in recorded_decisions(Selection, run) if each.key is not None and each.symbol
    ]
    if not settings.layout:
        return "".join(symbol for _, symbol in chosen).replace("_", " ")
    typist = Typist(Layout.of(settings.layout), settings.has_screens, settings.sends)
    for key, symbol in chosen:
        typist.prospect = Prospect((symbol.removesuffix("_"),) * len(typist.keys))
        if (key, symbol) in _OF_REST and settings.has_screens and typist.keys[key] != CALL:
            typist.paused = True  # It may have gone to rest by itself.
        if 0 <= key < len(typist.keys):
            typist.press(key, np.ones(len(typist.keys)))
    return " ".join(typist.transcript.split())
