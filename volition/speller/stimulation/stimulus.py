"""How stimuli look and are timed, and what every kind of stimulation offers."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from volition.basics.values import STORED_AS
from volition.signals.events import Event
from volition.speller.decoding.likelihood import Posterior
from volition.speller.stimulation.orders import ADAPTIVE, Group

STYLES = ("brighten", "colour", "face")
MATRIX, CVEP = "matrix", "cvep"


@dataclass(frozen=True)
class Stimulus:
    """These settings shape the ERP, so a model remembers them. ``style`` may be a picture's path."""

    order: str = ADAPTIVE
    style: str = "brighten"
    flash_s: float = 0.1
    isi_s: float = field(default=1 / 15, metadata={STORED_AS: "gap_s"})  # The inter-stimulus interval.
    colours: str = "dark"
    text_size: float = 1.0
    stimulation: str = MATRIX  # Its name in ``table.py``.

    @property
    def soa_s(self) -> float:
        """The stimulus onset asynchrony (SOA): the time from one flash's onset to the next one's."""
        return self.flash_s + self.isi_s

    def differences(self, other: "Stimulus") -> list[str]:
        """Those that are large enough to change the ERP."""
        changed = {
            "pace": not 0.8 < self.soa_s / other.soa_s < 1.25,
            "style": self.style != other.style,
            "colours": self.colours != other.colours,
        }
        return [name for name, is_changed in changed.items() if is_changed]


@dataclass(frozen=True)
class Frame:
    """The keys that are ``lit`` for a while, and the events that mark their onset."""

    lit: Group
    duration_s: float
    events: tuple[Event, ...] = ()
    dark: Group = ()  # The keys that flicker, and are darker now than when they are steady.


Presentations = Iterator[tuple[Frame, ...]]  # A selection may be stopped between two of these, but not within one.


class Stimulation(Protocol):
    """Each method gives the stimuli of one selection. ``target`` only labels the events, and never changes them."""

    cue: str  # What the person is asked to do with a {key}. It is to be translated, as is the next.
    resting: str
    flashes_per_repetition: int | None  # Where that does not depend on the keys.

    def __init__(self, stimulus: Stimulus, rng: np.random.Generator) -> None: ...

    def repeated(self, shape: tuple[int, int], repetitions: int, target: int | None) -> Presentations:
        """Every key of a page equally often, as calibration and static stopping need."""

    def adaptive(
        self,
        shape: tuple[int, int],
        shown: Sequence[int],
        repetitions: int,
        posterior_now: Callable[[], Posterior | None],
        target: int | None,
    ) -> Presentations:
        """The ``shown`` keys as the evidence suggests, for as long as so many repetitions would take."""

    def two_keys(self, seconds: float, may_be_attending: Callable[[], bool], target: int | None) -> Presentations:
        """The rest and call screens: slowly, until the person seems to attend."""
