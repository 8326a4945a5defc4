"""Gathering a file's markers from its annotations, marker streams, trigger channels and columns of words."""

import heapq
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from volition.basics.errors import abridge
from volition.drivers.files.contents import Contents
from volition.drivers.intake.labels import is_placeholder, role_of
from volition.drivers.intake.marker_streams import MarkerStream
from volition.drivers.intake.triggers import Onset, RowClock, held_through_loss, onsets, row_onsets, word_onsets
from volition.drivers.markers.dialect import Marker, plain
from volition.drivers.markers.mapped import channels_named_in, spelling
from volition.signals.arrays import Array
from volition.signals.channels import Chunk, Role, StreamInfo
from volition.signals.electrodes import position
from volition.signals.loss_detection import CounterPattern

_DUPLICATE_S = 0.3
_MOST_CODES, _MOST_ONSETS = 300, 0.25  # The latter is a share of the samples.


def with_guessed_triggers(info: StreamInfo, samples: Array) -> StreamInfo:
    """Find the trigger and counter channels among those taken for EEG.

    A channel that holds a few whole numbers, and seldom changes, is not an electrode.
    """
    channels = list(info.channels)
    has_trigger = any(len(onsets(samples[row])) for row in info.rows_of(Role.TRIGGER))
    for row in info.rows_of(Role.EEG):
        name, values = channels[row].name, samples[row]
        if position(name) is None and not is_placeholder(name) and _counts_or_rises(values):
            channels[row] = replace(channels[row], role=Role.COUNTER if CounterPattern.of(values[:500]) else Role.OTHER)
        elif position(name) is None and _holds_codes(values, needs_zeros=is_placeholder(name)):
            channels[row] = replace(channels[row], role=Role.OTHER if has_trigger else Role.TRIGGER)
    guessed = replace(info, channels=tuple(channels))
    return guessed if guessed.eeg_names else info


def _counts_or_rises(values: Array) -> bool:
    return len(values) > 500 and bool(CounterPattern.of(values[:500]) or (np.diff(values[:20_000]) > 0).all())


def _holds_codes(values: Array, needs_zeros: bool) -> bool:
    """Whether a channel holds event codes.

    A railed electrode also has few values, so ``needs_zeros`` asks for mostly 0.
    """
    if not len(values) or np.mean(np.diff(np.nan_to_num(values[:20_000]), prepend=0) != 0) > _MOST_ONSETS:
        return False
    values = np.nan_to_num(values, posinf=0, neginf=0)
    codes = np.unique(values)
    are_codes = 1 < len(codes) <= _MOST_CODES and (codes == codes.round()).all() and np.abs(codes).max() < 2**16
    return bool(are_codes and (np.mean(values == 0) > 0.5 or not needs_zeros))


def gather_markers(
    contents: Contents, info: StreamInfo, eeg: Chunk, events: str | None, read_rows: bool
) -> tuple[tuple[Marker, ...], list[str]]:
    """The markers in order, and notes on where they came from. ``info`` has its roles settled."""
    notes: list[str] = []
    streams = [[marker for marker in contents.markers if marker.sample is None]]
    for each in contents.marker_streams:
        reader = MarkerStream(each.header)
        streams.append(reader.push(each.stamps_s.tolist(), each.values))
        if reader.note:
            notes.append(reader.note)
    timed = list(heapq.merge(*streams, key=lambda marker: marker.time_s))
    found = [(m.sample, m.text, m.channel) for m in contents.markers if m.sample is not None and m.sample < len(eeg)]
    if read_rows:
        for name, own in _columns(contents, info, eeg, events, notes):
            found += own
            if own:
                notes.append(f"Markers are read from {name}.")
    in_rows = RowClock(info.rate_hz).push(eeg.stamps_s, found)
    fresh = without_duplicates(in_rows, timed)
    if duplicates := len(in_rows) - len(fresh):
        notes.append(f"{duplicates} triggers only repeat other markers, and are left out.")
    return tuple(heapq.merge(timed, fresh, key=lambda marker: marker.time_s)), notes


def without_duplicates(markers: Sequence[Marker], others: Sequence[Marker]) -> list[Marker]:
    """The ``markers`` that have no match among ``others`` with the same text at about the same time."""
    times_s = defaultdict(list)
    for other in sorted(others, key=lambda marker: marker.time_s) if markers else ():
        times_s[spelling(other.text)].append(other.time_s)

    def is_duplicate(marker: Marker) -> bool:
        alike_s = times_s.get(spelling(marker.text), [])
        return bisect_left(alike_s, marker.time_s - _DUPLICATE_S) < bisect_left(alike_s, marker.time_s + _DUPLICATE_S)

    return [marker for marker in markers if not is_duplicate(marker)]


def _may_hold_markers(info: StreamInfo, eeg: Chunk, row: int) -> bool:
    return info.channels[row].role is Role.OTHER and _holds_codes(eeg.samples[row], needs_zeros=True)


def _columns(
    contents: Contents, info: StreamInfo, eeg: Chunk, events: str | None, notes: list[str]
) -> Iterator[tuple[str, list[Onset]]]:
    names = [channel.name for channel in info.channels]
    asked = channels_named_in(events, [*names, *contents.words])
    columns = {
        name: row_onsets(held_through_loss(eeg.samples, row), name)
        for row, name in enumerate(names)
        if info.channels[row].role is Role.TRIGGER or name in asked
    }
    columns |= {name: word_onsets(cells, name) for name, cells in contents.words.items()}
    coded = [name for row, name in enumerate(names) if name not in columns and _may_hold_markers(info, eeg, row)]
    if coded:
        notes.append(
            f'These hold codes, but are not read as markers: {abridge(coded)}. --events "NAME:1=left" reads one.'
        )
    unread = []
    for name, found in columns.items():
        is_titled = name in asked or role_of(name) is Role.TRIGGER
        is_constant = len(found) == 1 and found[0][0] == 0
        changes_too_often = (
            len(found) > max(20, _MOST_ONSETS * len(eeg)) and len({plain(text) for _, text, _ in found}) > 20
        )
        if changes_too_often or (not is_titled and (is_constant or role_of(name) is Role.OTHER)):
            unread.append(name)
        else:
            yield name, found
    if unread:
        notes.append(f"Left out, as holding no markers: {abridge(unread)}.")
