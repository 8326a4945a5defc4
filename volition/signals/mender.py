"""From raw chunks to an unbroken grid of microvolts: lost samples get their places back, and short losses are filled.

Every step depends on sample indices alone, so chunking changes nothing. Only samples that follow a suspected loss
wait, and for half a second at most.
"""

from collections import deque

import numpy as np

from volition.signals.arrays import Array, Floats
from volition.signals.bridge import BREAK, Bridge
from volition.signals.channels import Chunk, Device, Role, StreamInfo, in_microvolts
from volition.signals.clock import LARGEST_STAMP_S, RESTART_S
from volition.signals.counters import CounterLosses, Counting
from volition.signals.filters import hold_last
from volition.signals.opening import Opening, opening_length
from volition.signals.rates import RateWatch
from volition.signals.stamp_losses import StampLosses

_UNSEEN_LOSS_S = 0.5  # A counter is believed for this much more than the stamps show.
_REMEMBERED = 20_000


class _Spacer:
    """Puts in NaN for missing samples, and remembers where."""

    def __init__(self, rate_hz: float) -> None:
        self._period_s = 1 / rate_hz
        self._given = self._added = self._forgotten = 0
        self._places: deque[tuple[int, int]] = deque()  # A sample's index as given, and all that was added before it.

    def __call__(self, chunk: Chunk, missing: Array | None) -> Chunk:
        first, self._given = self._given, self._given + len(chunk)
        if missing is None or not missing.any():
            return chunk
        for at in np.flatnonzero(missing).tolist():
            self._added += int(missing[at])
            self._places.append((first + at, self._added))
            if len(self._places) > _REMEMBERED:
                self._forgotten = self._places.popleft()[1]
        places = np.arange(len(chunk)) + np.cumsum(missing)
        samples = np.full((len(chunk.samples), places[-1] + 1), np.nan)
        samples[:, places] = chunk.samples
        following = np.repeat(np.arange(len(chunk)), missing + 1)
        ahead = places[following] - np.arange(len(following))
        return Chunk(samples, chunk.stamps_s[following] - ahead * self._period_s)

    def place(self, index: int) -> int | None:
        if index >= self._given:
            return None
        return index + next((added for at, added in reversed(self._places) if at <= index), self._forgotten)


class Mender:
    """``rows`` are the channels wanted. ``notes`` holds what the user should know of the stream, by kind."""

    def __init__(self, info: StreamInfo, rows: list[int], model_microvolts: float | None = None) -> None:
        self.notes: dict[str, str] = {}
        self.bridge = Bridge(info.rate_hz, len(rows))
        self._rows, self._period_s = np.array(rows), 1 / info.rate_hz
        self._opening = Opening(info, model_microvolts)
        self._is_prepared = False
        self._gains = info.gains(rows)
        self._counter: tuple[int, CounterLosses] | None = None
        self._validity_rows: list[int] = []
        self._repeating_rows: list[int] = []
        self._repeated: Array | None = None
        self._stamp_losses, self._rate = StampLosses(info.rate_hz), RateWatch(info, self.notes)
        self._by_counter, self._by_stamps = _Spacer(info.rate_hz), _Spacer(info.rate_hz)
        self._unjudged: Chunk | None = None
        self._last_stamp_s = 0.0
        self._nothing = Chunk(np.zeros((len(rows), 0)), np.zeros(0))

    @property
    def info(self) -> StreamInfo:
        """With the unit and roles that the first samples showed."""
        return self._opening.info

    @property
    def lost(self) -> int:
        """Samples, other than those of gaps over a second long."""
        return self.bridge.bridged + self.bridge.unbridged

    def push(self, raw: Chunk, final: bool = False) -> Chunk:
        """The samples that are ready. Those of a loss too long to bridge are NaN. ``final`` holds nothing back."""
        parts = [self._placed(chunk) for chunk in self._opening.push(raw, final)]
        if self._unjudged is not None:
            parts.insert(0, self._unjudged)
        if not parts and not final:
            return self._nothing
        chunk = parts[0] if len(parts) == 1 else Chunk.joined([self._nothing, *parts])
        missing = self._stamp_losses.missing(chunk.stamps_s, final)
        self._unjudged = None
        if len(missing) < len(chunk):
            chunk, self._unjudged = chunk[: len(missing)], chunk[len(missing) :]
        mended = self.bridge.push(self._by_stamps(chunk, missing), final)
        if len(raw):
            self._rate.push(raw.stamps_s, self.lost)
        return mended

    def place(self, index: int) -> int | None:
        """Where the source's sample ``index`` lies on the grid, once that is known."""
        place = self._by_counter.place(index)
        return None if place is None else self._by_stamps.place(place)

    def warnings(self) -> list[str]:
        found = list(self.notes.values())
        if bridged := self.bridge.bridged:
            found.append(f"{bridged} samples ({bridged / self.bridge.total:.2%}) were lost in short gaps, and bridged.")
        return found

    def _prepare(self, first: Chunk) -> None:
        info, self._is_prepared = self.info, True
        self._gains = info.gains(self._rows.tolist())
        self._validity_rows = info.rows_of(Role.VALIDITY)
        if info.device is Device.UNICORN and not self._validity_rows and len(info.eeg_names) > 2:
            self._repeating_rows = info.rows_of(Role.EEG)
        for row in info.rows_of(Role.COUNTER):
            if not self._counter and (counting := Counting.of(first.samples[row, : opening_length(info.rate_hz)])):
                self._counter, self._stamp_losses.counted = (row, CounterLosses(counting)), True
        if self._opening.note:
            self.notes["unit"] = self._opening.note

    def _placed(self, raw: Chunk) -> Chunk:
        """In microvolts, with NaN for padding and for what the counter shows to be missing."""
        if self._opening.settled and not self._is_prepared:
            self._prepare(raw)
        microvolts, before_s = in_microvolts(raw.samples[self._rows], self._gains), self._last_stamp_s
        stamps_s = self._sound_stamps(raw.stamps_s)
        if (self._validity_rows or self._repeating_rows) and (padding := self._padding(raw.samples)).any():
            microvolts[:, padding] = np.nan
            # A lone NaN with its successor's very stamp would say that the computer slept.
            stamps_s = np.where(padding, np.nextafter(stamps_s, -np.inf), stamps_s)
        missing = self._counter[1].missing(raw.samples[self._counter[0]]) if self._counter else None
        if missing is not None and missing.any():
            steps_s = np.diff(stamps_s, prepend=before_s)
            unsure = (missing * self._period_s > _UNSEEN_LOSS_S + steps_s) | (steps_s > RESTART_S)
            microvolts[:, unsure & (missing > 0)] = BREAK
            missing[unsure] = 0
        return self._by_counter(Chunk(microvolts, stamps_s), missing)

    def _sound_stamps(self, stamps_s: Floats) -> Floats:
        if not (sound := np.abs(stamps_s) < LARGEST_STAMP_S).all():
            stamps_s = hold_last(np.where(sound, stamps_s, np.nan)[None], np.array([[self._last_stamp_s]]))[0]
        self._last_stamp_s = stamps_s[-1]
        return stamps_s

    def _padding(self, raw: Array) -> Array:
        if self._validity_rows:
            return np.asarray((raw[self._validity_rows] == 0).any(axis=0))
        samples = raw[self._repeating_rows]  # With 24 bits a channel, only padding ever equals the sample before.
        before = np.full((len(samples), 1), np.nan) if self._repeated is None else self._repeated
        self._repeated = samples[:, -1:]
        return (samples == np.concatenate([before, samples[:, :-1]], axis=1)).all(axis=0)
