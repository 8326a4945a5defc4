"""How well a run is going."""

from volition.app.decoders import Decoder
from volition.imagery.decoder import ImageryDecoder
from volition.speller.decoder import SpellerDecoder
from volition.speller.forecast import bits_per_selection
from volition.speller.layout import BACKSPACE, LABELS


def accuracy_and_rate(decoder: Decoder | None, elapsed_s: float) -> tuple[float, float] | None:
    """The share right, and bits a minute. In free typing, a key counts as wrong if it was deleted."""
    if isinstance(decoder, SpellerDecoder):
        chosen, choices = decoder.selections.copy(), decoder.typist.layout.key_count
        right = [each.key == each.target for each in chosen if each.target is not None]
        if not right:
            right = [each.symbol != LABELS[BACKSPACE] for each in chosen if each.key is not None]
    elif isinstance(decoder, ImageryDecoder):
        choices = len(decoder.parameters.classes)
        right = [trial.predicted == trial.label for trial in decoder.trials.copy() if trial.label and trial.predicted]
    else:
        return None
    if not right:
        return None
    accuracy = sum(right) / len(right)
    return accuracy, bits_per_selection(choices, accuracy) * len(right) * 60 / max(elapsed_s, 1)
