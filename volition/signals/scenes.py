"""What a task asks to be shown. Whoever shows it keeps the time."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from typing import ClassVar, Generic, Self, TypeVar

from volition.basics.errors import VolitionError
from volition.signals.events import Event

COLOURS = ("dark", "contrast", "light")


def check_appearance(colours: str, text_size: float) -> None:
    if colours not in COLOURS:
        raise VolitionError(f"{colours!r} is not a choice of colours. Use {', '.join(COLOURS)}.")
    if not 0.1 < text_size < 10:
        raise VolitionError(f"{text_size:g} is not a text size. Use 0.5 to 2, where 1 is usual.")


@dataclass(frozen=True)
class Effect:
    """Something to do outside the window: ``speak``, ``stop`` speaking, ``copy`` or ``send``."""

    action: str
    text: str


class Sound(Enum):
    CALL = "call"
    FAULT = "fault"
    WARNING = "warning"
    REMINDER = "reminder"  # That the stimuli are stopped or hidden, so that the person cannot call.


@dataclass(frozen=True, kw_only=True)
class Scene:
    runs_unseen: ClassVar[bool] = False  # Whether the task goes on while its window is hidden. Stimuli do not.
    flickers: ClassVar[bool] = False  # A scene that flickers is shown only after a warning.

    message: str = ""  # Why the task waits.
    effect: Effect | None = None  # To be carried out once, when the scene appears.
    alarm: bool = False
    stays_beside: bool = False  # Its window is small, on top, and leaves the focus to another program.
    voice: str | None = None  # The language that may be spoken, so that a voice can be made ready.

    @property
    def caption(self) -> str:
        """A few words for the operator."""
        return ""

    @property
    def to_copy(self) -> str:
        return ""

    def unlit(self) -> Self:
        """The scene without its flashes, for the operator's preview."""
        return self


Shown = TypeVar("Shown", bound=Scene, covariant=True)


@dataclass(frozen=True)
class Step(Generic[Shown]):
    """A picture to hold for a while. Whoever shows it stamps its events with the moment that it appeared."""

    scene: Shown
    duration_s: float
    events: tuple[Event, ...] = ()


Steps = Iterator[Step[Scene]]
