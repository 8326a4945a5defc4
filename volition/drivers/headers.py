"""What a stream says about itself, and which of several is the EEG."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from volition.basics.errors import VolitionError, abridge
from volition.signals.channels import Device, StreamInfo, Unit
from volition.signals.unit_detection import UNITS

MOST_CHANNELS = 1024
HIGHEST_RATE_HZ = 50_000
MOST_VALUES_PER_S = 2_500_000

EEG_TYPES = {"", "eeg", "exg", "signal", "data", "unknown"}
_NOT_EEG_NAME = re.compile(r"_(ACC|GYR|CNT|BAT|VALID)$")
_OF_MARKERS = re.compile("marker|event|stim|trigger", re.IGNORECASE)
_MOST_MARKER_CHANNELS = 3  # For a stream that is recognised as markers by its name alone.


@dataclass(frozen=True)
class Header:
    """A stream's metadata.

    ``labels``, ``types`` and ``units`` may be incomplete, and the rate is 0 if none is declared. ``siblings`` are the
    names of the other streams found with it.
    """

    name: str
    type: str
    rate_hz: float
    channel_count: int
    format: str = "float32"
    labels: tuple[str, ...] = ()
    types: tuple[str, ...] = ()
    units: tuple[str, ...] = ()
    source_id: str = ""
    siblings: tuple[str, ...] = ()
    device: Device = Device.OTHER

    @property
    def carries_markers(self) -> bool:
        if self.format == "string":
            return True
        if self.type.lower() == "eeg":
            return False
        named_so = _OF_MARKERS.search(self.name) and self.channel_count <= _MOST_MARKER_CHANNELS
        return bool(_OF_MARKERS.search(self.type) or named_so or (self.channel_count == 1 and self.rate_hz == 0))

    @property
    def eeg_likelihood(self) -> int:
        """0: not EEG; 1: called EEG, but with no rate; 2: of a vague type; 3: declared as EEG."""
        if self.carries_markers or _NOT_EEG_NAME.search(self.name):
            return 0
        if self.type.lower() == "eeg" or self.name.upper().endswith("_EEG"):
            return 3 if self.rate_hz > 0 else 1
        return 2 if self.type.lower() in EEG_TYPES and self.rate_hz > 0 else 0


def choose_eeg(headers: Sequence[Header], name: str | None, where: str, how_to_ask: str) -> int:
    """The index of the one EEG stream that is meant."""
    if name:
        ranks = [h.eeg_likelihood + 1 if h.name == name and h.format != "string" else 0 for h in headers]
    else:
        ranks = [header.eeg_likelihood for header in headers]
    best = [index for index, rank in enumerate(ranks) if rank and rank == max(ranks)]
    if len(best) == 1:
        return best[0]
    if best:
        names = [headers[index].name for index in best]
        remedy = f"Choose one with {how_to_ask}." if len(set(names)) > 1 else "Stop or rename all but one."
        raise VolitionError(f"Several streams {where} could be the EEG: {abridge(names)}. {remedy}").among(names)
    wanted = f"named {name!r} " if name else ""
    others = f"There is only {abridge([h.name for h in headers])}; choose with {how_to_ask}." if headers else ""
    raise VolitionError(f"No EEG stream {wanted}was found {where}. {others}".strip()).among(h.name for h in headers)


def describe(info: StreamInfo, name: str | None = None) -> Header:
    """The header under which a recognised stream is recorded or served."""
    units = {} if info.unit is Unit.UNKNOWN else {scale: unit for unit, scale in UNITS.items()}
    return Header(
        name or info.name,
        "EEG",
        info.rate_hz,
        len(info.channels),
        "double64" if info.dtype == "float64" else info.dtype,
        tuple(channel.name for channel in info.channels),
        tuple(channel.role.value for channel in info.channels),
        tuple(units.get(channel.microvolts_per_unit, "") for channel in info.channels),
    )
