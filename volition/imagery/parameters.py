"""Everything that an imagery model holds, and its form as plain arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from volition.imagery.scorers import KINDS, Scorer
from volition.signals.arrays import Array, Floats
from volition.signals.engine import EpochWindow
from volition.signals.events import Cue, Event
from volition.signals.packing import holds, pack, unpack

SHORTEST_TRIAL_S = 1.0


def trial_window(event: Event, rate_hz: float, trial_s: float) -> EpochWindow | None:
    """From half a second after the cue, which the person needs to begin, to the trial's end."""
    if not isinstance(event, Cue):
        return None
    end_s = max(SHORTEST_TRIAL_S, min(trial_s, event.duration_s or trial_s))
    start_s = min(0.5, end_s - SHORTEST_TRIAL_S)
    return EpochWindow(start_s, round((end_s - start_s) * rate_hz))


@dataclass(frozen=True)
class Tuning:
    """Gains turn scores into log odds. The two vectors are mean scores of sliding windows during calibration."""

    trial_s: float
    window_s: float
    trial_gain: float
    window_gain: float
    between_classes: Floats
    long_run: Floats
    artefact_microvolts: float


@dataclass(frozen=True)
class ImageryParameters:
    classes: tuple[str, ...]
    scorers: tuple[Scorer, ...]
    tuning: Tuning

    def __post_init__(self) -> None:
        tuning, shape = self.tuning, (len(self.classes),)
        lengths_fit = 1 <= tuning.trial_s <= 10 and 0.9 <= tuning.window_s <= 10
        if not (
            lengths_fit
            and 2 <= len(self.classes) <= 4
            and tuning.long_run.shape == tuning.between_classes.shape == shape
        ):
            raise ValueError("impossible imagery parameters")

    def to_arrays(self) -> dict[str, Array]:
        names = {kind: name for name, kind in KINDS.items()}
        arrays = pack(self.tuning, "tuning")
        for index, scorer in enumerate(self.scorers):
            arrays |= pack(scorer, f"{names[type(scorer)]}{index}")
        return arrays

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array], classes: Sequence[str]) -> "ImageryParameters":
        scorers = tuple(
            unpack(kind, arrays, f"{name}{index}")
            for index in range(min(len(arrays), 64))
            for name, kind in KINDS.items()
            if holds(arrays, f"{name}{index}")
        )
        return cls(tuple(map(str, classes)), scorers, unpack(Tuning, arrays, "tuning"))
