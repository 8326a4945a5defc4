"""A table's column of times: seconds, milliseconds, Unix time, or dates."""

import re
from collections.abc import Sequence

import numpy as np

from volition.drivers.headers import HIGHEST_RATE_HZ
from volition.signals.arrays import Floats
from volition.signals.clock import RESET_S, WORST_RATE
from volition.signals.rates import measure_rate

TIME_TITLE = re.compile(
    r"((unix|lsl|date|elapsed|system|local|sample)[ _]?)?"
    r"(time([ _]?stamp)?s?|ts?|seconds|millis|micros|zeit|temps|tiempo)"
    r"(:[0-9.]+ ?hz|[ _(\[]+(s|sec|seconds|[muµn]s(ec)?|utc|unix)[)\]]?)?",
    re.IGNORECASE,
)
_TICKS_PER_S = {"m": 1e3, "u": 1e6, "µ": 1e6, "n": 1e9, "": 1.0}
_UNIT_NAMES = {1.0: "seconds", 1e3: "milliseconds", 1e6: "microseconds", 1e9: "nanoseconds"}
_TIME_OF_DAY = re.compile(r"(?<![\d+])(\d{1,2}):(\d\d):(\d\d)(?:[.,:](\d+))?")
_UNIX_S = (1e9, 1e10)
_HALF_DAY_S = 12 * 3600
_SLOWEST_EEG_HZ = 20


def is_unix(values: Floats) -> bool:
    seconds = values / _unix_ticks_per_s(values)
    return bool(np.mean((seconds > _UNIX_S[0]) & (seconds < _UNIX_S[1])) > 0.9)


def holds_clock_times(cells: Sequence[str]) -> bool:
    return 2 * sum(bool(_TIME_OF_DAY.search(cell)) for cell in cells) > len(cells)


def clock_seconds(cells: Sequence[str]) -> Floats:
    """Dates are written in too many orders to trust, so only the time of day is read, and carried past midnight."""
    found = (_TIME_OF_DAY.search(cell) for cell in cells)
    seconds = np.array(
        [int(at[1]) * 3600 + int(at[2]) * 60 + float(f"{at[3]}.{at[4] or 0}") if at else np.nan for at in found]
    )
    known = np.isfinite(seconds)
    turns = np.maximum(0, np.round(-np.diff(seconds[known], prepend=seconds[known][:1]) / _HALF_DAY_S))
    seconds[known] += _HALF_DAY_S * np.cumsum(turns)
    return seconds


def in_seconds(values: Floats, title: str, rate_hz: float = 0.0) -> tuple[Floats, str, bool]:
    """The times in seconds, the unit that they were in, and whether nothing but their size tells that unit.

    ``rate_hz`` is the rate, if that is known otherwise.
    """
    if unit := re.search(r"[ _(\[]([muµn]?)s(ec|econds)?\b", title.lower()) if not is_unix(values) else None:
        return values / _TICKS_PER_S[unit[1]], _UNIT_NAMES[_TICKS_PER_S[unit[1]]], False
    if (ticks := _unix_ticks_per_s(values)) > 1 or is_unix(values):
        return values / ticks, f"{_UNIT_NAMES[ticks]} of Unix time", False
    rates = {ticks: hz for ticks in _UNIT_NAMES if (hz := _rate_in(values, ticks))}
    for ticks, hz in rates.items():
        if rate_hz and abs(hz / rate_hz - 1) < WORST_RATE:
            return values / ticks, _UNIT_NAMES[ticks], False
    if rate_hz and counts_rows(values):
        return values / rate_hz, "samples", False
    for ticks, hz in rates.items():
        if _SLOWEST_EEG_HZ < hz < (HIGHEST_RATE_HZ if ticks == 1 else 250 * _SLOWEST_EEG_HZ):
            return values / ticks, _UNIT_NAMES[ticks], ticks > 1
    return values, "seconds", False


def _rate_in(values: Floats, ticks_per_s: float) -> float | None:
    """The rate if the times are in this unit, unless their mean rate alone shows that they cannot be."""
    known = values[np.isfinite(values)]
    span_s = float(np.ptp(known)) / ticks_per_s if len(known) else 0.0
    if not 0.02 * span_s < len(known) < HIGHEST_RATE_HZ * 1000 * span_s:
        return None
    rate = measure_rate(values / ticks_per_s)
    return rate.hz if rate else None


def counts_rows(values: Floats) -> bool:
    return len(values) > 1 and bool(np.mean(np.diff(values) == 1) > 0.9)


def with_epochs_apart(stamps_s: Floats) -> tuple[Floats, int]:
    """Where the times start again with each short epoch, put a gap between the epochs. Also gives their number.

    Longer ones need none, since they count as resets of the clock.
    """
    starts = 1 + np.flatnonzero((stamps_s[1:] == stamps_s[0]) & (stamps_s[:-1] > stamps_s[0]))
    if len(starts) < 2 or not (length_s := np.nanmax(stamps_s) - stamps_s[0]) <= RESET_S:
        return stamps_s, 0
    return stamps_s + (length_s + RESET_S) * np.searchsorted(starts, np.arange(len(stamps_s)), "right"), len(starts) + 1


def spread_over_seconds(stamps_s: Floats) -> Floats:
    """Where times are given in whole seconds, space each second's rows evenly."""
    seconds, firsts, counts = np.unique(stamps_s, return_index=True, return_counts=True)
    if len(seconds) < 4 or (seconds != seconds.round()).any() or (np.diff(stamps_s) < 0).any():
        return stamps_s
    rate_hz = float(counts[1:-1].mean())
    pauses_s = np.zeros(len(stamps_s))
    pauses_s[firsts[1:]] = np.diff(seconds) - 1
    return (
        stamps_s[0] + np.arange(len(stamps_s)) / rate_hz + np.cumsum(pauses_s)
        if rate_hz > _SLOWEST_EEG_HZ
        else stamps_s
    )


def _unix_ticks_per_s(values: Floats) -> float:
    return next((ticks for ticks in (1e9, 1e6, 1e3) if np.mean(values > _UNIX_S[0] * ticks / 10) > 0.5), 1.0)
