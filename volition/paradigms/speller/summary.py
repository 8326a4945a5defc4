"""What a recorded run typed, without decoding it again."""

import numpy as np

from volition.calibration.runs import Run
from volition.paradigms.decoders import recorded_decisions, recorded_settings
from volition.speller import NAME
from volition.speller.decoding.dynamic_stopping import Selection
from volition.speller.keyboard.layout import CALL, Layout
from volition.speller.keyboard.state import Keyboard
from volition.speller.language.prior import Prediction
from volition.speller.settings import SpellerSettings

_OF_REST = ((0, "wake"), (1, "call"))


def typed_text(run: Run) -> str:
    settings = recorded_settings(SpellerSettings, run, NAME)
    chosen = [
        (each.key, each.symbol) for each in recorded_decisions(Selection, run) if each.key is not None and each.symbol
    ]
    if not settings.layout:
        return "".join(symbol for _, symbol in chosen).replace("_", " ")
    keyboard = Keyboard(Layout.of(settings.layout), settings.has_screens, settings.sends)
    for key, symbol in chosen:
        keyboard.prediction = Prediction((symbol.removesuffix("_"),) * len(keyboard.keys))
        if (key, symbol) in _OF_REST and settings.has_screens and keyboard.keys[key] != CALL:
            keyboard.paused = True  # It may have gone to rest by itself.
        if 0 <= key < len(keyboard.keys):
            keyboard.press(key, np.ones(len(keyboard.keys)))
    return " ".join(keyboard.transcript.split())
