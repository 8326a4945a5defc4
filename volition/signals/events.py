"""What happened on the screen. Drivers turn every program's markers into these. Keys count from 0, row by row."""

from dataclasses import dataclass, field

MOST_KEYS = 1024
# The median time in which a person reads the offers and finds a key, and the SD of its logarithm in a simulation.
USUAL_SEARCH_S, SEARCH_SPREAD = 2.0, 0.45
GLANCE_S, GLANCE_SPREAD = 0.3, 0.3  # The same for their glance at one key meanwhile.


@dataclass(frozen=True)
class TimedEvent:
    """An event from a trigger channel or a row of a table belongs to that ``sample``, whatever the stamps say."""

    time_s: float
    sample: int | None = field(default=None, kw_only=True, compare=False, repr=False)


@dataclass(frozen=True)
class SelectionStart(TimedEvent):
    """The flashes for one key begin. ``target`` is the key that the person was told to attend, if any."""

    key_count: int
    target: int | None = None
    resting: bool | None = None  # Set when the carer has just begun or ended a pause, so that replay can follow.
    shown_s: float | None = None  # How long the keys have been shown, where the person must search for theirs.


@dataclass(frozen=True)
class Flash(TimedEvent):
    """Some keys lit up. ``keys`` is empty when the markers tell only target from non-target."""

    keys: tuple[int, ...] = ()
    is_target: bool | None = None


@dataclass(frozen=True)
class CodeFrame(TimedEvent):
    """A frame of c-VEP's flicker has appeared. From now on, just these keys are bright."""

    keys: tuple[int, ...] = ()


@dataclass(frozen=True)
class SelectionEnd(TimedEvent):
    cancelled: bool = False


@dataclass(frozen=True)
class Cue(TimedEvent):
    """An imagery trial begins. ``label`` names the movement asked for, if the markers tell."""

    label: str | None = None
    duration_s: float | None = None


@dataclass(frozen=True)
class VigilanceLabel(TimedEvent):
    """A sample of a continuous label, from 0 (alert) to 1 (drowsy)."""

    value: float


Event = SelectionStart | Flash | CodeFrame | SelectionEnd | Cue | VigilanceLabel
