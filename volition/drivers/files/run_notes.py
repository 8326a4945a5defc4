"""What a recording says about its run, beside samples and markers."""

from dataclasses import dataclass

from volition.basics.values import Plain


@dataclass(frozen=True)
class RunNotes:
    """Volition's own recordings have most of these. ``decoding`` and ``stimulus`` are for the paradigm to read."""

    volition: str | None = None  # The version that made it.
    subject: str | None = None
    source: str | None = None
    simulated: bool = False
    paradigm: str | None = None
    delay_s: float | None = None  # The source's measured delay.
    events: str | None = None
    model: str | None = None  # The identity of the model that decoded it.
    planned: bool | None = None  # It is a calibration with stimuli of our own, and so has an end to reach.
    uncalibrated: bool | None = None  # It was decoded with no model.
    decoding: Plain | None = None
    stimulus: Plain | None = None
