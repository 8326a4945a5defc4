"""What a stream of samples is made of."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

import numpy as np

from volition.basics.errors import VolitionError, abridge
from volition.signals.arrays import Array, Floats
from volition.signals.electrodes import identity, position


class Role(Enum):
    """What a channel carries. The values are the types under which recordings keep them."""

    EEG = "EEG"
    COUNTER = "Counter"
    VALIDITY = "Validity"  # 0 where the driver made the sample up.
    TRIGGER = "Trigger"
    EXTRA = "Extra"  # One of a Unicorn's unlabelled extras, which only its samples can tell apart.
    OTHER = "Misc"


class Unit(Enum):
    """How far the channels' ``microvolts_per_unit`` can be trusted."""

    CERTAIN = "certain"
    DECLARED = "declared"
    UNKNOWN = "unknown"


class Device(Enum):
    """Amplifiers that need special handling."""

    OTHER = ""
    UNICORN = "unicorn"  # It pads a loss by repeating the last sample.
    OPENBCI = "openbci"  # Its channel names are only defaults, since electrodes can be plugged in anywhere.


OPENBCI_SUGGESTIONS = ("Fp1", "Fp2", "C3", "C4", "P7", "P8", "O1", "O2", "F7", "F8", "F3", "F4", "T7", "T8", "P3", "P4")


@dataclass(frozen=True)
class Channel:
    """``label`` is what the source called it, where it has been given a better name."""

    name: str
    role: Role = Role.EEG
    microvolts_per_unit: float = 1.0
    label: str = ""

    @property
    def is_eeg(self) -> bool:
        return self.role is Role.EEG


@dataclass(frozen=True)
class StreamInfo:
    name: str
    rate_hz: float
    channels: tuple[Channel, ...]
    dtype: str = "float32"
    unit: Unit = Unit.CERTAIN
    device: Device = Device.OTHER

    @property
    def eeg_names(self) -> tuple[str, ...]:
        return tuple(channel.name for channel in self.channels if channel.is_eeg)

    @property
    def has_suggested_names(self) -> bool:
        return self.device is Device.OPENBCI and self.eeg_names in (OPENBCI_SUGGESTIONS[:8], OPENBCI_SUGGESTIONS)

    @property
    def unlabelled(self) -> bool:
        """Whether nothing tells where the electrodes are."""
        return self.has_suggested_names or all(
            channel.name == numbered(row) for row, channel in enumerate(self.channels) if channel.is_eeg
        )

    def gains(self, rows: Sequence[int]) -> Floats:
        """A column of microvolts per unit."""
        return np.array([self.channels[row].microvolts_per_unit for row in rows])[:, None]

    def rows_of(self, *roles: Role) -> list[int]:
        return [row for row, channel in enumerate(self.channels) if channel.role in roles]

    def placed_names(self) -> list[str]:
        """The EEG channels with standard 10-10 names. Starting with no calibration needs their positions."""
        placed = [name for name in self.eeg_names if position(name)]
        if not placed or self.has_suggested_names:
            raise VolitionError(
                f"Starting with no calibration needs to know where the electrodes of {self.name} are. "
                'Name them in order with --channels, like "Fz,C3,Cz,C4,Pz,PO7,Oz,PO8".'
            )
        return placed

    def has(self, names: Sequence[str]) -> bool:
        return set(map(identity, names)) <= set(map(identity, self.eeg_names))

    def rows(self, names: Sequence[str]) -> list[int]:
        """Find EEG channels by name, whatever their case or padding."""
        known = {identity(channel.name): row for row, channel in enumerate(self.channels) if channel.is_eeg}
        if missing := [name for name in names if identity(name) not in known]:
            raise VolitionError(
                f"The model needs channels {abridge(missing)}, but {self.name} has {abridge(self.eeg_names)}. "
                "Name its channels with --channels, or calibrate with this source."
            )
        return [known[identity(name)] for name in names]


@dataclass(frozen=True)
class Chunk:
    """Samples (channels x samples), each with its original timestamp, before dejittering."""

    samples: Array
    stamps_s: Floats

    @classmethod
    def joined(cls, chunks: Sequence["Chunk"]) -> "Chunk":
        return cls(
            np.concatenate([each.samples for each in chunks], axis=1),
            np.concatenate([each.stamps_s for each in chunks]),
        )

    def __len__(self) -> int:
        return len(self.stamps_s)

    def __getitem__(self, index: slice) -> "Chunk":
        return Chunk(self.samples[:, index], self.stamps_s[index])


def in_microvolts(samples: Array, gains: Floats | float = 1.0) -> Floats:
    """Scale samples to microvolts. Corrupt values, which would overflow later, become NaN."""
    valid = abs(samples) < 1e12 if samples.dtype.kind == "f" else np.True_
    return (samples if valid.all() else np.where(valid, samples, np.nan)).astype(float) * gains


def numbered(row: int) -> str:
    """The name of a channel that came without one."""
    return f"Ch{row + 1}"
