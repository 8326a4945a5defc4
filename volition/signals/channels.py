"""What a stream of samples is made of, and how its channels are chosen."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from volition.signals.arrays import Array, Floats
from volition.signals.electrodes import identity, tidy
from volition.signals.errors import VolitionError, abridge


@dataclass(frozen=True)
class Channel:
    name: str
    is_eeg: bool = True
    microvolts_per_unit: float = 1.0


@dataclass(frozen=True)
class StreamInfo:
    name: str
    rate_hz: float
    channels: tuple[Channel, ...]
    dtype: str = "float32"

    @property
    def eeg_names(self) -> tuple[str, ...]:
        return tuple(channel.name for channel in self.channels if channel.is_eeg)

    @property
    def unlabelled(self) -> bool:
        return all(channel.name == numbered(row) for row, channel in enumerate(self.channels) if channel.is_eeg)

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
    """Raw samples (channels x samples) with one unrepaired stamp each."""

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

    def __getitem__(self, span: slice) -> "Chunk":
        return Chunk(self.samples[:, span], self.stamps_s[span])


def in_microvolts(samples: Array, gains: Floats | float = 1.0) -> Floats:
    """With NaN for corrupt values, which would overflow further on."""
    sound = abs(samples) < 1e12 if samples.dtype.kind == "f" else np.True_
    return (samples if sound.all() else np.where(sound, samples, np.nan)).astype(float) * gains


def numbered(row: int) -> str:
    """The name of a channel that came without one."""
    return f"Ch{row + 1}"


def choose_channels(info: StreamInfo, choice: str | None) -> StreamInfo:
    """Apply ``--channels``: names or positions (``1-8``) to keep, or new names in order (``-`` skips one)."""
    if choice is None:
        return info
    words = [word.strip() for word in choice.split(",")]
    if not all(words):
        raise VolitionError(f"--channels {choice!r} has an empty entry. Write it like Fz,Cz,Pz or 1-8.")
    present = [identity(channel.name) for channel in info.channels]
    if all(re.fullmatch(r"[0-9]{1,99}(-[0-9]{1,99})?", word) for word in words):
        kept = _positions(words, info)
    elif all(identity(word) in present for word in words):
        kept = {present.index(identity(word)) for word in words}
    else:
        return _rename(info, words)
    return replace(info, channels=tuple(replace(c, is_eeg=row in kept) for row, c in enumerate(info.channels)))


def _positions(words: list[str], info: StreamInfo) -> set[int]:
    kept: set[int] = set()
    for word in words:
        first, _, last = word.partition("-")
        if not 1 <= int(first) <= int(last or first) <= len(info.channels):
            raise VolitionError(f"--channels {word} is outside {info.name}'s channels. Use 1 to {len(info.channels)}.")
        kept.update(range(int(first) - 1, int(last or first)))
    return kept


def _rename(info: StreamInfo, words: list[str]) -> StreamInfo:
    names = [identity(word) for word in words if word != "-"]
    present = {identity(channel.name) for channel in info.channels}
    if len(words) > len(info.channels):
        raise VolitionError(f"--channels lists {len(words)} names, but {info.name} has {len(info.channels)} channels.")
    if not names or len(set(names)) < len(names):
        raise VolitionError("--channels repeats a name, or names no channel. Give each channel a name of its own.")
    if len(words) < len(info.eeg_names) and (present & set(names) or not info.unlabelled):
        # A choice with a slip in it: renaming here would silently put wrong names on the electrodes.
        unknown = [word for word in words if word != "-" and identity(word) not in present]
        raise VolitionError(
            f"{info.name} has no channel {abridge(unknown)}. Choose from {abridge(info.eeg_names, 64)}."
        )
    words = words + ["-"] * (len(info.channels) - len(words))
    channels = (
        replace(channel, name=numbered(row), is_eeg=False)
        if word == "-"
        else replace(channel, name=tidy(word), is_eeg=True)
        for row, (channel, word) in enumerate(zip(info.channels, words, strict=True))
    )
    return replace(info, channels=tuple(channels))
