"""The pictures of a c-VEP model: the learnt responses, their place on the scalp, and the accuracy to expect."""

from collections.abc import Iterator

import numpy as np

from volition.calibration.cvep.measures import ACCURACY_EVERY_S, CodeMeasures, Patterns
from volition.calibration.details import detail_of
from volition.calibration.pictures.panels import Curve, Plot, Plots, Scale, ScalpMaps
from volition.calibration.pictures.picture import Picture
from volition.signals.arrays import Floats
from volition.speller.decoding.code_model import OFFSET, ONSET, CodeParameters
from volition.speller.decoding.code_steps import GRID_HZ
from volition.store.models import Model

_MOST_COMPONENTS, _LEAST_SHARE = 3, 0.05  # Of the first one's power.


def pictures(model: Model) -> Iterator[Picture]:
    responses = CodeParameters.from_arrays(model.arrays).responses[:_MOST_COMPONENTS]
    powers = (responses[:, : OFFSET + 1] ** 2).sum(axis=(1, 2))
    responses = responses[: np.cumprod(powers >= _LEAST_SHARE * powers[0]).sum()]
    titles = tuple(f"component {number}" for number in range(1, len(responses) + 1))
    yield _responses(responses, titles)
    if detail := detail_of(model, Patterns):
        yield _patterns(detail.patterns[: len(titles)], titles, model.preprocessing.channels)
    yield _accuracy(model.findings.measured(CodeMeasures))


def _responses(responses: Floats, titles: tuple[str, ...]) -> Picture:
    times_ms, limit = 1000 * np.arange(responses.shape[2]) / GRID_HZ, 1.1 * np.abs(responses[:, : OFFSET + 1]).max()
    plots = tuple(
        Plot(title, (Curve("a flash's onset", times_ms, each[ONSET]), Curve("its offset", times_ms, each[OFFSET], 1)))
        for title, each in zip(titles, responses, strict=True)
    )
    return Picture(
        "responses",
        "The learnt response",
        "What follows each onset and offset of a flash of the key that is looked at, in the strongest components. The "
        "model whitens the EEG, so the waves are sharper than those of an ERP. They usually begin after 50 to 100 ms, "
        "and later with a slow screen or amplifier. That is no fault, because the model learns the delay.",
        (Plots(plots, "ms after the change", "SDs of the noise", (-limit - 1e-9, limit + 1e-9), height_inches=1.8),),
    )


def _patterns(patterns: Floats, titles: tuple[str, ...], channels: tuple[str, ...]) -> Picture:
    relative = patterns / np.maximum(np.abs(patterns).max(axis=1, keepdims=True), 1e-30)
    return Picture(
        "patterns",
        "The response across the electrodes",
        "Where each of those components shows. The first usually lies at the back of the head, around Oz. If it lies "
        "at the front or on one electrode far from there, the screen may be interfering with a lead.",
        (ScalpMaps("Patterns", titles, channels, relative, Scale("share of the largest"), is_field=True),),
    )


def _accuracy(measures: CodeMeasures) -> Picture:
    percentages = 100 * np.array(measures.accuracy_by_seconds)
    curve = Curve("accuracy", ACCURACY_EVERY_S * (np.arange(len(percentages)) + 1), percentages, style="marked")
    return Picture(
        "accuracy",
        "Accuracy against time",
        "How often the right key led after each length of flicker, among the calibration's keys and with no word "
        f"prediction. It is from {measures.trials} held-out trials, of {measures.seconds:.0f} s in all. In use, typing "
        "stops as soon as a key is sure.",
        (Plots((Plot("", (curve,)),), "seconds", "% of keys right", (0, 104), height_inches=1.8),),
    )
