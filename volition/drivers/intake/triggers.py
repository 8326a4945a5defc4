"""Markers from the channels and columns beside the EEG. Each belongs to its own sample."""

from collections.abc import Iterable, Sequence

import numpy as np

from volition.drivers.markers.dialect import Marker, is_idle, plain
from volition.drivers.markers.mapped import channels_named_in
from volition.signals.arrays import Array, Floats
from volition.signals.channels import Chunk, Role, StreamInfo
from volition.signals.clock import LARGEST_STAMP_S, RESET_S, RESTART_S
from volition.signals.filters import hold_last
from volition.signals.unit_detection import UnitDetector

Onset = tuple[int, str, str]  # The sample, the text, and the channel.


def onsets(codes: Array, before: float = 0.0) -> Array:
    """The samples at which a channel takes a new value other than 0, be it pulsed or held."""
    codes = _finite(codes)
    return np.flatnonzero((codes != 0) & (codes != np.concatenate([[before], codes[:-1]])))


def word_onsets(cells: Sequence[str], column: str) -> list[Onset]:
    found, before = [], ""
    counts_zero = 2 * cells.count("") > len(cells)  # Blank cells separate the markers, so 0 is one.
    for row, cell in enumerate(cells):
        if (
            cell != before
            and plain(cell) != plain(before)
            and (not is_idle(plain(cell)) or (counts_zero and plain(cell) == "0"))
        ):
            found.append((row, cell, column))
        before = cell
    return found


def trigger_rows(info: StreamInfo, events: str | None) -> list[int]:
    """``--events`` can name any channel, as in ``D11:1=left``."""
    named = channels_named_in(events, [channel.name for channel in info.channels])
    return [row for row, each in enumerate(info.channels) if each.role is Role.TRIGGER or each.name in named]


class RowClock:
    """Estimates a sample's time when its timestamp is shared by a whole burst of samples.

    The estimate only orders and reports markers: epochs are cut by the sample index.
    """

    def __init__(self, rate_hz: float) -> None:
        self._period_s, self._history_length = 1 / rate_hz, max(1, round(rate_hz))
        self._stamps_s: Floats = np.zeros(0)
        self._first = 0
        self._last = (0, -np.inf)

    def push(self, stamps_s: Floats, found: Iterable[Onset]) -> list[Marker]:
        """``found`` counts samples from the first of ``stamps_s``."""
        offset = len(self._stamps_s)
        self._stamps_s = np.concatenate([self._stamps_s, stamps_s])
        markers = [
            Marker(self._time(offset + at), text, self._first + offset + at, channel)
            for at, text, channel in sorted(found, key=lambda onset: onset[0])
        ]
        dropped = max(0, len(self._stamps_s) - self._history_length)
        self._stamps_s, self._first = self._stamps_s[dropped:], self._first + dropped
        return markers

    def _time(self, at: int) -> float:
        recent_s = self._stamps_s[max(0, at - self._history_length) : at + 1]
        breaks = np.flatnonzero(np.abs(np.diff(recent_s)) > RESTART_S)
        recent_s = recent_s[breaks[-1] + 1 :] if len(breaks) else recent_s
        implied_s = recent_s + np.arange(len(recent_s))[::-1] * self._period_s
        edge_s = float(implied_s[np.abs(implied_s) < LARGEST_STAMP_S].min(initial=np.inf))
        time_s = float(recent_s[-1]) if abs(recent_s[-1] - edge_s) < self._period_s else edge_s
        last, last_s = self._last
        if last_s - RESET_S < time_s:  # The first burst shows no edge yet, but its markers must still differ in time.
            time_s = max(time_s, last_s + min((self._first + at - last) * self._period_s / 2, 0.05))
        self._last = (self._first + at, time_s)
        return time_s


class TriggerChannels:
    """Gives the same markers live and from the recording, however the samples were chunked."""

    def __init__(self, info: StreamInfo, events: str | None = None) -> None:
        self._detector, self._events = UnitDetector(info), events
        self._clock = RowClock(info.rate_hz)
        self._rows: dict[bool, list[int]] = {}  # By whether the channels' roles are settled yet.
        self._before: dict[int, float] = {}

    def push(self, chunk: Chunk, final: bool = False) -> list[Marker]:
        return [marker for piece in self._detector.push(chunk, final) for marker in self._read(piece)]

    def _read(self, chunk: Chunk) -> list[Marker]:
        info, settled = self._detector.info, self._detector.settled
        if settled not in self._rows:
            self._rows[settled] = trigger_rows(info, self._events)
        found: list[Onset] = []
        for row in self._rows[settled]:
            codes = held_through_loss(chunk.samples, row, self._before.get(row, 0.0))
            found += row_onsets(codes, info.channels[row].name, self._before.get(row, 0.0))
            self._before[row] = float(_finite(codes[-1:])[0])
        return self._clock.push(chunk.stamps_s, found)


def held_through_loss(samples: Array, row: int, before: float = 0.0) -> Array:
    """A trigger channel's codes, with the last code carried through samples that are lost on every channel."""
    codes = samples[row]
    if not (np.isnan(codes).any() and (lost := np.isnan(samples).all(axis=0)).any()):
        return codes
    return hold_last(np.where(lost, np.nan, _finite(codes))[None], np.array([[before]]))[0].astype(codes.dtype)


def row_onsets(codes: Array, channel: str, before: float = 0.0) -> list[Onset]:
    digits = 7 if codes.dtype == np.float32 else 10
    return [(at, f"{codes[at]:.{digits}g}", channel) for at in onsets(codes, before).tolist()]


def _finite(codes: Array) -> Floats:
    return np.nan_to_num(np.asarray(codes, float), nan=0, posinf=0, neginf=0)
