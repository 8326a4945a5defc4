"""All that decides what is typed, beside the model. Recordings keep it for replay."""

from dataclasses import dataclass, field

from volition.basics.values import STORED_AS
from volition.signals.events import USUAL_SEARCH_S
from volition.speller.keyboard.layout import Rows


@dataclass(frozen=True)
class SpellerSettings:
    repetitions: int | None = None
    confidence: float = 0.95
    selections: int | None = None
    layout: tuple[Rows, ...] | None = None
    language: str = "none"
    adapt: bool = False
    own_window: bool = False  # Volition shows the keys, and so has screens for resting and for confirming a call.
    shift_s: float = 0.0  # How much later this source's EEG is than that of the calibration.
    adaptive_order: bool = field(default=False, metadata={STORED_AS: "adaptive"})  # Flashes come in no repetitions.
    flashes_per_repetition: int | None = None  # For a stimulation that has no repetitions of its own.
    uncalibrated: bool = False
    delay_s: float | None = None  # The source's, if it was measured. Only an uncalibrated run needs it.
    text: str = ""  # What stood on the line when the run began.
    sends: bool = False  # To another program.
    usual_search_s: float = USUAL_SEARCH_S  # The person's median search time, as it was known when the run began.
