"""Applying ``--channels``."""

import re
from collections.abc import Sequence
from dataclasses import replace

from volition.basics.errors import VolitionError, abridge
from volition.signals.channels import Channel, Role, StreamInfo, numbered
from volition.signals.electrodes import identity, tidy


def choose_channels(info: StreamInfo, choice: str | None) -> StreamInfo:
    """Apply a list of names or positions (``1-8``) to keep, or of new names in order (``-`` skips one).

    Where a board's names are only suggestions, the given names are always assigned to its pins in order.
    """
    if choice is None:
        return info
    words = [word.strip() for word in choice.split(",")]
    if not all(words):
        raise VolitionError(f"--channels {choice!r} has an empty entry. Write it like Fz,Cz,Pz or 1-8.")
    present = [identity(channel.name) for channel in info.channels]
    is_named = not info.has_suggested_names and all(identity(word) in present for word in words)
    are_positions = all(re.fullmatch(r"[0-9]{1,99}(-[0-9]{1,99})?", word) for word in words)
    if are_positions and not (is_named and any(int(word.split("-")[0]) > len(present) for word in words)):
        kept = _positions(words, info)
    elif is_named:
        kept = {present.index(identity(word)) for word in words}
    else:
        return _rename(info, words)
    channels = (replace(each, role=Role.EEG) if row in kept else _off(each) for row, each in enumerate(info.channels))
    return replace(info, channels=tuple(channels))


def as_choice(info: StreamInfo, names: Sequence[str]) -> str:
    """The ``--channels`` that gives ``names`` to the same channels of a source that has no labels."""
    rows = dict(zip(info.rows(names), names, strict=True))
    return ",".join(rows.get(row, "-") for row in range(max(rows) + 1))


def _off(channel: Channel) -> Channel:
    return replace(channel, role=Role.OTHER) if channel.is_eeg else channel


def _positions(words: list[str], info: StreamInfo) -> set[int]:
    kept: set[int] = set()
    for word in words:
        first, _, last = word.partition("-")
        if not 1 <= int(first) <= int(last or first) <= len(info.channels):
            raise VolitionError(f"--channels {word} is outside {info.name}'s channels. Use 1 to {len(info.channels)}.")
        kept.update(range(int(first) - 1, int(last or first)))
    return kept


def _rename(info: StreamInfo, words: list[str]) -> StreamInfo:
    if info.unlabelled and "-" not in words and len(words) == len(info.eeg_names):
        # A name for each electrode: they are meant for those, and not for a counter that comes first.
        given = iter(words)
        words = [next(given) if each.is_eeg else "-" for each in info.channels[: info.rows_of(Role.EEG)[-1] + 1]]
    names = {identity(word) for word in words if word != "-"}
    present = {identity(channel.name) for channel in info.channels}
    if len(words) > len(info.channels):
        raise VolitionError(f"--channels lists {len(words)} names, but {info.name} has {len(info.channels)} channels.")
    if not names or len(names) < len(words) - words.count("-"):
        raise VolitionError("--channels repeats a name, or names no channel. Give each channel a name of its own.")
    unknown = [word for word in words if word != "-" and identity(word) not in present]
    moved = [word for word, each in zip(words, info.channels, strict=False) if word not in ("-", each.name)]
    may_be_a_typo = not info.has_suggested_names and (present & names or not info.unlabelled)
    if len(words) < len(info.eeg_names) and may_be_a_typo and moved:
        # Renaming here would silently put wrong names on the electrodes.
        wrong = abridge(unknown) if unknown else f"{abridge(moved)} in that place"
        raise VolitionError(f"{info.name} has no channel {wrong}. Choose from {abridge(info.eeg_names, 64)}.")
    channels = []
    for row, channel in enumerate(info.channels):
        if row < len(words) and words[row] != "-":
            channels.append(replace(channel, name=tidy(words[row]), role=Role.EEG))
        elif channel.is_eeg or identity(channel.name) in names:
            channels.append(replace(_off(channel), name=numbered(row)))
        else:
            channels.append(channel)
    return replace(info, channels=tuple(channels))
